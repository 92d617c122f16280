// Restoring a backup, and the factory reset.

import { RESTART_RELEASES, agree, consequencesForRadio } from "../common/consequences.js";
import { $ } from "../common/dom.js";
import { Form } from "../common/form.js";
import { Failure } from "../common/request.js";
import { change, signIn } from "../common/session.js";
import { config, device, schema } from "../common/settings.js";
import { channelName, differences } from "../common/words.js";
import { contentOf, guarded, restart, throughRestart } from "../common/work.js";

// The controller words the refusal of a larger file. One byte too many is enough to send.
const MAX_BACKUP_BYTES = 48 * 1024 + 1;
const RESTORE_LEFT =
  "A page was left while it was restoring a backup. Check the settings, and " +
  "restore it again if need be.";

// The settings that the controller would have afterwards. It alone judges whether the file is good.
function settingsIn(text) {
  const named = {};
  for (const [, key, json] of text.matchAll(/^\s*([\w.]+)\s*=(.*)$/gm)) {
    try {
      named[key] = JSON.parse(json);
    } catch {
      named[key] = json.trim();
    }
  }
  const boardName = `vacgauge-${device.value.serial.slice(-6)}`;
  const restored = schema.value.filter(({ key, secret }) => !secret && key !== "wifi.ssid");
  return Object.fromEntries(
    restored.map(({ key, optional, default: usual }) => [
      key,
      key in named ? named[key] : (usual ?? (optional ? null : boardName)),
    ]),
  );
}

function consequencesOfBackup(text) {
  const settings = settingsIn(text);
  const others = Object.entries(settings).filter(([key]) => !key.startsWith("ap."));
  const tables = [...text.matchAll(/^\[(?:linear )?table (\d)\]/gm)].map(
    ([, number]) => `${channelName(number)} gets the backup's table.`,
  );
  return [
    ...consequencesForRadio(settings),
    ...differences(Object.fromEntries(others)),
    ...tables,
    "Any other uploaded table is erased.",
    RESTART_RELEASES,
  ];
}

async function restore(form) {
  const { file: input } = form.inputs;
  const file = await contentOf(input.files[0], input, MAX_BACKUP_BYTES);
  const text = await file.text();
  if (!text.startsWith("vacgauge-backup ")) {
    throw new Failure("this file is not a backup of a gauge controller");
  }
  await agree("Restore this backup?", consequencesOfBackup(text), "Restore");
  await signIn();
  await guarded(RESTORE_LEFT, async () => {
    await change("PUT", "/api/backup", file);
    form.say("Restored. Restarting…");
    await restart().catch((error) => {
      throw new Failure(`restored, but not seen to restart: ${error.message}`);
    });
  });
  await config.refresh();
  return "Restored, and running again.";
}

async function factoryReset(form) {
  await agree(
    "Reset to the factory settings?",
    [
      "The settings, tables and calibration are erased, and so is the device's password. The choice of board, the log and the history stay.",
      "The controller leaves your network. Its access point gets its first name back, and is open.",
      "The relays stay open until limits are set again.",
    ],
    "Erase and restart",
  );
  await throughRestart(async () => {
    await change("POST", "/api/factory-reset");
    form.say("Erased. Restarting…");
  });
  await config.refresh();
  return "The factory settings are back.";
}

export function setUpBackup() {
  const form = new Form($("#backup"), {
    restore: () => restore(form),
    reset: () => factoryReset(form),
  });
  form.dependsOn = () => true;
}
