// Pressures as text and on a logarithmic axis.

import { make } from "/common.js";

export const MBAR_PER = { mbar: 1, hPa: 1, Pa: 0.01, kPa: 10, Torr: 1.3332237, mTorr: 1.3332237e-3 };
const minus = (number) => `${number}`.replace("-", "−");

// Nodes that show `value`. With `exact`, trailing zeros are dropped.
export function pressure(value, exact) {
  const [mantissa, exponent] = value.toExponential(2).split("e");
  const trim = (digits) => exact ? `${+digits}` : digits;
  if (exponent >= -1 && exponent < 4) return [trim(exponent > 2 ? value.toFixed(0) : (+value.toPrecision(3)).toFixed(2 - exponent))];
  return [trim(mantissa), make("span", { class: "power" }, "×10", make("sup", {}, minus(+exponent)))];
}

// Each line is { name: its CSS classes, points: [x, log10 of the pressure or null for a gap] }.
// `marks` are the [x, label] along the bottom; the first and last are the ends of the axis.
export function draw(svg, lines, marks) {
  const { width, height } = svg.getBoundingClientRect();
  const [left, right, top, bottom] = [38, width - 4, 10, height - 22];
  const levels = lines.flatMap(({ points }) => points.map(([, level]) => level)).filter((level) => level != null);
  if (!levels.length) levels.push(0, 3);
  const high = Math.ceil(Math.max(...levels) - 0.01);
  const low = Math.min(Math.floor(Math.min(...levels) + 0.01), high - 2);
  const [first, last] = [marks[0][0], marks[marks.length - 1][0]];
  const x = (value) => (left + (right - left) * (value - first) / (last - first)).toFixed(1);
  const y = (level) => (bottom - (bottom - top) * (level - low) / (high - low)).toFixed(1);

  const parts = [];
  let grid = "";
  for (let decade = high; decade >= low; decade--) {
    grid += `M${left} ${y(decade)}H${right}`;
    if ((high - decade) % Math.ceil((high - low) * 18 / (bottom - top))) continue;
    parts.push(make("text", { x: 2, y: +y(decade) + 4 }, "10", make("tspan", { dy: -4, "font-size": 9 }, minus(decade))));
  }
  for (const [value, label] of marks) {
    grid += `M${x(value)} ${top}V${bottom}`;
    parts.push(make("text", { x: x(value), y: height - 4, "text-anchor": value == last ? "end" : "middle" }, label));
  }
  for (const { name, points } of lines) {
    const d = points.map(([value, level], i) =>
      level == null ? "" : `${points[i - 1]?.[1] == null ? "M" : "L"}${x(value)} ${y(level)}`).join("");
    parts.push(make("path", { class: name, d }));
  }
  svg.replaceChildren(make("path", { class: "grid", d: grid }), ...parts);
}
