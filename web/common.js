// What every page shares: the frame, talking to the device, and signing in.

const PAGES = { "/": "Live", "/system": "System", "/wifi": "WiFi", "/update": "Update" };
const SILENT_MS = 2500;

export const $ = (selector, root = document) => root.querySelector(selector);
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// Children that are strings become text, never markup.
export function make(tag, attributes = {}, ...children) {
  const element = /^(svg|path|text|tspan)$/.test(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function chip(element, tone, text) {
  element.className = `chip ${tone}`;
  element.textContent = text;
}

export function facts(list, entries) {
  const rows = Object.entries(entries).map(([name, value]) =>
    make("div", {}, make("dt", {}, name), make("dd", {}, value)));
  // Replacing equal content would undo the user's selection.
  if (list.textContent != rows.map((row) => row.textContent).join("")) list.replaceChildren(...rows);
}

export const sentence = (text) => text[0].toUpperCase() + text.slice(1).replace(/[^.?]$/, "$&.");
export const failure = (message, more) => Object.assign(new Error(message), more);

// A plain object is sent as JSON, a file as it is. XMLHttpRequest, since fetch shows no progress.
function send(method, path, body, { timeout = 20000, onProgress } = {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, path);
    request.responseType = "json";
    request.timeout = timeout;
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onloadend = () => {
      const { status, response } = request;
      if (status == 200 && response) resolve(response);
      else reject(failure(response?.error ?? "the controller did not answer", { status, key: response?.key }));
    };
    const json = body && !(body instanceof Blob);
    if (json) request.setRequestHeader("Content-Type", "application/json");
    request.send(json ? JSON.stringify(body) : body);
  });
}

// For what is asked over and over. Resolves to null if no answer comes in time.
export const peek = (path) => send("GET", path, null, { timeout: 4000 }).catch(() => null);

// One at a time: the device loads code for each of these, and its memory is small.
let queue = Promise.resolve();
export function get(path) {
  const reply = queue.then(() => send("GET", path, null, { timeout: 10000 }));
  queue = reply.catch(() => {});
  return reply;
}

// For what a page cannot do without.
export async function insist(path) {
  for (;;) {
    try {
      return await get(path);
    } catch {
      await sleep(1000);
    }
  }
}

// Asks for the password when the device wants it, then sends the same request again.
export async function change(method, path, body, options) {
  try {
    return await send(method, path, body, options);
  } catch (error) {
    if (error.status != 401) throw error;
    await signIn();
    return send(method, path, body, options);
  }
}

// Calls `show` with each reply. Requests never overlap, and a hidden tab sends none.
export async function poll(path, everyMs, show) {
  for (;; await sleep(everyMs)) {
    const reply = !document.hidden && await peek(path);
    if (reply) await show(reply);
  }
}

export function notice(id, tone, ...content) {
  const old = $(`#notice-${id}`);
  const fresh = make("p", { id: `notice-${id}`, class: `notice ${tone}` }, ...content);
  if (!content[0]) old?.remove();
  else if (!old) $("#notices").append(fresh);
  else if (old.textContent != fresh.textContent) old.replaceWith(fresh);
}

// Signing in

export const session = {};
let typedPassword; // kept by this page alone, to sign in again after a restart

export async function checkSession() {
  Object.assign(session, await get("/api/session"));
  $("#account").textContent = session.signed_in ? "Sign out" : "Sign in";
  const choose = make("button", {}, "Choose a password");
  choose.onclick = () => signIn().catch(() => {});
  notice("password", "warn", ...session.password_set ? []
    : session.can_set_first ? ["Nothing can be changed until this controller has a password.", choose]
    : ["This controller has no password. Cycle its power, and set one here within ten minutes."]);
  dispatchEvent(new Event("session"));
}

async function offer(password) {
  await send("POST", session.password_set ? "/api/session" : "/api/first-password", { password });
  typedPassword = password;
  await checkSession();
}

export const rememberPassword = (password) => { typedPassword = password; };

