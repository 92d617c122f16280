// The event log.

import { $, fill, make } from "../common/dom.js";
import { clockText, dayText, durationText } from "../common/numbers.js";
import { config, device } from "../common/settings.js";
import { Feed, link, onStatus } from "../common/state.js";
import { plainWords } from "../common/words.js";

function entryLine({ time, operating_s: operating, text, repeats, detail }) {
  const when =
    time == null
      ? `Operating ${durationText(operating)}`
      : `${dayText(time)}, ${clockText(time, "medium")}`;
  return make(
    "li",
    {},
    make("span", { class: "when" }, when),
    make(
      "span",
      {},
      plainWords(text),
      repeats > 1 ? ` (${repeats} times)` : "",
      make("small", {}, plainWords(detail ?? "")),
    ),
  );
}

export function watchLog() {
  const log = new Feed("/api/events", { stampOf: ({ events, clock }) => [events, clock == null] });
  const show = () => log.value && fill($("#events"), ...log.value.map(entryLine));
  log.onValue(show);
  config.onValue(show); // it has the unit and the channels' names

  let atStart = null; // the operating time when the controller started, and which start that was
  device.onValue(({ operating_s: operating }) => {
    const { status } = link;
    atStart = status && { boot: status.boot, operating: operating - status.uptime_s };
  });
  onStatus(({ boot, uptime_s: uptime }) => {
    const now = atStart?.boot === boot && durationText(atStart.operating + uptime);
    const needed = now && log.value?.some(({ time }) => time == null);
    fill(
      $("#operating"),
      needed ? `Where the clock was not set, entries go by operating time, now ${now}.` : "",
    );
  });
}
