// The live page: the readings, their trend, and each channel's set-up.

import { $ } from "../common/dom.js";
import { attempt } from "../common/frame.js";
import { fieldFor, saveSettings } from "../common/settings-form.js";
import { config, settingOf, settingsOfPage, settingsReady } from "../common/settings.js";
import { link, onStatus } from "../common/state.js";
import { addChannel } from "./channel.js";
import { setUpExtras } from "./extras.js";
import { addCombinedReadout, addReadout } from "./readout.js";
import { watchTrend } from "./trend.js";

const readouts = [];
const showCombined = addCombinedReadout();

function showReadings(status) {
  showCombined(status);
  status.channels.forEach((_, index) => {
    readouts[index] ??= addReadout(index + 1);
    readouts[index](status);
  });
}

// The unit is saved as soon as it is chosen.
function addUnitChoice() {
  const field = fieldFor(settingOf("unit"));
  $("#unit-choice").append(field.element);
  field.input.onchange = async () => {
    await attempt(() => saveSettings({ unit: field.value }));
    field.reset();
  };
  config.onValue(() => field.redraw());
}

function addSettings() {
  const settings = settingsOfPage("live");
  readouts.forEach((_, index) => {
    addChannel(
      index + 1,
      settings.filter(({ key }) => key.startsWith(`ch${index + 1}.`)),
    );
  });
  setUpExtras(settings.filter(({ key }) => !/^ch\d\.|^unit$/.test(key)));
}

link.everyMs = 400;
onStatus(showReadings);
settingsReady.then(() => {
  watchTrend(readouts.length);
  addUnitChoice();
  addSettings();
});
