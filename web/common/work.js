// Work that takes a while, and so can be interrupted: uploads and restarts.

import { button, notice } from "./dom.js";
import { Failure } from "./request.js";
import { change } from "./session.js";
import { link, until } from "./state.js";

const RESTART_TIMEOUT_MS = 120000;
const LEFT_BEHIND = "interrupted";

const running = new Set(); // for each piece of work, what to say if the page is left

export const isWorking = () => running.size > 0;

// Runs `work`. Leaving meanwhile brings a warning, and the next visit is told `ifLeft`.
export async function guarded(ifLeft, work) {
  const entry = { ifLeft };
  running.add(entry);
  try {
    return await work();
  } finally {
    running.delete(entry);
  }
}

export function watchForInterruptions() {
  addEventListener("beforeunload", (event) => {
    if (isWorking()) event.preventDefault();
  });
  addEventListener("pagehide", () => {
    for (const { ifLeft } of running) storage()?.setItem(LEFT_BEHIND, ifLeft);
  });
  const dismiss = button("Dismiss", () => notice(LEFT_BEHIND));
  notice(LEFT_BEHIND, "warn", storage()?.getItem(LEFT_BEHIND), dismiss);
  storage()?.removeItem(LEFT_BEHIND);
}

// The window that a phone opens for a new network may have no storage, or forbid it.
export function storage(kind = "localStorage") {
  try {
    return window[kind];
  } catch {
    return null;
  }
}

// Runs `request`, which makes the controller restart. Resolves to its reply once it is back.
export async function throughRestart(request) {
  const reply = await request();
  const before = link.lastBoot;
  link.restarting = true;
  try {
    await until(
      ({ boot }) => boot !== before,
      RESTART_TIMEOUT_MS,
      "the controller is not back at this address; its network may have changed",
    );
    return reply;
  } finally {
    link.restarting = false;
  }
}

export const restart = () => throughRestart(() => change("POST", "/api/restart"));

// A copy of a file's first `maxBytes` as they are now. A browser will not read a file that has
// changed since it was chosen, and would report that as a fault of the network.
export async function contentOf(file, input, maxBytes) {
  if (!file) throw new Failure("choose a file first");
  try {
    return new Blob([await file.slice(0, maxBytes).arrayBuffer()]);
  } catch {
    input.value = ""; // or choosing the same name again would go unnoticed
    throw new Failure(`${file.name} has changed or gone since you chose it. Choose it again`);
  }
}
