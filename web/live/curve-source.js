// The table file that the curve form stands for: a file, pasted text, or two points of a law.

import { numberText, toNumber } from "../common/numbers.js";
import { Failure } from "../common/request.js";
import { contentOf } from "../common/work.js";

// The controller words the refusal of a larger file. One byte too many is enough to send.
const MAX_TABLE_BYTES = 32768 + 1;

function numberIn(input, isValid = () => true, wanted = "a number") {
  const value = toNumber(input.value);
  if (value == null || !isValid(value)) throw new Failure(`enter ${wanted}`, { key: input.name });
  return value;
}

const pressureIn = (input) => numberIn(input, (value) => value > 0, "a pressure above zero");

function logPoints(inputs) {
  const atOne = numberIn(inputs.atOne);
  const perDecade = numberIn(inputs.perDecade, Boolean, "a number other than zero");
  const lowest = pressureIn(inputs.lowest);
  const highest = numberIn(inputs.highest, (value) => value > lowest, "more than the lowest");
  return [lowest, highest].map((pressure) => [atOne + perDecade * Math.log10(pressure), pressure]);
}

function linearPoints(inputs) {
  const atZero = numberIn(inputs.atZero);
  const atFullScale = numberIn(
    inputs.atFullScale,
    (volts) => volts !== atZero,
    "a voltage other than the one at zero",
  );
  return [
    [atZero, 0],
    [atFullScale, pressureIn(inputs.fullScale)],
  ];
}

function fileOfLaw(inputs, law) {
  const points = law === "log" ? logPoints(inputs) : linearPoints(inputs);
  const rows = points.map(([volts, pressure]) => `${volts.toFixed(6)},${numberText(pressure)}\n`);
  return new Blob([`volts,${inputs.lawUnit.value}\n`, ...rows]);
}

// { file, law }. Without a law, the controller finds the interpolation that fits.
export async function tableOf(inputs) {
  const { value: source } = inputs.source;
  if (source !== "points") return { file: fileOfLaw(inputs, source), law: source };
  const chosen = inputs.file.files[0] ?? new Blob([inputs.text.value]);
  if (!inputs.file.value && !chosen.size) throw new Failure("choose a file or paste a table first");
  const file = await contentOf(chosen, inputs.file, MAX_TABLE_BYTES);
  return { file, law: inputs.interpolation.value };
}