export async function signIn() {
  await checkSession();
  if (typedPassword && session.password_set) {
    try {
      return await offer(typedPassword);
    } catch {
      typedPassword = null;
    }
  }
  const first = !session.password_set;
  const field = () => make("input", { type: "password", required: "", autocomplete: first ? "new-password" : "current-password" });
  const [input, again] = [field(), field()];
  const problem = make("p", { class: "error", role: "alert" });
  const cancel = make("button", { type: "button" }, "Cancel");
  const dialog = make("dialog", { "aria-labelledby": "asking" }, make("form", {},
    make("h2", { id: "asking" }, first ? "Choose the device's password" : "Sign in"),
    make("label", {}, "Password", input),
    first ? make("label", {}, "Once more", again) : "",
    problem,
    make("div", { class: "actions" }, make("button", { class: "primary" }, first ? "Set password" : "Sign in"), cancel)));
  cancel.onclick = () => dialog.close();
  dialog.onsubmit = async () => {
    try {
      if (first && input.value != again.value) throw failure("the two passwords differ");
      await offer(input.value);
      dialog.close();
    } catch (error) {
      problem.textContent = sentence(error.message);
      input.select();
    }
  };
  document.body.append(dialog);
  dialog.showModal();
  await new Promise((resolve) => { dialog.onclose = resolve; });
  dialog.remove();
  if (!session.signed_in) throw failure("nothing was changed: the password is needed");
}

async function toggleAccount() {
  if (!session.signed_in) return signIn();
  typedPassword = null;
  await send("DELETE", "/api/session");
  await checkSession();
}

// Restarting

export const page = { restarting: false }; // true while a silence or a new build is expected

// Runs `request`, which makes the device restart, and resolves once it is back.
export async function throughRestart(request) {
  await request();
  const asked = Date.now();
  page.restarting = true;
  try {
    while (Date.now() - asked < 120000) {
      await sleep(700);
      const status = await peek("/api/status");
      if (status?.uptime_s < (Date.now() - asked) / 1000 - 0.5) return await checkSession();
    }
    throw failure("the controller is not back at this address; its network may have changed");
  } finally {
    page.restarting = false;
  }
}

export const restart = () => throughRestart(() => change("POST", "/api/restart"));

// The frame

function drawFrame() {
  const here = location.pathname.replace(/^\/live|\.html$/g, "") || "/";
  const links = Object.entries(PAGES).map(([href, name]) =>
    make("a", href == here ? { href, "aria-current": "page" } : { href }, name));
  const dial = make("svg", { viewBox: "0 0 24 24", "aria-hidden": true },
    make("path", { d: "M5 20a10 10 0 1 1 14 0M12 13 7.5 8.5M12 6v.1M16.5 8.5v.1M18.5 13v.1" }));
  const account = make("button", { id: "account", class: "quiet" }, "Sign in");
  account.onclick = () => toggleAccount().catch(() => {});
  document.body.prepend(
    make("header", { class: "bar" }, make("div", {},
      make("span", { class: "brand" }, dial, "vacgauge"), make("nav", {}, ...links), account)),
    make("div", { id: "notices", "aria-live": "polite" }));
  document.body.append(make("footer"));
  // Until its page takes a form over, the browser would put what was typed into the address.
  addEventListener("submit", (event) => event.preventDefault());
}

async function showDevice(status) {
  const device = await get("/api/device");
  $("footer").textContent = `${device.hostname} · version ${status.version} · serial\u00a0${device.serial}`;
  notice("problems", status.errors ? "bad" : "warn", device.problems.map(({ code, text }) =>
    sentence(text) + (code <= 2 ? " Check them; the next saved change clears this." : "")).join(" "));
  await checkSession();
}

// Draws the frame and polls the status. `onLost` is called whenever no fresh status is at hand.
export function start({ everyMs = 2000, onStatus, onLost } = {}) {
  drawFrame();
  let heard = Date.now();
  let last, described;
  const checkSilence = () => {
    const lost = Date.now() - heard > everyMs + SILENT_MS;
    if (lost && !document.body.classList.contains("offline")) onLost?.();
    document.body.classList.toggle("offline", lost);
    notice("lost", page.restarting ? "warn" : "bad", lost && (page.restarting ? "The controller is restarting…"
      : `No connection to the controller since ${new Date(heard).toLocaleTimeString()}. Trying again…`));
  };
  setInterval(checkSilence, 250);
  document.addEventListener("visibilitychange", checkSilence);
  poll("/api/status", everyMs, (status) => {
    if (last && status.build != last.build && !page.restarting) return location.reload();
    const state = `${status.warnings} ${status.errors}`;
    if (state != described || status.uptime_s < last.uptime_s) {
      described = state;
      showDevice(status).catch(() => { described = null; });
    }
    last = status;
    heard = Date.now();
    checkSilence();
    notice("locked", "warn", status.locked && "The PLC has locked the settings. Nothing can be changed here until it lifts the lock, or the power is cycled.");
    onStatus?.(status);
  });
}
