// What a readout offers when its head gives no number: switching it on, or vouching for its gauge.

import { agree, consequencesOf } from "../common/consequences.js";
import { $, $$, fill } from "../common/dom.js";
import { attempt } from "../common/frame.js";
import { saveSettings } from "../common/settings-form.js";
import { config } from "../common/settings.js";
import { channelName, otherChannel, pressureText, valueText } from "../common/words.js";

function whyOff(number, why) {
  const onBelow = config.value[`ch${number}.on_below`];
  const guard = channelName(otherChannel(number));
  return {
    "by hand": "It was switched off by hand, or by the PLC.",
    guard: onBelow
      ? `It stays off until ${guard} reads ${pressureText(onBelow)} or less.`
      : `It is held off by ${guard}.`,
    "over range": "It went over range and was switched off.",
    "no strike": "It is on, but gives no reading.",
    restart: "It stays off after a restart, until it is switched on again.",
  }[why];
}

// Returns the function that shows a channel's status.
export function setUpHeadSwitch(parts, number) {
  const key = (name) => `ch${number}.${name}`;
  const modes = $$("button", parts.head);
  for (const mode of modes) {
    mode.onclick = () =>
      attempt(async () => {
        const changes = { [key("enable")]: mode.value };
        await agree(`Switch ${channelName(number)} on?`, consequencesOf(changes), "Switch on");
        await saveSettings(changes);
      });
  }

  // The gauge that the button named is the one that is saved, whatever has changed since.
  let named;
  $("button", parts.doubt).onclick = () => attempt(() => saveSettings({ [key("gauge")]: named }));

  return ({ doubt, why, starting }) => {
    if (!config.value) return;
    const enable = config.value[key("enable")];
    parts.head.hidden = enable === "always";
    for (const mode of modes) mode.setAttribute("aria-pressed", mode.value === enable);
    $("[value=auto]", parts.head).hidden = enable !== "auto" && !config.value[key("on_below")];
    const waiting = starting ? "It is on, and its reading counts once it has settled." : "";
    fill($("p", parts.head), whyOff(number, why) ?? waiting);

    parts.doubt.hidden = !doubt;
    if (!doubt) return;
    named = doubt;
    const label = valueText(key("gauge"), doubt);
    fill($("button", parts.doubt), doubt === "none" ? "It has no head" : `It is: ${label}`);
  };
}
