// A form of settings, laid out from the schema.

import { ChoiceField, OutputField } from "./choice-field.js";
import { agree, consequencesOf } from "./consequences.js";
import { $, $$, button, make } from "./dom.js";
import { FlagField, SecretField, TextField } from "./field.js";
import { Form } from "./form.js";
import { NumberField, PressureField } from "./number-field.js";
import { change } from "./session.js";
import { config, device } from "./settings.js";

const LABELS_ON_A_FOLD = 3;
const FIELDS = {
  flag: FlagField,
  choice: ChoiceField,
  pin: ChoiceField,
  output: OutputField,
  integer: NumberField,
  number: NumberField,
  pressure: PressureField,
};

export function fieldFor(setting) {
  const Kind = setting.secret ? SecretField : (FIELDS[setting.kind] ?? TextField);
  return new Kind(setting);
}

function byGroup(fields) {
  const groups = new Map();
  for (const field of fields) {
    const { group } = field.setting;
    groups.set(group, [...(groups.get(group) ?? []), field]);
  }
  return groups;
}

const grid = (fields) => make("div", { class: "fields" }, ...fields.map(({ element }) => element));

// Without a title, it names its first few fields.
function fold(title, fields) {
  const labels = fields.slice(0, LABELS_ON_A_FOLD).map(({ setting }) => setting.label);
  const preview = labels.join(", ") + (fields.length > labels.length ? "…" : "");
  const summary = title ? [title] : ["More ", make("small", {}, preview)];
  return make("details", {}, make("summary", {}, ...summary), grid(fields));
}

export class SettingsForm extends Form {
  fields = new Map();
  onRedraw = () => {};

  constructor(element, actions = { save: () => this.save() }) {
    super(element, actions);
    this.dependsOn = (key) => this.fields.has(key);
    this.discard = button("Discard", () => this.discardEdits(), "quiet");
    $("output", element).before(this.discard);
    element.addEventListener("input", () => this.redraw());
    config.onValue((values, previous) => this.#follow(previous ?? values));
    device.onValue(() => this.#follow(config.value)); // it says which passwords are set
  }

  // Puts fields into `box`. Advanced ones are folded away under the name of their group.
  add(settings, box, { headings = false } = {}) {
    const fields = settings.map(fieldFor);
    const plain = byGroup(fields.filter(({ setting }) => !setting.advanced));
    const folded = byGroup(fields.filter(({ setting }) => setting.advanced));
    if (!headings && plain.size) box.append(grid([...plain.values()].flat()));
    // In the schema's order, except that a form never begins with a fold.
    const groups = [...byGroup(fields).keys()];
    const firstPlain = groups.findIndex((name) => plain.has(name));
    groups.push(...groups.splice(0, Math.max(firstPlain, 0)));
    for (const name of groups) {
      if (headings && plain.has(name)) box.append(make("h2", {}, name), grid(plain.get(name)));
      if (folded.has(name)) box.append(fold(plain.has(name) ? "" : name, folded.get(name)));
    }
    for (const field of fields) {
      this.fields.set(field.key, field);
      field.holds = (when) => this.#holds(when);
      field.follow(false);
    }
    this.redraw();
  }

  // A choice as it stands in this form, saved or not.
  chosen(key) {
    const field = this.fields.get(key);
    if (!field) return config.value[key];
    return field.edits ? field.value : field.shown;
  }

  #holds(when) {
    return Object.entries(when ?? {}).every(([key, values]) => values.includes(this.chosen(key)));
  }

  #inUse(field) {
    return field.applies() && this.#holds(field.setting.when);
  }

  // What a save would send. A field that does not apply is out of sight, and is left out.
  get edited() {
    return [...this.fields.values()].filter(
      (field) => field.edits && (field.blamed || this.#inUse(field)),
    );
  }

  redraw() {
    const fields = [...this.fields.values()];
    const implied = Object.assign(
      {},
      ...fields.map((field) => field.differs && field.option?.sets),
    );
    for (const field of fields) field.implied = implied[field.key];
    for (const field of fields) {
      field.redraw();
      field.element.hidden = !field.blamed && !this.#inUse(field);
    }
    for (const details of $$("details", this.element)) {
      details.hidden = $$(".field", details).every((element) => element.hidden);
    }
    this.discard.hidden = !this.edited.length;
    this.onRedraw();
  }

  #follow(previous) {
    for (const field of this.fields.values()) field.follow(field.stored !== previous[field.key]);
    this.redraw();
  }

  discardEdits() {
    for (const field of this.fields.values()) {
      field.blamed = false;
      field.reset();
    }
    this.clearErrors();
    this.redraw();
  }

  showError(error) {
    const field = this.fields.get(error.key);
    if (field) field.blamed = true;
    this.redraw();
    super.showError(error);
  }

  // Calls `deliver` with the edits, and no others: a form left open must not undo what the PLC
  // has written since. Afterwards those fields follow the controller again, unless they were
  // typed in meanwhile. If `deliver` fails, they stay as they are, to be sent again.
  async sendEdits(deliver) {
    const sent = this.edited.map((field) => ({ field, edits: field.edits, value: field.sent }));
    await deliver(Object.fromEntries(sent.map(({ field, value }) => [field.key, value])));
    for (const { field, edits } of sent) {
      field.blamed = false;
      if (field.edits === edits) field.settle();
    }
    this.redraw();
  }

  async save() {
    if (!this.edited.length) return "Nothing has been edited, so nothing was sent.";
    await this.sendEdits(async (changes) => {
      await agree("Save these settings?", consequencesOf(changes), "Save");
      await saveSettings(changes);
    });
    return "Saved.";
  }
}

export async function saveSettings(changes) {
  config.accept(await change("PATCH", "/api/config", changes));
}
