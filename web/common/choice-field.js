// The fields that offer a list.

import { VERBATIM, fill, make } from "./dom.js";
import { Field } from "./field.js";
import { optionsOf } from "./settings.js";
import { withNames } from "./words.js";

const LONGEST_LABEL_IN_HALF_A_ROW = 14;
const NONE = { value: null, label: "None" };
const OTHER = { value: "other", label: "Other…" };

export class ChoiceField extends Field {
  holds = () => true; // tries an option's `when` against the form

  constructor(setting) {
    super(setting, make("select"));
    this.all = [...(setting.optional ? [NONE] : []), ...optionsOf(setting)];
    this.options = [];
    if (this.all.some(({ label }) => label.length > LONGEST_LABEL_IN_HALF_A_ROW)) {
      this.element.classList.add("whole");
    }
  }

  get option() {
    return this.options[this.input.selectedIndex];
  }

  get value() {
    return this.option.value;
  }

  // Lists the options that apply, and selects `value`, which is listed in any case.
  offer(value) {
    this.options = this.all.filter(({ when }) => this.holds(when));
    if (!this.options.some((option) => option.value === value)) {
      this.options.push(
        this.all.find((option) => option.value === value) ?? { value, label: String(value) },
      );
    }
    fill(
      this.input,
      ...this.options.map((option) =>
        make("option", { value: option.value ?? "" }, withNames(option.label)),
      ),
    );
    this.showText(value ?? "");
  }

  show() {
    this.offer(this.shown);
  }

  redraw() {
    super.redraw();
    if (this.edits) this.offer(this.option.value);
    fill(this.hint, this.option.hint ?? this.setting.hint ?? "");
  }
}

// One of the board's terminals or pins, or any text, which the controller judges.
export class OutputField extends ChoiceField {
  constructor(setting) {
    super(setting);
    this.all.push(OTHER);
    this.other = make("input", { ...VERBATIM, "aria-label": `${setting.label}, as text` });
    this.input.after(this.other);
  }

  get value() {
    return this.option === OTHER ? this.other.value.trim() || null : this.option.value;
  }

  show() {
    const listed = this.all.some(({ value, when }) => value === this.shown && this.holds(when));
    this.other.value = this.shown ?? "";
    this.offer(listed ? this.shown : OTHER.value);
  }

  redraw() {
    super.redraw();
    const isText = this.option === OTHER;
    this.other.hidden = this.hint.hidden = !isText;
    this.element.classList.toggle("whole", isText);
  }
}
