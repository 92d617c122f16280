// Saying first what will happen.

import { button, make, openDialog } from "./dom.js";
import { config, device, optionOf } from "./settings.js";
import { link } from "./state.js";
import { channelName, differences, otherChannel } from "./words.js";

// Ends an action that the user has called off. It is no failure, and nothing is shown.
export class Declined extends Error {}

// Asks `question` above a list of what would follow. With nothing to list, nothing is asked.
export async function agree(question, consequences, yes) {
  if (!consequences.length) return;
  const cancel = button("Cancel", () => dialog.close());
  const dialog = openDialog(
    question,
    make("ul", {}, ...consequences.map((text) => make("li", {}, text))),
    make(
      "div",
      { class: "actions" },
      button(yes, () => dialog.close("yes"), "primary"),
      cancel,
    ),
  );
  cancel.focus({ preventScroll: true });
  dialog.form.scrollIntoView(); // a long list would open at its end, where the buttons are
  if ((await dialog.closed) !== "yes") throw new Declined();
}

export const RESTART_RELEASES = "The relays release while the controller restarts.";

export function isCalibrated(number) {
  const { [`ch${number}.cal_gain`]: gain, [`ch${number}.cal_offset`]: offset } = config.value;
  return gain !== 1 || offset !== 0;
}

// What else happens when a channel gets another gauge or table.
export function consequencesOfCurve(number, gauge) {
  const held = (name) => config.value[`ch${number}.${name}`];
  const name = channelName(number);
  const isManometer = optionOf(`ch${number}.gauge`, gauge)?.kind === "manometer";
  return [
    isCalibrated(number) && `The calibration of ${name} is lost.`,
    (held("low") || held("high")) &&
      `The limits of ${name} stay as they are. While one lies ` +
        "outside the new range, its relay stays open.",
    held("trust_under_range") && "Under range is no longer taken for vacuum.",
    isManometer && held("gas_factor") !== 1 && "The gas factor returns to 1.",
    (held("fault_below") ?? held("fault_above")) != null &&
      "Fault limits that are wider than the new head's own are dropped.",
  ].filter(Boolean);
}

// What else follows from these changes to the access point and the network.
export function consequencesForRadio(changes) {
  const differs = (key) => key in changes && changes[key] !== config.value[key];
  const hasPassword = device.value.secrets.includes("ap.password");
  const endsOpen = "ap.password" in changes ? !changes["ap.password"] : !hasPassword;
  const comesOn = differs("ap.always") && changes["ap.always"];
  const forgets = differs("wifi.ssid") && !changes["wifi.ssid"];
  return [
    forgets &&
      `The controller leaves “${config.value["wifi.ssid"]}”, and forgets its password. ` +
        "Over WiFi it can then be reached only on its own access point.",
    differs("ap.ssid") && `The access point is renamed “${changes["ap.ssid"]}”.`,
    comesOn && "The access point is switched on, and stays on.",
    (differs("ap.ssid") || changes["ap.password"]) &&
      "A phone on the access point has to join it again.",
    endsOpen &&
      (hasPassword || comesOn || forgets || differs("ap.ssid")) &&
      "The access point will have no password, so anyone in range can join it.",
  ].filter(Boolean);
}

function consequencesOfBoard(changes) {
  const { sets } = optionOf("board", changes.board);
  return [
    "No channel has a number, and the relays stay open, until the controller restarts.",
    "Then that board's pins and parts are in use. On other hardware, that can switch outputs.",
    ...differences({ ...sets, ...changes }),
  ];
}

function consequencesOfEnable(number, mode) {
  if (mode !== "on" && mode !== "always") return [];
  return [
    `${channelName(number)} gets its power, whatever ${channelName(otherChannel(number))} reads. ` +
      "A cathode can be harmed if the pressure is too high.",
  ];
}

// All that follows from saving `changes`, beyond the changes themselves.
export function consequencesOf(changes) {
  const found = consequencesForRadio(changes);
  for (const [key, value] of Object.entries(changes)) {
    const [, number, name] = key.match(/^ch(\d)\.(.+)/) ?? [];
    // "On" is an order, which counts even if the setting says so already.
    if (value === config.value[key] && value !== "on") continue;
    if (name === "gauge" && value !== link.status?.channels[number - 1].doubt)
      found.push(...consequencesOfCurve(number, value));
    if (name === "enable") found.push(...consequencesOfEnable(number, value));
    if (key === "board") found.push(...consequencesOfBoard(changes));
  }
  return found;
}
