// Making a channel agree with a known pressure, or with a voltmeter.

import { agree, isCalibrated } from "../common/consequences.js";
import { $ } from "../common/dom.js";
import { Form } from "../common/form.js";
import { numberText, toNumber, toPressure } from "../common/numbers.js";
import { Failure } from "../common/request.js";
import { change } from "../common/session.js";
import { config } from "../common/settings.js";
import { link } from "../common/state.js";
import { channelName } from "../common/words.js";

const LEAST_VOLTS_FOR_A_RATIO = 1;
const LARGE_CORRECTION = 0.1;

export function setUpCalibration(parts, number, requireSaved) {
  const key = (name) => `ch${number}.${name}`;
  let unit; // of the reference: a number that is already typed keeps the one that it had

  async function calibrate(request) {
    requireSaved();
    form.say("Measuring…");
    const { volts } = await change("POST", `/api/channels/${number}/calibration`, request);
    await config.refresh();
    return request.action === "factory"
      ? "The factory values are back."
      : `Calibrated at ${volts.toFixed(3)} V.`;
  }

  const form = new Form(parts.calibration, {
    reference() {
      const mbar = toPressure(form.inputs.reference.value, unit)?.mbar;
      if (mbar > 0) return calibrate({ action: "reference", mbar });
      throw new Failure("enter the pressure that the reference shows", { key: "reference" });
    },
    minimum: () => calibrate({ action: "minimum" }),
    maximum: () => calibrate({ action: "maximum" }),
    async factory() {
      const lost = `The calibration of ${channelName(number)} is lost, and its reading may move.`;
      await agree("Restore the factory values?", isCalibrated(number) ? [lost] : [], "Restore");
      return calibrate({ action: "factory" });
    },
  });
  form.dependsOn = (changed) => changed.startsWith(key(""));

  function show() {
    const [gain, offset] = [config.value[key("cal_gain")], config.value[key("cal_offset")]];
    parts.calibrated.textContent = isCalibrated(number)
      ? `gain ${gain.toFixed(4)}, ${(offset * 1000).toFixed(1)} mV`
      : "factory";
    if (!unit || !form.inputs.reference.value) unit = config.value.unit;
    $("[data-unit]", parts.calibration).textContent = unit;
  }
  config.onValue(show);
  form.onOutdated = show;
  return form;
}

export function setUpDivider(parts, number, requireSaved) {
  const key = `ch${number}.divider`;

  async function matchMeter() {
    requireSaved();
    const meter = toNumber(form.inputs.meter.value.replace(/V\s*$/i, ""));
    if (!(meter >= LEAST_VOLTS_FOR_A_RATIO)) {
      throw new Failure("enter the meter's reading, which must be 1 V or more", { key: "meter" });
    }
    const seen = link.status?.channels[number - 1].volts;
    if (!(seen > 0.1)) throw new Failure("the controller sees no signal on this channel");
    const old = config.value[key];
    const ratio = (old * meter) / seen;
    await agree(
      "Change the divider ratio?",
      [
        `The controller shows ${seen.toFixed(3)} V where the meter shows ${meter} V, so the ratio ` +
          `goes from ${numberText(old, 4)} to about ${numberText(ratio, 4)}. The reading moves with it.`,
        Math.abs(ratio / old - 1) > LARGE_CORRECTION &&
          "That is more than resistors are off by. " +
            "Check that the meter is on this head's signal, and that the input is not overdriven.",
        isCalibrated(number) && "The calibration was made with the old ratio. Make it again.",
      ].filter(Boolean),
      "Change",
    );
    form.say("Measuring…");
    await change("POST", `/api/channels/${number}/calibration`, {
      action: "divider",
      volts: meter,
    });
    await config.refresh();
    return `The divider ratio is now ${numberText(config.value[key], 4)}.`;
  }

  const form = new Form(parts.divider, { matchMeter });
  form.dependsOn = (changed) => changed === key;
  return form;
}
