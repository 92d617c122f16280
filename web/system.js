// The system page.

import { $, change, checkSession, failure, get, make, rememberPassword, restart, start, throughRestart } from "/common.js";
import { build, edits, loadSettings, onSubmit, refresh, say } from "/forms.js";
import { watchBus } from "/bus.js";

const [settings, password, backup] = ["#settings", "#password", "#backup"].map((id) => $(id));

function duration(seconds) {
  const two = (part) => `${Math.floor(part)}`.padStart(2, 0);
  const days = Math.floor(seconds / 86400);
  return `${days ? `${days} d ` : ""}${two(seconds / 3600 % 24)}:${two(seconds / 60 % 60)}:${two(seconds % 60)}`;
}

async function showEvents() {
  const [entries, device] = await Promise.all([get("/api/events"), get("/api/device")]);
  $("#operating").textContent = `read at ${duration(device.operating_s)}`;
  $("#events").replaceChildren(...entries.map(({ operating_s, text, repeats, detail }) =>
    make("tr", {}, make("td", {}, duration(operating_s)),
      make("td", {}, text, repeats > 1 ? ` (${repeats} times)` : "", make("small", {}, detail)))));
}

async function saveAndRestart() {
  const changes = edits(settings);
  await change("PATCH", "/api/config", changes);
  await refresh(settings);
  const moved = "ap.ssid" in changes || "ap.password" in changes;
  say(settings, `Saved. Restarting…${moved ? " If you are on the access point, join it again." : ""}`);
  await restart();
  return "Saved, and running again.";
}

async function changePassword() {
  const { value } = password.elements.password;
  if (value != password.again.value) throw failure("the two passwords differ", { key: "again" });
  await change("PUT", "/api/password", { password: value });
  rememberPassword(value);
  password.reset();
  await checkSession();
  return "Changed. Other browsers are signed out.";
}

async function restore() {
  const [file] = backup.file.files;
  if (!file) throw failure("choose a backup file first");
  if (!confirm("Replace the settings and tables with this backup, and restart?")) return;
  await change("PUT", "/api/backup", file);
  say(backup, "Restored. Restarting…");
  await restart();
  await refresh(settings);
  return "Restored, and running again.";
}

async function factoryReset() {
  if (!confirm("Erase all settings, tables, calibration and the password, and restart?")) return;
  say(backup, "Restarting… The access point gets its first name back.");
  await throughRestart(() => change("POST", "/api/factory-reset"));
  await refresh(settings);
  return "The factory settings are back.";
}

let lastState;
start({
  onStatus({ warnings, errors, uptime_s }) {
    // The log grows when one of these changes.
    const state = { flags: `${warnings} ${errors}`, uptime_s };
    if (state.flags != lastState?.flags || uptime_s < lastState.uptime_s) showEvents().catch(() => { lastState = null; });
    lastState = state;
  },
});
onSubmit(password, changePassword);
onSubmit(backup, (action) => action == "reset" ? factoryReset() : restore());
loadSettings().then(() => {
  build(settings, "", /^(ch\d\.|wifi\.|ap\.always$|unit$)/);
  onSubmit(settings, saveAndRestart);
  watchBus();
});
