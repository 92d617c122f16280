// Forms, built from the settings' schema. An element's data-keys names the settings that go
// in it; a name ending in * takes all that match and have no place yet.

import { $, insist, make, sentence } from "/common.js";

const WORDS = {
  below: "Close below", above: "Close above", off: "Off", none: "None", even: "Even", odd: "Odd",
  classic: "Classic", extended: "Extended", ads1115: "ADS1115", adc1: "ESP32 ADC1",
  custom: "Uploaded table", "convectron-s": "Convectron S-curve", "raw-pirani": "Bare Pirani sensor",
  cdg: "Manometer, 0 to 10 V", mks910: "MKS 910 (Torr)", mks925: "MKS 925 (Torr)",
  "cvm201-log": "InstruTech CVM 201 log (Torr)",
};
const MAKERS = [
  [/^(tpr|pcr|pkr|ikr|cmr)/, "Pfeiffer"], [/^frg/, "Agilent"], [/^(ttr|itr)/, "Leybold"],
  [/^bpg/, "INFICON"], [/^apg/, "Edwards"], [/^cvm/, "InstruTech"], [/^thyracont-/, "Thyracont", ""],
  [/^mks/, "MKS", ""], [/^cdg-/, "Manometer,", ""],
];
const HINTS = {
  "ap.password": "8 to 63 characters. Without one, the access point is open.",
  "ap.always": "If not, it is off while the network is joined, and returns when that is lost.",
  "wifi.hostname": "Takes effect at the next restart.",
  "ads1115.address": "72 (0x48) to 75",
  "modbus.tcp_write": "Modbus has no password.",
};

export function choiceName(choice) {
  const [pattern, maker, rest = "$&"] = MAKERS.find(([pattern]) => pattern.test(choice)) ?? [];
  if (!maker || WORDS[choice]) return WORDS[choice] ?? `${choice}`;
  const model = choice.replace(pattern, rest).toUpperCase().replace(/([A-Z])(\d)/, "$1 $2");
  return `${maker} ${model.replace("-LOG", " log").replace("-MBAR", " (mbar)").replace("TORR", " Torr")}`;
}

// Text that is no number goes to the device as it is, and is refused there in words.
// "0,5" is a half, but "1,000" could be either, and is no number.
export function toNumber(text) {
  const plain = /^\s*[1-9]\d{0,2},\d{3}\s*$/.test(text) ? text : text.trim().replace(",", ".");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) && isFinite(plain) ? +plain : text;
}

export function numberText(value) {
  const short = +value.toPrecision(6);
  return short && Math.abs(short) < 0.001 ? short.toExponential() : `${short}`;
}

export const config = {};
const fields = new Map();
let schema, secrets;

class Field {
  constructor(setting) {
    const { key, kind, label, accepted, optional, secret } = this.setting = setting;
    const attributes = { name: key, "aria-describedby": `${key}-error ${key}-hint` };
    if (kind == "choice" || kind == "pin") {
      const options = accepted.map((value) =>
        make("option", { value }, kind == "pin" ? `GPIO ${value}` : choiceName(value)));
      this.input = make("select", attributes, optional ? make("option", { value: "" }, "None") : "", ...options);
    } else {
      this.input = make("input", {
        ...attributes, type: kind == "flag" ? "checkbox" : secret ? "password" : "text",
        inputmode: kind == "integer" ? "numeric" : "text", // a number pad has no "e"
        autocomplete: secret ? "new-password" : "off", autocapitalize: "none", autocorrect: "off", spellcheck: false,
      });
    }
    this.hint = make("p", { class: "hint", id: `${key}-hint` });
    this.element = make("div", { class: kind == "flag" || key.endsWith("gauge") ? "field whole" : "field" },
      kind == "flag" ? make("label", { class: "check" }, this.input, label) : make("label", {}, label, this.input),
      make("p", { class: "error", id: `${key}-error` }), this.hint);
    if (secret) {
      this.remove = make("input", { type: "checkbox" });
      this.element.append(make("label", { class: "check" }, this.remove, "Remove the password"));
    }
  }

