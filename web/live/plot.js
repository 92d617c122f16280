// Pressures on a logarithmic axis.

import { make } from "../common/dom.js";
import { MBAR_PER, withMinusSign } from "../common/numbers.js";

// The whole decades that hold these levels, and at least two.
function decadesAround(levels) {
  if (!levels.length) return [0, 3];
  const high = Math.ceil(levels.reduce((a, b) => Math.max(a, b)) - 0.01);
  const low = Math.floor(levels.reduce((a, b) => Math.min(a, b)) + 0.01);
  return [Math.min(low, high - 2), high];
}

// The stretches of a line between its gaps.
function stretches(points) {
  const found = [[]];
  for (const point of points) {
    if (point[1]) found.at(-1).push(point);
    else found.push([]);
  }
  return found.filter((stretch) => stretch.length);
}

// Each line is { classes, points }. A point is [x, mbar], with no mbar for a gap. With
// [x, least, greatest] the line becomes a band. `marks` are the [x, label] along the bottom, and
// `ends` the x at the left and at the right.
export function drawPlot(svg, { lines, marks, ends, unit }) {
  const { width, height } = svg.getBoundingClientRect();
  const em = parseFloat(getComputedStyle(svg).fontSize);
  const [left, right, top, bottom] = [3.5 * em, width - 4, em, height - 2 * em];
  const levelOf = (mbar) => Math.log10(mbar / MBAR_PER[unit]);
  const pressures = lines.flatMap(({ points }) => points.flatMap((point) => point.slice(1)));
  const [low, high] = decadesAround(pressures.filter(Boolean).map(levelOf));
  const x = (value) => left + ((right - left) * (value - ends[0])) / (ends[1] - ends[0]);
  const y = (level) => bottom - ((bottom - top) * (level - low)) / (high - low);
  const at = (value, mbar) => `${x(value).toFixed(1)} ${y(levelOf(mbar)).toFixed(1)}`;

  const labels = [];
  let grid = "";
  const decadesToALabel = Math.ceil(((high - low) * 1.6 * em) / (bottom - top));
  for (let decade = high; decade >= low; decade--) {
    grid += `M${left} ${y(decade)}H${right}`;
    if ((high - decade) % decadesToALabel) continue;
    const power = make("tspan", { dy: "-.45em", "font-size": ".8em" }, withMinusSign(decade));
    labels.push(make("text", { x: 2, y: y(decade) + 0.4 * em }, "10", power));
  }
  let labelledFrom = Infinity; // from the right, leaving out labels that would collide
  for (const [value, label] of [...marks].reverse()) {
    grid += `M${x(value)} ${top}V${bottom}`;
    const half = 0.32 * em * label.length;
    const centre = Math.min(x(value), width - half);
    if (centre + half > labelledFrom) continue;
    labelledFrom = centre - half - em / 2;
    labels.push(make("text", { x: centre, y: height - 0.4 * em, "text-anchor": "middle" }, label));
  }

  const outline = (stretch) => {
    const there = stretch.map(([value, least]) => at(value, least));
    const back = stretch.filter((point) => point[2]).map(([value, , most]) => at(value, most));
    return `M${[...there, ...back.reverse()].join("L")}${back.length ? "Z" : "h0"}`;
  };
  const paths = lines.map(({ classes, points }) =>
    make("path", { class: classes, d: stretches(points).map(outline).join("") }),
  );
  svg.replaceChildren(make("path", { class: "grid", d: grid }), ...labels, ...paths);
}
