// A channel's own curve. It is plotted first, and the very bytes that were plotted are saved.

import { agree, consequencesOfCurve } from "../common/consequences.js";
import { $, $$, make } from "../common/dom.js";
import { Form } from "../common/form.js";
import { MBAR_PER, amountText, numberText } from "../common/numbers.js";
import { change } from "../common/session.js";
import { config } from "../common/settings.js";
import { channelName, plainWords, pressureText } from "../common/words.js";
import { guarded } from "../common/work.js";
import { tableOf } from "./curve-source.js";
import { drawPlot } from "./plot.js";

const VOLT_STEPS = [0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5];
const STEPS_A_DECADE = 8;
const INTERPOLATIONS = { log: "logarithmic", linear: "linear" };
const TABLE_LEFT =
  "A page was left while it was saving a table. Check which gauge the channel has.";

function voltMarks(points) {
  const volts = points.map(([signal]) => signal);
  const [least, most] = [Math.min(...volts), Math.max(...volts)];
  const step = VOLT_STEPS.find((size) => (most - least) / size <= 5);
  const marks = [];
  for (let i = Math.floor(least / step); i <= Math.ceil(most / step); i++) {
    marks.push([i * step, `${numberText(i * step)} V`]);
  }
  return marks;
}

// A straight line bends on the logarithmic axis, so it is drawn in steps of equal ratio.
function bent(points) {
  return points.flatMap(([volts, mbar], i) => {
    const [nextVolts, nextMbar] = points[i + 1] ?? [];
    if (!mbar || !nextMbar) return [[volts, mbar]];
    const steps = Math.ceil(STEPS_A_DECADE * Math.abs(Math.log10(nextMbar / mbar)));
    return Array.from({ length: steps }, (_, step) => {
      const between = mbar * (nextMbar / mbar) ** (step / steps);
      return [volts + ((nextVolts - volts) * (between - mbar)) / (nextMbar - mbar), between];
    });
  });
}

function showCurve(preview, { points, count, range, notes, interpolation }) {
  const { unit } = config.value;
  const marks = voltMarks(points);
  const ends = [marks[0][0], marks.at(-1)[0]];
  preview.hidden = false;
  drawPlot($("svg", preview), {
    lines: [{ classes: "curve", points: interpolation === "linear" ? bent(points) : points }],
    marks,
    ends,
    unit,
  });
  $("p", preview).textContent = [
    `${count} points, ${amountText(range[0], unit)} to ${pressureText(range[1])},`,
    `${INTERPOLATIONS[interpolation]} between them.`,
    ...notes.map((note) => plainWords(note)),
  ].join(" ");
}

function consequencesOfTable(number, [lowest, highest]) {
  const held = (name) => config.value[`ch${number}.${name}`];
  const outside = [held("low"), held("high")].filter(
    (mbar) => mbar && (mbar < lowest || mbar > highest),
  );
  return [
    held("gauge") === "custom" && `It replaces the table that ${channelName(number)} has now.`,
    ...consequencesOfCurve(number, "custom"),
    ...outside.map((mbar) => `The limit of ${pressureText(mbar)} lies outside this table.`),
  ].filter(Boolean);
}

export function setUpTable(parts, number, requireSaved) {
  const path = `/api/channels/${number}/table`;
  const saveButton = $("[value=save]", parts.table);
  let plotted = null; // the file, and what the controller made of it

  function setPlotted(value) {
    plotted = value;
    saveButton.disabled = !value;
    parts.preview.hidden = !value;
  }

  async function preview() {
    setPlotted(null);
    const { version } = form;
    const { file, law } = await tableOf(inputs);
    const suffix = law && `/${law}`;
    const curve = await change("POST", `${path}/preview${suffix}`, file);
    if (version !== form.version) return; // the text is no longer the one that was sent
    setPlotted({ file, suffix, curve });
    showCurve(parts.preview, curve);
    $("p", parts.preview).append(" Not saved yet.");
  }

  async function save() {
    requireSaved();
    const { file, suffix, curve } = plotted;
    await agree("Use this table?", consequencesOfTable(number, curve.range), "Save table");
    await guarded(TABLE_LEFT, () => change("PUT", path + suffix, file));
    await config.refresh();
    setPlotted(null);
    return "Saved. The channel now uses this table.";
  }

  const form = new Form(parts.table, { preview, save });
  const { inputs } = form;
  form.dependsOn = (key) => key === `ch${number}.gauge` || key === "unit";
  form.onOutdated = () => setPlotted(null);

  inputs.lawUnit.append(...Object.keys(MBAR_PER).map((unit) => make("option", {}, unit)));
  inputs.lawUnit.value = config.value.unit;
  inputs.source.oninput = () => {
    for (const part of $$("[data-source]", parts.table)) {
      part.hidden = !part.dataset.source.split(" ").includes(inputs.source.value);
    }
  };
  inputs.text.oninput = () => {
    inputs.file.value = "";
  };
  inputs.file.onchange = () => {
    inputs.text.value = "";
    if (inputs.file.value) form.run(preview);
  };
  parts.download.href = path;
  config.onValue((values) => {
    parts.download.hidden = values[`ch${number}.gauge`] === "none";
  });
  return form;
}
