// One channel's card: its settings, and the forms that act on its head.

import { $, fill, fromTemplate } from "../common/dom.js";
import { Failure } from "../common/request.js";
import { SettingsForm } from "../common/settings-form.js";
import { config, optionOf } from "../common/settings.js";
import { channelName } from "../common/words.js";
import { setUpCalibration, setUpDivider } from "./calibration.js";
import { ruleText } from "./rule.js";
import { setUpTable } from "./table.js";

const SET_BY_CALIBRATION = /\.cal_(gain|offset)$/;
// The settings that decide which pressure a signal stands for.
const OF_THE_CURVE = ["gauge", "full_scale", "divider", "gas_factor"];
const OPEN_LEAD =
  "On a manometer that starts at 0 V, an open lead reads as vacuum and can close the relay. " +
  "Set “Fault below” a little under your lowest signal, or see the manual on open leads.";
const NO_ENABLE = "No output switches this head yet. Choose one on the System page, under Outputs.";

function setUpSettings(parts, number, settings) {
  const key = (name) => `ch${number}.${name}`;
  const form = new SettingsForm(parts.settings);
  form.add(
    settings.filter((each) => !SET_BY_CALIBRATION.test(each.key)),
    $(".settings", parts.card),
  );
  const field = (name) => form.fields.get(key(name));
  const head = () => optionOf(key("gauge"), form.chosen(key("gauge")));
  // The schema lists the heads as Modbus numbers them. "None" and the table stay in front.
  const byMaker = ({ kind, label }) => (kind ? label : "");
  field("gauge").all.sort((a, b) => byMaker(a).localeCompare(byMaker(b), "en", { numeric: true }));
  field("full_scale").applies = () => Boolean(head().needs_full_scale);
  field("trust_under_range").applies = () =>
    head().kind === "cold-cathode" ||
    (head().value === "custom" && form.chosen(key("enable")) !== "always");
  field("gas_factor").applies = () =>
    head().kind !== "manometer" || field("gas_factor").stored !== 1;
  field("relay").element.classList.add("whole"); // so that the limits stand side by side
  field("relay").element.parentNode.after(parts.rule);
  form.onRedraw = () => {
    const isUnwired =
      form.chosen(key("enable")) !== "always" && config.value[`pins.enable${number}`] == null;
    fill(field("enable").hint, isUnwired ? NO_ENABLE : "");
    fill(parts.name, channelName(number));
    fill(field("gauge").hint, head().kind === "manometer" ? OPEN_LEAD : "");
    fill(parts.rule, ruleText(`ch${number}`, key("relay")));
  };
  form.redraw();
  return form;
}

export function addChannel(number, settings) {
  const parts = fromTemplate($("#channel"), `channel${number}`, $("#channels"));
  parts.card.classList.add(`ch${number}`);
  const form = setUpSettings(parts, number, settings);

  // The controller would act on the head that is saved, while the page shows another.
  function requireSaved() {
    const unsaved = form.edited.find(
      ({ key, differs }) => differs && OF_THE_CURVE.includes(key.split(".")[1]),
    );
    if (unsaved) throw new Failure(`save or discard the change of ${unsaved.key} first`);
  }
  const others = [setUpCalibration, setUpDivider, setUpTable].map((setUp) =>
    setUp(parts, number, requireSaved),
  );
  // Their messages were about the settings as they stood.
  parts.settings.addEventListener("input", () => {
    for (const other of others.filter(({ busy }) => !busy)) other.say("");
  });
}
