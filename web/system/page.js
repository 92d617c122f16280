// The system page.

import { $, clearPassword, passwordField } from "../common/dom.js";
import { Form } from "../common/form.js";
import { Failure } from "../common/request.js";
import { change, session } from "../common/session.js";
import { SettingsForm } from "../common/settings-form.js";
import { config, settingsOfPage, settingsReady } from "../common/settings.js";
import { restart } from "../common/work.js";
import { setUpBackup } from "./backup.js";
import { watchBus } from "./bus.js";
import { watchLog } from "./log.js";
import { watchOutputs } from "./outputs.js";

function setUpSettings() {
  async function saveAndRestart() {
    if (!form.edited.length) {
      form.say("Restarting…");
      await restart();
      return "Nothing was edited. Restarted, and running again.";
    }
    await form.save();
    form.say("Saved. Restarting…");
    await restart().catch((error) => {
      throw new Failure(`saved, but not seen to restart: ${error.message}`);
    });
    await config.refresh();
    return "Saved, and running again.";
  }
  const form = new SettingsForm($("#settings"), { saveAndRestart, save: () => form.save() });
  form.add(settingsOfPage("system"), $("#settings .settings"), { headings: true });
}

function setUpPassword() {
  $("#password .fields").append(passwordField("New password", "password", "new-password"));
  $("#password .fields").append(passwordField("Once more", "again", "new-password"));
  async function changePassword() {
    const { password, again } = form.inputs;
    if (!password.value) throw new Failure("enter the new password", { key: "password" });
    if (password.value !== again.value) {
      throw new Failure("the two passwords differ", { key: "again" });
    }
    await change("PUT", "/api/password", { password: password.value });
    [password, again].forEach(clearPassword);
    await session.refresh();
    return "Changed. Other browsers are signed out.";
  }
  const form = new Form($("#password"), { changePassword });
}

setUpPassword();
settingsReady.then(() => {
  setUpSettings();
  setUpBackup();
  watchBus();
  watchOutputs();
  watchLog();
});
