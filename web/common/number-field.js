// The fields that hold a number.

import { VERBATIM, make } from "./dom.js";
import { Field } from "./field.js";
import { amountText, numberText, toNumber, toPressure } from "./numbers.js";
import { Failure } from "./request.js";
import { config, device } from "./settings.js";

export class NumberField extends Field {
  constructor(setting) {
    // A phone's number pad has no "e" and no minus sign.
    const inputmode = setting.kind === "integer" && setting.accepted[0] >= 0 ? "numeric" : "text";
    super(setting, make("input", { ...VERBATIM, type: "text", inputmode }));
    if (setting.optional) this.input.placeholder = "Not set";
  }

  get value() {
    const text = this.input.value.trim();
    if (!text && this.setting.optional) return null;
    const number = this.parse(text);
    const [least, most] = this.setting.accepted;
    const fits = number >= (least ?? -Infinity) && number <= (most ?? Infinity);
    const whole = this.setting.kind !== "integer" || Number.isInteger(number);
    if (number != null && fits && whole) return number;
    throw new Failure(`enter ${this.wanted()}`, { key: this.key });
  }

  parse(text) {
    return toNumber(text);
  }

  format(value) {
    return numberText(value);
  }

  wanted() {
    const [least, most] = this.setting.accepted.map((end) =>
      end == null ? end : this.format(end),
    );
    const kind = this.setting.kind === "integer" ? "a whole number" : "a number";
    const suffix = this.unit ? ` ${this.unit}` : "";
    if (least == null) return kind;
    return most == null
      ? `${kind}, ${least}${suffix} or more`
      : `${kind} from ${least} to ${most}${suffix}`;
  }

  show() {
    this.showText(this.shown == null ? "" : this.format(this.shown));
  }
}

// Held in mbar, and shown in the user's unit. While edited, it keeps the unit that it had then.
export class PressureField extends NumberField {
  constructor(setting) {
    super(setting);
    this.warning = make("p", { class: "note" });
    this.note.after(this.warning);
  }

  // The controller is told the unit, so that a limit snaps to two digits in that unit.
  get sent() {
    if (this.value == null) return null;
    const { amount, unit } = toPressure(this.input.value, this.unit);
    return `${amount} ${unit}`;
  }

  parse(text) {
    return toPressure(text, this.unit)?.mbar ?? null;
  }

  format(mbar) {
    return amountText(mbar, this.unit);
  }

  show() {
    this.unit = config.value.unit;
    super.show();
  }

  follow(changed) {
    super.follow(changed);
    const range = !this.edits && device.value.out_of_range[this.key];
    const [lowest, highest] = range ? range.map((mbar) => this.format(mbar)) : [];
    this.warning.textContent = range
      ? `Outside the range of ${lowest} to ${highest} ${this.unit}.`
      : "";
  }

  settle() {
    const typed = toPressure(this.input.value, this.unit);
    this.reset();
    if (typed && this.stored != null && this.format(typed.mbar) !== this.format(this.stored)) {
      this.note.textContent = `Snapped from ${numberText(typed.amount)} ${typed.unit}.`;
    }
  }
}
