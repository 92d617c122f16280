// The update page.

import { $, change, chip, facts, failure, get, page, peek, session, signIn, sleep, start } from "/common.js";
import { onSubmit, say } from "/forms.js";

const install = $("#install");
const rollback = $("#rollback");
let chosen;

const versionText = (slot) => slot ? `${slot.version} (${slot.build.slice(0, 8)})` : "None";

function announce(tone, text) {
  Object.assign($("#outcome"), { hidden: !text, className: `notice ${tone}`, textContent: text });
}

function failureText({ failed, runtime }) {
  if (failed) return `${failed.version ? `Version ${failed.version}` : "The update"} was rolled back: ${failed.why}.`;
  return runtime.failed ? "The new MicroPython did not pass its trial, and was rolled back." : "";
}

function showState(state) {
  const { running, previous, runtime, trial } = state;
  facts($("#versions"), { Running: versionText(running), Previous: versionText(previous), MicroPython: runtime.version });
  chip($("#trial"), ...trial ? ["warn", "On trial"] : ["good", "Confirmed"]);
  $("#wanted").textContent = `A vacgauge bundle (.tar)${runtime.ota ? ", or MicroPython for ESP32_GENERIC-OTA (.app-bin)" : ""}`;
  $("button", rollback).disabled = !previous;
  if (failureText(state)) announce("bad", failureText(state));
  return state;
}

// Success is the new build answering, and passing its trial.
async function awaitOutcome(form, expected) {
  say(form, "Restarting…");
  for (const began = Date.now(); Date.now() - began < 120000;) {
    await sleep(1000);
    const state = await peek("/api/update");
    if (!state) continue;
    showState(state);
    const isRuntime = expected.kind == "runtime";
    const arrived = isRuntime ? state.runtime.partition == expected.partition : state.slot == expected.slot;
    if (arrived && state.trial) say(form, "The new version is on trial…");
    else if (arrived) return isRuntime ? `MicroPython ${state.runtime.version} is running.` : `Version ${state.running.version} is running.`;
    else if (isRuntime ? state.runtime.failed : state.failed && form == install) throw failure(failureText(state));
  }
  throw failure("the controller has not come back with the new version");
}

async function switchVersion(form, request) {
  announce();
  try {
    const expected = await request();
    page.restarting = true;
    sessionStorage.outcome = await awaitOutcome(form, expected);
    location.reload(); // the pages belong to the new version too
  } finally {
    page.restarting = false;
    $("progress").hidden = true;
  }
}

async function upload() {
  if (!chosen) throw failure("choose a file first");
  await change("POST", "/api/update/check", { size: chosen.size });
  const onProgress = (part) => {
    Object.assign($("progress"), { hidden: false, value: part });
    say(install, part < 1 ? `Uploading, ${Math.floor(part * 100)} %` : "Writing and verifying…");
  };
  return change("POST", "/api/update", chosen, { timeout: 600000, onProgress });
}

function choose(file) {
  if (!file || install.hasAttribute("aria-busy")) return;
  chosen = file;
  $("#chosen").textContent = `${file.name}, ${Math.ceil(file.size / 1024)} kB`;
  say(install, "");
}

start();
if (sessionStorage.outcome) announce("good", sessionStorage.outcome);
delete sessionStorage.outcome;

addEventListener("session", () => {
  const open = session.signed_in || page.restarting;
  $("#gate").hidden = open;
  $("#inside").hidden = !open;
  if (open && !page.restarting) get("/api/update").then(showState, () => {});
});
$("#gate button").onclick = () => signIn().catch(() => {});

install.file.onchange = () => choose(install.file.files[0]);
// On the whole page, so that a file dropped beside the target is not opened instead.
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    event.preventDefault();
    $(".drop").classList.toggle("over", name == "dragover");
    if (name == "drop") choose(event.dataTransfer.files[0]);
  });
}
onSubmit(install, () => switchVersion(install, upload));
onSubmit(rollback, () => confirm("Restart into the previous version?")
  ? switchVersion(rollback, () => change("POST", "/api/update/rollback")) : "");

(async () => {
  const numeric = /^[\d.]+$/.test(location.hostname);
  const wifi = numeric ? {} : await get("/api/wifi").catch(() => ({}));
  $("#address").textContent = `http://${wifi.address ?? wifi.ap_address ?? location.host}/update`;
  // Only a trial changes this state by itself.
  while ((await get("/api/update").then(showState, () => ({ trial: true }))).trial) await sleep(2000);
})();
