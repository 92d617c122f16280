// The update page.

import { RESTART_RELEASES, agree } from "../common/consequences.js";
import { $, chip, facts, fill } from "../common/dom.js";
import { Form } from "../common/form.js";
import { Failure, get } from "../common/request.js";
import { change, offerSignIn, session, signIn } from "../common/session.js";
import { Feed, link, until } from "../common/state.js";
import { contentOf, guarded, storage, throughRestart } from "../common/work.js";

const UPLOAD_TIMEOUT_MS = 600000;
const TRIAL_TIMEOUT_MS = 120000;
const UPDATE_LEFT =
  "A page was left in the middle of an update. The Update page shows which " +
  "version is running now.";

const versions = new Feed("/api/update", {
  stampOf: ({ revision, events }) => [revision, events],
  maxAgeMs: ({ trial }) => (trial ? 2000 : 30000),
});
const installForm = new Form($("#install"), { install });
const rollbackForm = new Form($("#rollback"), { goBack });
let chosen = null;

const versionText = (slot) => (slot ? `${slot.version} (${slot.build.slice(0, 8)})` : "None");

function rollbackText({ version, why }) {
  return `${version ? `Version ${version}` : "The other version"} was rolled back: ${why}.`;
}

const RUNTIME_FAILED = "The new MicroPython did not pass its trial, and was rolled back.";

function showVersions({ running, previous, runtime, trial, failed, interrupted }) {
  facts($("#versions"), {
    Running: versionText(running),
    Previous: versionText(previous),
    MicroPython: runtime.version,
  });
  chip($("#trial"), ...(trial ? ["warn", "On trial"] : ["good", "Confirmed"]));
  const earlier = [
    failed && rollbackText(failed),
    runtime.failed && RUNTIME_FAILED,
    interrupted &&
      "An upload was not completed. It had begun to overwrite the previous version, " +
        "so there is none to go back to.",
  ].filter(Boolean);
  fill($("#earlier"), earlier.length ? `Earlier: ${earlier.join(" ")}` : "");
  $("#rollback button").disabled = !previous;
  const runtimeToo = runtime.ota ? ", or MicroPython for ESP32_GENERIC-OTA (.app-bin)" : "";
  fill($("#wanted"), `A vacgauge bundle (.tar)${runtimeToo}`);
}

// Asked only after the restart. Success is the expected version answering, with its trial passed.
async function outcomeOf(expected, form) {
  const state = await versions.refresh();
  if (!state) return null;
  const isRuntime = expected.kind === "runtime";
  if (isRuntime ? state.runtime.partition !== expected.partition : state.slot !== expected.slot) {
    if (isRuntime) throw new Failure(RUNTIME_FAILED);
    throw new Failure(rollbackText({ why: "it did not start", ...state.failed, ...expected }));
  }
  if (state.trial) {
    form.say("The new version is on trial…");
    return null;
  }
  return isRuntime
    ? `MicroPython ${state.runtime.version} is running.`
    : `Version ${state.running.version} is running.`;
}

async function switchVersion(form, request) {
  $("#outcome").hidden = true;
  for (const other of [installForm, rollbackForm]) other.say("");
  await signIn();
  const outcome = await guarded(UPDATE_LEFT, async () => {
    const expected = await throughRestart(async () => {
      const reply = await request();
      form.say("Restarting…");
      return reply;
    });
    return until(
      () => outcomeOf(expected, form),
      TRIAL_TIMEOUT_MS,
      "the new version has not passed its trial in time",
    );
  });
  // The pages belong to the new version too, and it is one of them that reports the success.
  storage("sessionStorage")?.setItem("outcome", outcome);
  location.reload();
}

async function upload(file) {
  await change("POST", "/api/update/check", { size: file.size });
  const progress = $("progress");
  function onProgress(part) {
    Object.assign(progress, { hidden: false, value: part });
    installForm.say(part < 1 ? `Uploading, ${Math.floor(part * 100)} %` : "Writing and verifying…");
  }
  try {
    return await change("POST", "/api/update", file, { timeoutMs: UPLOAD_TIMEOUT_MS, onProgress });
  } catch (error) {
    if (error.status !== 0) throw error;
    throw new Failure(
      "the upload was cut off before the controller answered. See under Versions " +
        "what is running, and install again if need be",
    );
  } finally {
    progress.hidden = true;
    versions.expire();
  }
}

async function install() {
  // The controller words the refusal of a file that is too large, before any of it is sent.
  const tooLarge = chosen?.size > versions.value?.max_bytes;
  const file = tooLarge ? chosen : await contentOf(chosen, installForm.inputs.file);
  await switchVersion(installForm, () => upload(file));
}

async function goBack() {
  await agree(
    `Go back to version ${versions.value.previous.version}?`,
    [
      RESTART_RELEASES,
      "Settings that it does not know are kept, but have no effect while it runs.",
    ],
    "Go back",
  );
  await switchVersion(rollbackForm, () => change("POST", "/api/update/rollback"));
}

function choose(file) {
  if (!file || installForm.busy) return;
  chosen = file;
  $("#chosen").textContent = `${file.name}, ${Math.ceil(file.size / 1024)} kB`;
  installForm.say("");
}

function takeFiles() {
  const input = installForm.inputs.file;
  input.onchange = () => choose(input.files[0]);
  // A file that is chosen again under the same name has to count as a new one.
  input.onclick = () => {
    input.value = "";
  };
  // On the whole page, so that a file dropped beside the target is not opened instead.
  for (const name of ["dragover", "dragleave", "drop"]) {
    addEventListener(name, (event) => {
      event.preventDefault();
      $(".drop").classList.toggle("over", name === "dragover");
      if (name === "drop") choose(event.dataTransfer.files[0]);
    });
  }
}

// The report of a success stays only until the controller starts again.
function showOutcome() {
  const outcome = storage("sessionStorage")?.getItem("outcome");
  storage("sessionStorage")?.removeItem("outcome");
  Object.assign($("#outcome"), { hidden: !outcome, textContent: outcome });
  let boot;
  versions.onValue(() => {
    boot ??= link.lastBoot;
    if (boot !== link.lastBoot) $("#outcome").hidden = true;
  });
}

async function showAddress() {
  const isNumeric = /^[\d.]+$/.test(location.hostname);
  const wifi = isNumeric ? {} : await get("/api/wifi").catch(() => ({}));
  $("#address").textContent = `http://${wifi.address ?? wifi.ap_address ?? location.host}/update`;
}

versions.onValue(showVersions);
// A restart signs the browser out, but the form has to stay for its result.
session.onValue(({ signed_in: signedIn }) => {
  const open = signedIn || Boolean(chosen);
  $("#gate").hidden = open;
  $("#install").hidden = !open;
});
$("#gate button").onclick = offerSignIn;
takeFiles();
showOutcome();
showAddress();
