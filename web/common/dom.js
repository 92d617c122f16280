// Building and updating elements. Strings always become text, never markup.

const SVG_TAGS = ["svg", "path", "text", "tspan"];

export const $ = (selector, root = document) => root.querySelector(selector);
export const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];

export function make(tag, attributes = {}, ...children) {
  const element = SVG_TAGS.includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function button(label, onClick, className = "") {
  const element = make("button", { type: "button", class: className }, label);
  element.onclick = onClick;
  return element;
}

// Equal content is left alone: replacing it would undo a selection, or swallow a click.
export function fill(element, ...children) {
  const fresh = make("div", {}, ...children);
  if (element.textContent !== fresh.textContent) element.replaceChildren(...fresh.childNodes);
}

export function chip(element, tone, text) {
  element.className = `chip ${tone}`;
  fill(element, text);
}

export const lamp = (closed) =>
  make("span", { class: closed ? "lamp good" : "lamp" }, closed ? "Closed" : "Open");

// Fills a <dl> from { name: text or nodes }.
export function facts(list, entries) {
  const rows = Object.entries(entries).map(([name, value]) =>
    make("div", {}, make("dt", {}, name), make("dd", {}, ...[value].flat())),
  );
  fill(list, ...rows);
}

// Adds a copy of a <template>, and returns it as `card` with its elements by data-part.
export function fromTemplate(template, id, parent) {
  const card = template.content.firstElementChild.cloneNode(true);
  card.id = id;
  parent.append(card);
  const parts = $$("[data-part]", card).map((part) => [part.dataset.part, part]);
  return { card, ...Object.fromEntries(parts) };
}

// A line at the top of the page. Without text, the one of that name is taken away.
export function notice(name, tone, text, action) {
  const id = `notice-${name}`;
  let line = $(`#${id}`);
  if (!text) {
    line?.remove();
    return;
  }
  line ??= $("#notices").appendChild(make("p", { id }));
  line.className = `notice ${tone}`;
  fill(line, text, action ?? "");
}

// Shows a dialog until it is closed. `closed` resolves to the value that closed it.
export function openDialog(title, ...content) {
  const form = make("form", {}, make("h2", {}, title), ...content);
  const dialog = document.body.appendChild(make("dialog", { "aria-label": title }, form));
  const closed = new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
  dialog.showModal();
  return { form, closed, close: (value) => dialog.close(value) };
}

// Wraps a password's input with a button that shows what was typed.
export function revealable(input) {
  const toggle = button("Show", () => reveal(input.type === "password"), "quiet");
  function reveal(shown) {
    input.type = shown ? "text" : "password";
    toggle.textContent = shown ? "Hide" : "Show";
  }
  input.addEventListener("cleared", () => reveal(false));
  return make("div", { class: "secret" }, input, toggle);
}

export function clearPassword(input) {
  input.value = "";
  input.dispatchEvent(new Event("cleared"));
}

// Keeps a phone's keyboard from changing what is typed.
export const VERBATIM = {
  autocomplete: "off",
  autocapitalize: "none",
  autocorrect: "off",
  spellcheck: false,
};

// A labelled input for a password that is no setting, with room for its error.
export function passwordField(label, name, autocomplete) {
  const id = `${name}-${autocomplete}-${$$("input").length}`;
  const input = make("input", { ...VERBATIM, type: "password", id, name, autocomplete });
  return make(
    "div",
    { class: "field whole" },
    make("label", { for: id }, label),
    revealable(input),
    make("p", { class: "error" }),
  );
}
