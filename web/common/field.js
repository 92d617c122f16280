// One setting's input, built from its entry in the schema.
//
// A field follows the controller until someone types in it. From then on it is "edited": it keeps
// what was typed, and that is what the next save sends, even if it looks like no change.

import { VERBATIM, clearPassword, fill, make, revealable } from "./dom.js";
import { config, device } from "./settings.js";
import { valueText, withNames } from "./words.js";

export class Field {
  edits = 0; // counts up with each one; 0 while the field follows the controller
  blamed = false; // an error is shown here, so it cannot stay hidden
  applies = () => true;
  implied = undefined; // what another field's unsaved choice would set it to

  constructor(setting, input) {
    const { key } = setting;
    Object.assign(this, { setting, key, input, unit: setting.unit });
    Object.assign(input, { id: key, name: key });
    input.setAttribute("aria-describedby", `${key}-error ${key}-note ${key}-hint`);
    this.caption = make("span");
    this.label = make("label", { for: key }, this.caption);
    this.note = make("p", { class: "note", id: `${key}-note` });
    this.hint = make("p", { class: "hint", id: `${key}-hint` }, setting.hint ?? "");
    this.element = make(
      "div",
      { class: setting.hint ? "field whole" : "field" },
      this.label,
      input,
      make("p", { class: "error", id: `${key}-error` }),
      this.note,
      this.hint,
    );
    this.element.addEventListener("input", () => this.onEdit());
  }

  get stored() {
    return config.value[this.key];
  }

  // What a save sends for it.
  get sent() {
    return this.value;
  }

  // What it shows while it is not edited.
  get shown() {
    return this.implied === undefined ? this.stored : this.implied;
  }

  // Whether it holds something else than the controller does.
  get differs() {
    try {
      return this.edits > 0 && this.value !== this.stored;
    } catch {
      return true;
    }
  }

  onEdit() {
    this.edits += 1;
    this.element.classList.add("edited");
    this.note.textContent = "";
  }

  // As if the user had typed it.
  type(text) {
    this.input.value = text;
    this.input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  // Gives up what was typed, and shows what the controller holds.
  reset() {
    this.edits = 0;
    this.element.classList.remove("edited");
    this.note.textContent = "";
    this.show();
  }

  // `changed` says that the controller's value is another than before.
  follow(changed) {
    if (!this.edits) {
      if (changed) this.note.textContent = "";
      this.show();
    } else if (changed) {
      this.note.textContent = `The controller now has ${valueText(this.key, this.stored)}.`;
    }
  }

  // Called when anything in its form has changed.
  redraw() {
    if (!this.edits) this.show();
    const unit = this.unit ? `, ${this.unit}` : "";
    fill(this.caption, withNames(this.setting.label) + unit);
  }

  // After a save of what was typed.
  settle() {
    this.reset();
  }

  show() {
    this.showText(this.shown ?? "");
  }

  // Setting an equal value would move the caret.
  showText(text) {
    if (this.input.value !== String(text)) this.input.value = text;
  }
}

export class FlagField extends Field {
  constructor(setting) {
    super(setting, make("input", { type: "checkbox" }));
    this.label.className = "check";
    this.label.prepend(this.input);
    this.element.classList.add("whole");
  }

  get value() {
    return this.input.checked;
  }

  show() {
    this.input.checked = this.shown;
  }
}

export class TextField extends Field {
  exact = null; // text that was picked and not typed, so that its spaces are meant

  constructor(setting) {
    super(setting, make("input", { ...VERBATIM, type: "text" }));
    if (setting.kind !== "address") this.element.classList.add("whole");
  }

  get value() {
    const text = this.input.value;
    return text === this.exact || text === this.stored ? text : text.trim();
  }
}

// The controller never gives a password back, so an empty field means "leave it".
export class SecretField extends Field {
  constructor(setting) {
    super(setting, make("input", { ...VERBATIM, type: "password", autocomplete: "new-password" }));
    this.label.after(revealable(this.input));
    this.remove = make("input", { type: "checkbox" });
    this.removal = make("label", { class: "check" }, this.remove, "Remove the password");
    this.element.append(this.removal);
    this.element.classList.add("whole");
    // A new password and none exclude each other. The later wish holds.
    this.input.oninput = () => {
      this.remove.checked = false;
    };
    this.remove.oninput = () => clearPassword(this.input);
  }

  get value() {
    return this.input.value;
  }

  onEdit() {
    super.onEdit();
    if (!this.input.value && !this.remove.checked) {
      this.edits = 0;
      this.element.classList.remove("edited");
    }
  }

  reset() {
    clearPassword(this.input);
    this.remove.checked = false;
    super.reset();
  }

  show() {
    const isSet = device.value.secrets.includes(this.key);
    this.removal.hidden = !isSet;
    this.input.placeholder = isSet ? "Unchanged" : "None";
  }
}
