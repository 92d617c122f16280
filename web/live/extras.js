// What two Piranis do not need: the combined pressure, more relays and the analog output.

import { $, fill, lamp, make } from "../common/dom.js";
import { SettingsForm } from "../common/settings-form.js";
import { config, device } from "../common/settings.js";
import { onStatus } from "../common/state.js";
import { outputName } from "../common/words.js";
import { ruleText } from "./rule.js";

const ruleOf = (relay) => ruleText(relay, `${relay}.mode`, config.value[`${relay}.source`]);

function relayLine(relay, closed) {
  return make(
    "li",
    {},
    make("b", {}, outputName(relay)),
    make("span", { "data-live": "–" }, closed == null ? "No output" : lamp(closed)),
    make("small", {}, ruleOf(relay)),
  );
}

// A relay appears beside the readings once it has a limit.
function showRelays(relays, { outputs }) {
  const used = relays.filter((name) => config.value[`${name}.low`] || config.value[`${name}.high`]);
  $("#relays").hidden = !used.length;
  fill($("#relays"), ...used.map((name) => relayLine(name, outputs[name])));
}

export function setUpExtras(settings) {
  const form = new SettingsForm($("#extras form"));
  form.add(
    settings.map((setting) => ({ ...setting, advanced: true })),
    $("#extras .settings"),
  );
  form.fields.get("analog.source").applies = () => config.value["analog.converter"] !== "none";
  form.redraw();
  const relays = settings.map(({ key }) => key.match(/^(relay\d)\.mode$/)?.[1]).filter(Boolean);
  for (const relay of relays) {
    const rule = make("p", { class: "hint" });
    form.fields.get(`${relay}.mode`).element.closest("details").append(rule);
    for (const feed of [config, device]) feed.onValue(() => fill(rule, ruleOf(relay)));
  }
  onStatus((status) => showRelays(relays, status));
  $("#extras").hidden = false;
}
