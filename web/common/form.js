// A form that runs one action at a time, and whose message never outlasts the truth.

import { Declined } from "./consequences.js";
import { $, $$ } from "./dom.js";
import { Failure } from "./request.js";
import { config } from "./settings.js";
import { plainSentence } from "./words.js";

export class Form {
  // Counts the edits and the changes of settings that the form depends on. A result that was got
  // at another count is about something that is no longer so.
  version = 0;
  busy = false;
  dependsOn = () => false; // given a setting's key
  onOutdated = () => {};

  // `actions` has a function for the value of each submit button, and the first serves any other.
  // It is given that value, and returns the words for its success or throws a Failure.
  constructor(element, actions) {
    this.element = element;
    this.inputs = element.elements;
    this.#setBusy(false);
    element.addEventListener("submit", ({ submitter }) => {
      const action = actions[submitter?.value] ?? Object.values(actions)[0];
      this.run(() => action(submitter?.value));
    });
    element.addEventListener("input", () => this.#outdate());
    config.onValue((values, previous) => {
      const changed = (key) => values[key] !== previous[key] && this.dependsOn(key);
      // While it is busy, the change is most likely its own.
      if (previous && !this.busy && Object.keys(values).some(changed)) this.#outdate();
    });
  }

  #outdate() {
    this.version += 1;
    if (!this.busy) this.say("");
    this.onOutdated();
  }

  say(text, tone = "") {
    Object.assign($("output", this.element), { textContent: text, className: tone });
  }

  async run(action) {
    if (this.busy) return;
    this.#setBusy(true);
    this.clearErrors();
    const { version } = this;
    try {
      const success = await action();
      if (!success) this.say("");
      else if (version === this.version) this.say(success, "good");
      else this.say(`${success} That does not include what you have typed since.`, "warn");
    } catch (error) {
      if (error instanceof Declined) this.say("");
      else this.showError(error);
    } finally {
      this.#setBusy(false);
    }
  }

  #setBusy(busy) {
    this.busy = busy;
    this.element.setAttribute("aria-busy", busy);
  }

  clearErrors() {
    this.say("");
    for (const line of $$(".error", this.element)) line.textContent = "";
    for (const input of this.inputs) input.removeAttribute("aria-invalid");
  }

  showError(error) {
    if (!(error instanceof Failure)) reportError(error);
    const input = error.key && this.inputs.namedItem(error.key);
    const place = input?.closest(".field");
    if (!place || place.closest("[hidden]")) {
      this.say(plainSentence(error.message), "bad");
      return;
    }
    const cause = error.message.replace(new RegExp(`^${error.key} `), "");
    $(".error", place).textContent = plainSentence(cause);
    input.setAttribute("aria-invalid", true);
    input.closest("details")?.setAttribute("open", "");
    input.focus();
    this.say("Nothing was changed.", "bad");
  }
}