  get text() { return this.setting.kind == "flag" ? this.input.checked : this.input.value; }
  get edited() { return this.shown !== undefined && (this.text !== this.shown || !!this.remove?.checked); }

  get value() {
    const { kind, accepted, optional } = this.setting;
    if (this.remove?.checked) return "";
    if (kind == "choice" || kind == "pin") return accepted.find((choice) => `${choice}` == this.text) ?? null;
    if (kind != "integer" && kind != "number") return this.text;
    return optional && !this.text.trim() ? null : toNumber(this.text);
  }

  show() {
    const { key, kind, secret } = this.setting;
    const value = config[key];
    if (kind == "flag") this.input.checked = value;
    else this.input.value = kind == "number" && value != null ? numberText(value) : value ?? "";
    if (secret) {
      this.remove.checked = false;
      this.remove.parentNode.hidden = !secrets.includes(key);
      this.input.placeholder = secrets.includes(key) ? "Unchanged" : "None";
    } else if (kind == "number") this.input.placeholder = "Not set";
    if (this.shown !== this.text) this.hint.textContent = HINTS[key] ?? "";
    this.shown = this.text;
  }
}

export const field = (key) => fields.get(key);
const fieldsIn = (form) => [...fields.values()].filter(({ element }) => form.contains(element));

export async function loadSettings() {
  [schema] = await Promise.all([insist("/schema.json"), refresh()]);
}

// Shows what the device holds, except in fields being edited. Those of a saved form are shown too.
export async function refresh(savedForm) {
  const [values, device] = await Promise.all([insist("/api/config"), insist("/api/device")]);
  Object.assign(config, values);
  secrets = device.secrets;
  for (const each of fields.values()) if (!each.edited || savedForm?.contains(each.element)) each.show();
  dispatchEvent(new Event("config"));
}

// `elsewhere` matches the keys that a bare * must leave alone.
export function build(root, prefix = "", elsewhere = /^$/) {
  for (const box of root.matches("[data-keys]") ? [root] : root.querySelectorAll("[data-keys]")) {
    for (const name of box.dataset.keys.split(" ")) {
      const wanted = (key) => name.endsWith("*")
        ? key.startsWith(prefix + name.slice(0, -1)) && !elsewhere.test(key) : key == prefix + name;
      for (const setting of schema.filter(({ key }) => wanted(key) && !fields.has(key))) {
        const added = new Field(setting);
        fields.set(setting.key, added);
        box.append(added.element);
        added.show();
      }
    }
  }
}

// Only what was edited, so that a form left open never undoes what the PLC has written since.
export const edits = (form) =>
  Object.fromEntries(fieldsIn(form).filter((each) => each.edited).map((each) => [each.setting.key, each.value]));

export function say(form, text, tone = "") {
  Object.assign($("output", form) ?? {}, { textContent: text, className: tone });
}

function showError(form, { message, key }) {
  const input = key && form.elements[key];
  const place = input?.closest?.(".field:not([hidden])");
  if (!place) return say(form, sentence(message), "bad");
  $(".error", place).textContent = sentence(message.startsWith(`${key} `) ? message.slice(key.length + 1) : message);
  input.setAttribute("aria-invalid", true);
  input.closest("details")?.setAttribute("open", "");
  input.focus();
  say(form, "Nothing was changed.", "bad");
}

// Runs `action(the button's value)` on submit, and shows the text it returns or its error.
export function onSubmit(form, action) {
  form.onsubmit = async (event) => {
    if (form.hasAttribute("aria-busy")) return;
    form.setAttribute("aria-busy", true);
    for (const error of form.querySelectorAll(".error")) error.textContent = "";
    for (const input of form.elements) input.removeAttribute("aria-invalid");
    say(form, "");
    try {
      const success = await action(event.submitter?.value);
      if (success) say(form, success, "good");
    } catch (error) {
      showError(form, error);
    }
    form.removeAttribute("aria-busy");
  };
}
