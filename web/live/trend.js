// The plot of pressure against time.

import { $, $$, button, fill, make } from "../common/dom.js";
import { clockText, dayText, roughDuration } from "../common/numbers.js";
import { config } from "../common/settings.js";
import { link, onStatus } from "../common/state.js";
import { channelName } from "../common/words.js";
import { History } from "./history.js";
import { drawPlot } from "./plot.js";
import { RECENT_S, Recent } from "./recent.js";

const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const SPANS = [
  { label: "10 min", seconds: RECENT_S },
  { label: "Hour", seconds: HOUR, path: "/api/history/hour", rowS: MINUTE },
  { label: "Day", seconds: DAY, path: "/api/history/day", rowS: 5 * MINUTE },
  { label: "All", path: "/api/history/all", rowS: 15 * MINUTE },
];
const MARK_STEPS = [2 * MINUTE, 10 * MINUTE, HOUR / 2, HOUR, 2 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
const MOST_MARKS = 6;

const recent = [];
const histories = new Map();
let shown = SPANS[0];

// At round times of the day, or at round distances from now while the clock is not set.
function timeMarks(seconds, clock) {
  const step =
    MARK_STEPS.find((size) => seconds / size <= MOST_MARKS) ??
    DAY * Math.ceil(seconds / DAY / MOST_MARKS);
  const localNow = clock == null ? 0 : clock - 60 * new Date().getTimezoneOffset();
  const marks = [];
  for (let ago = localNow % step; ago <= seconds; ago += step) {
    const labelFor = (localNow - ago) % DAY ? clockText : dayText;
    const relative = ago ? `−${roughDuration(ago)}` : "now";
    marks.unshift([-ago, clock == null ? relative : labelFor(clock - ago)]);
  }
  return marks;
}

function noteFor(history, status, seconds) {
  if (history && !history.feed.value) return "Fetching the history…";
  return [
    history && `The band holds the least and greatest of each ${shown.rowS / MINUTE} min.`,
    history && !config.value.history && "The history is switched off.",
    status.clock == null && "The controller's clock is not set.",
    history?.hasGuessedTimes(status, -seconds) &&
      "Part of this was recorded without the clock. It is drawn as if the power had come " +
        "back at once, so it may be older.",
  ]
    .filter(Boolean)
    .join(" ");
}

function drawTrend(status) {
  const history = histories.get(shown);
  const seconds = shown.seconds ?? Math.max(HOUR, history.reach(status));
  const lines = [];
  const legend = [];
  status.channels.forEach(({ gauge, low, high }, index) => {
    if (gauge === "none") return;
    const colour = `ch${index + 1}`;
    for (const mbar of [low, high].filter(Boolean)) {
      lines.push({ classes: `limit ${colour}`, points: [-seconds, 0].map((time) => [time, mbar]) });
    }
    lines.push(
      history
        ? { classes: `curve band ${colour}`, points: history.band(index + 1, status, -seconds) }
        : { classes: `curve ${colour}`, points: recent[index].line(status) },
    );
    legend.push(make("span", { class: colour }, channelName(index + 1)));
  });
  if (lines.length > legend.length) legend.push(make("span", { class: "dashed" }, "Limits"));
  fill($("#legend"), ...legend);
  fill($("#trend-note"), noteFor(history, status, seconds));
  const marks = timeMarks(seconds, status.clock);
  drawPlot($("#trend"), { lines, marks, ends: [-seconds, 0], unit: status.unit });
}

function show(span) {
  shown = span;
  $$("#spans button").forEach((each, i) => each.setAttribute("aria-pressed", SPANS[i] === span));
  if (link.status) drawTrend(link.status);
}

export function watchTrend(channelCount) {
  for (let number = 1; number <= channelCount; number++) recent.push(new Recent(number));
  for (const span of SPANS) {
    $("#spans").append(button(span.label, () => show(span)));
    if (span.path) histories.set(span, new History(span.path, span.rowS, () => shown === span));
  }
  show(shown);
  // The trend has a point a second, and drawing it more often would only drain a phone.
  let drawn;
  onStatus((status) => {
    const stamp = String([status.uptime_s, status.revision]);
    if (stamp !== drawn) drawTrend(status);
    drawn = stamp;
  });
}
