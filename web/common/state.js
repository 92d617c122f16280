// Keeps all that a page shows as fresh as the controller's status.
//
// Only /api/status is polled. Every other reply is a Feed, which is fetched again when the status
// says that it has changed. While no fresh status is at hand, each element with a data-live
// attribute shows that attribute's text in place of its own.

import { $$, notice } from "./dom.js";
import { clockText } from "./numbers.js";
import { Failure, abandonRequestsBefore, get, sendNow, sleep } from "./request.js";

const SILENT_MS = 2500;
const STATUS_TIMEOUT_MS = 4000;
const HURRIED_MS = 400;
const FAILURES_TO_MENTION = 3;

export const link = {
  status: null, // the latest, or null while it is not fresh
  lastBoot: null, // which start of the controller was heard last
  everyMs: 1000,
  restarting: false, // a silence is expected
};

const statusListeners = new Set();
const feeds = [];
let heardAt = Date.now();
let watchedSince = Date.now(); // a hidden tab does not ask, so its silence means nothing
let waiting = 0;

export function onStatus(listener) {
  statusListeners.add(listener);
  if (link.status) listener(link.status);
}

export class Feed {
  value = null;
  #listeners = [];
  #stamp = null; // of the status at the last fetch; null when one is due
  #fetchedAt = 0;
  #fetching = false;
  #failures = 0;

  // It is fetched when `stampOf(status)` changes, when it is older than `maxAgeMs(value)`, and
  // after each restart or silence.
  // It rests while it is not `wanted()`.
  constructor(path, options = {}) {
    const { stampOf = (status) => status.revision, maxAgeMs = () => Infinity } = options;
    const { wanted = () => true, asText = false } = options;
    Object.assign(this, { path, stampOf, maxAgeMs, wanted, asText });
    this.ready = new Promise((resolve) => this.onValue(resolve));
    feeds.push(this);
    if (link.status) this.follow(link.status);
  }

  // Calls `listener(value, previous)` with what is known now, and with each reply.
  onValue(listener) {
    this.#listeners.push(listener);
    if (this.value) listener(this.value, null);
  }

  accept(value) {
    const previous = this.value;
    this.value = value;
    for (const listener of this.#listeners) listener(value, previous);
  }

  // Resolves to the fresh value, or to null if none came. The next status then tries again.
  async refresh() {
    let value = null;
    try {
      value = await get(this.path, { asText: this.asText });
      this.#fetchedAt = Date.now();
      this.#failures = 0;
    } catch {
      this.#stamp = null;
      this.#failures += link.status ? 1 : 0;
    }
    const behind = feeds.some((feed) => feed.wanted() && feed.#failures >= FAILURES_TO_MENTION);
    notice("behind", "warn", behind && "Parts of this page are out of date. Trying again…");
    if (value) this.accept(value);
    return value;
  }

  async follow(status) {
    const stamp = String([status.boot, this.stampOf(status)]);
    const aged = this.value && Date.now() - this.#fetchedAt > this.maxAgeMs(this.value);
    if (this.#fetching || !this.wanted() || (stamp === this.#stamp && !aged)) return;
    this.#stamp = stamp;
    this.#fetching = true;
    try {
      await this.refresh();
    } finally {
      this.#fetching = false;
    }
  }

  expire() {
    this.#stamp = null;
  }
}

// Resolves to the first true result of `condition(status)`, which is tried with each new status.
export async function until(condition, timeoutMs, otherwise) {
  const deadline = Date.now() + timeoutMs;
  let tried = link.status;
  waiting += 1;
  try {
    while (Date.now() < deadline) {
      await sleep(50);
      if (!link.status || link.status === tried) continue;
      tried = link.status;
      const result = await condition(tried);
      if (result) return result;
    }
    throw new Failure(otherwise);
  } finally {
    waiting -= 1;
  }
}

function forgetStatus() {
  link.status = null;
  document.body.classList.add("offline");
  for (const element of $$("[data-live]")) element.textContent = element.dataset.live;
  for (const feed of feeds) feed.expire();
}

function checkSilence() {
  const tooLongAgo = (time) => Date.now() - time > link.everyMs + SILENT_MS;
  if (document.hidden) watchedSince = Date.now();
  if (tooLongAgo(heardAt)) forgetStatus();
  const since = clockText(heardAt / 1000, "medium");
  if (!tooLongAgo(Math.max(heardAt, watchedSince))) notice("lost");
  else if (link.restarting) notice("lost", "warn", "The controller is restarting…");
  else notice("lost", "bad", `No connection to the controller since ${since}. Trying again…`);
}

function acceptStatus(status) {
  if (link.lastBoot && status.boot !== link.lastBoot) abandonRequestsBefore(heardAt);
  heardAt = Date.now();
  link.lastBoot = status.boot;
  link.status = status;
  document.body.classList.remove("offline");
  checkSilence();
  for (const feed of feeds) feed.follow(status);
  for (const listener of statusListeners) listener(status);
}

async function askForStatus() {
  const askedAt = Date.now();
  const options = { timeoutMs: STATUS_TIMEOUT_MS };
  const status = await sendNow("GET", "/api/status", null, options).catch(() => null);
  // A tab that was frozen can wake up to a reply from long ago.
  if (status && Date.now() - askedAt <= STATUS_TIMEOUT_MS) acceptStatus(status);
}

export async function watchStatus() {
  setInterval(checkSilence, 250);
  // The browser may keep a picture of the page, and show it again at any later time.
  addEventListener("pagehide", forgetStatus);
  document.addEventListener("visibilitychange", () => {
    watchedSince = Date.now();
    checkSilence();
  });
  for (;;) {
    if (waiting || !document.hidden) await askForStatus().catch(reportError);
    await sleep(waiting || document.hidden ? HURRIED_MS : link.everyMs);
  }
}
