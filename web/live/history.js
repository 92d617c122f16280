// The controller's history: from its CSV to intervals on one axis of time.

import { Feed } from "../common/state.js";

function rowsOf(csv) {
  const [names, ...lines] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
}

// The rows, cut at each start of the controller.
function runsOf(rows) {
  const runs = [];
  rows.forEach((row, i) => {
    if (row.start === rows[i - 1]?.start) runs.at(-1).push(row);
    else runs.push([row]);
  });
  return runs;
}

// Each run as { rows, startedAt, guessed }, with `startedAt` in seconds from now. Where the clock
// was not set, nobody knows for how long the power was off, so a run ends as the next begins.
function placed(runs, { uptime_s: uptime, clock }) {
  const now = clock ?? Date.now() / 1000;
  const found = [];
  for (const rows of [...runs].reverse()) {
    const last = rows.at(-1);
    const [next] = found;
    const guessed = Boolean(next) && !last.time_utc;
    let startedAt = -uptime;
    if (guessed) startedAt = next.startedAt - last.uptime_s;
    else if (next) startedAt = Date.parse(last.time_utc) / 1000 - now - last.uptime_s;
    found.unshift({ rows, startedAt, guessed });
  }
  return found;
}

export class History {
  #runs = [];

  // `rowS` is the length of a row. It is fetched only while `wanted()`.
  constructor(path, rowS, wanted) {
    this.rowS = rowS;
    this.feed = new Feed(path, {
      stampOf: ({ clock }) => clock == null,
      maxAgeMs: () => 1000 * Math.min(rowS, 300),
      asText: true,
      wanted,
    });
    this.feed.onValue((csv) => {
      this.#runs = runsOf(rowsOf(csv));
    });
  }

  // For a channel, [seconds from now, least, greatest] at both ends of each interval since `from`.
  band(number, status, from) {
    const points = [];
    for (const { rows, startedAt } of placed(this.#runs, status)) {
      rows.forEach((row, i) => {
        const end = startedAt + Number(row.uptime_s);
        const begin =
          startedAt + Number(rows[i - 1]?.uptime_s ?? Math.max(0, row.uptime_s - this.rowS));
        const extremes = [row[`ch${number}_min_mbar`], row[`ch${number}_max_mbar`]].map(Number);
        if (end > from) points.push([Math.max(begin, from), ...extremes], [end, ...extremes]);
      });
      points.push([]); // no line crosses a restart
    }
    return points;
  }

  // How far back it reaches, in seconds.
  reach(status) {
    const [first] = placed(this.#runs, status);
    return first ? -first.startedAt - Math.max(0, first.rows[0].uptime_s - this.rowS) : 0;
  }

  hasGuessedTimes(status, from) {
    return placed(this.#runs, status).some(
      ({ rows, startedAt, guessed }) => guessed && startedAt + Number(rows.at(-1).uptime_s) > from,
    );
  }
}
