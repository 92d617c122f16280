// A channel's last ten minutes: fetched once, and continued from each status.

import { MBAR_PER } from "../common/numbers.js";
import { Feed, link, onStatus } from "../common/state.js";

export const RECENT_S = 600;

export class Recent {
  #points = []; // [the controller's uptime, mbar or null]

  constructor(number) {
    this.feed = new Feed(`/api/channels/${number}/trend`, { stampOf: () => null });
    this.feed.onValue((levels) => {
      if (!link.status) return;
      const first = link.status.uptime_s - levels.length + 1;
      this.#points = levels.map((level, i) => [
        first + i,
        level == null ? null : 10 ** (level / 1000),
      ]);
    });
    onStatus(({ channels, unit, uptime_s: now }) => {
      const { pressure } = channels[number - 1];
      const kept = this.#points.filter(([time]) => time >= now - RECENT_S && time < now);
      this.#points = [...kept, [now, pressure && pressure * MBAR_PER[unit]]];
    });
  }

  // [seconds from now, mbar or null]
  line({ uptime_s: now }) {
    return this.#points.map(([time, mbar]) => [time - now, mbar]);
  }
}
