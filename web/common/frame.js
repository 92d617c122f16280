// What every page shows around its own content.

import { Declined, RESTART_RELEASES, agree } from "./consequences.js";
import { $, button, notice } from "./dom.js";
import { config, device, settingOf, settingsReady } from "./settings.js";
import { link, onStatus, watchStatus } from "./state.js";
import { labelOf, plainSentence } from "./words.js";
import { isWorking, restart, watchForInterruptions } from "./work.js";

const LOCKED =
  "The PLC has locked the settings. Nothing can be changed here until it lifts the " +
  "lock, or the power is cycled.";

let first; // the status that this page began with

// For a button that has no form to show its failure.
export async function attempt(action) {
  notice("failure");
  try {
    await action();
  } catch (error) {
    if (error instanceof Declined) return;
    const dismiss = button("Dismiss", () => notice("failure"));
    notice("failure", "bad", plainSentence(error.message), dismiss);
  }
}

async function restartNow() {
  await agree("Restart now?", [RESTART_RELEASES], "Restart");
  await restart();
}

function showDevice() {
  const { hostname, serial, problems, restart_needed: waiting = [] } = device.value;
  $("footer").textContent = `${hostname} · version ${first.version} · serial\u00a0${serial}`;
  notice(
    "problems",
    link.status?.errors ? "bad" : "warn",
    problems.map(({ text }) => plainSentence(text)).join(" "),
  );
  const labels = waiting.filter(settingOf).map(labelOf).join(", ");
  notice(
    "restart",
    "warn",
    labels && `Saved, but not in effect until a restart: ${labels}.`,
    button("Restart now", () => attempt(restartNow)),
  );
}

function showStatus(status) {
  first ??= status;
  // The pages belong to the firmware, so another version needs its own.
  if (status.build !== first.build && !isWorking()) location.reload();
  notice("locked", "warn", status.locked && LOCKED);
}

onStatus(showStatus);
watchStatus();
watchForInterruptions();
settingsReady.then(() => {
  device.onValue(showDevice);
  config.onValue(showDevice); // it has the unit and the channels' names
});
