// One channel's settings, calibration and lookup table.

import { $, change, failure } from "/common.js";
import { build, config, edits, field, numberText, onSubmit, refresh, say, toNumber } from "/forms.js";
import { MBAR_PER, draw } from "/plot.js";

const MAX_TABLE_BYTES = 32768;
const TAKE_FULL_SCALE = ["cdg", "cmr"];

// Adds a copy of the template for that channel, and returns its elements by data-part.
export function fromTemplate(id, number, parent) {
  const card = $(`#${id}`).content.firstElementChild.cloneNode(true);
  card.id = id + number;
  card.classList.add(`ch${number}`);
  parent.append(card);
  const parts = Object.fromEntries([...card.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]));
  parts.name.textContent = `CH ${number}`;
  return parts;
}

export function setUpChannel(number) {
  const parts = fromTemplate("channel", number, $("#channels"));
  setUpSettings(parts, `ch${number}.`);
  setUpCalibration(parts, number);
  setUpTable(parts, number);
  dispatchEvent(new Event("config"));
}

function ruleText(mode, limits) {
  const set = limits.filter(Boolean);
  if (mode == "off" || !set.length) return `The relay stays open${mode == "off" ? "" : " until a limit is set"}.`;
  const ends = [Math.min(...set), Math.max(...set)].map((mbar) => `${numberText(mbar)} mbar`);
  const [closes, opens] = mode == "below" ? ends : ends.reverse();
  const other = mode == "below" ? "above" : "below";
  return `The relay closes at or ${mode} ${closes}, and opens ${closes == opens ? `10 % ${other} that` : `at or ${other} ${opens}`}.`;
}

function setUpSettings({ settings: form, rule }, prefix) {
  build(form, prefix, /\.cal_/);
  const limits = [prefix + "low", prefix + "high"];
  const showScale = () => {
    field(prefix + "full_scale").element.hidden = !TAKE_FULL_SCALE.includes(field(prefix + "gauge").value);
  };
  form.onchange = showScale;
  addEventListener("config", () => {
    showScale();
    rule.textContent = ruleText(config[prefix + "relay"], limits.map((key) => config[key]));
  });
  field(prefix + "full_scale").element.classList.add("whole");

  onSubmit(form, async () => {
    const asked = limits.map((key) => field(key).value);
    await change("PATCH", "/api/config", edits(form));
    await refresh(form);
    limits.forEach((key, i) => {
      const moved = config[key] && typeof asked[i] == "number" && numberText(asked[i]) != numberText(config[key]);
      field(key).hint.textContent = moved ? `Snapped from ${numberText(asked[i])}` : "";
    });
    return "Saved.";
  });
}

function setUpCalibration({ calibration: form, calibrated, unit }, number) {
  addEventListener("config", () => {
    const [offset, gain] = [config[`ch${number}.cal_offset`], config[`ch${number}.cal_gain`]];
    const factory = offset == 0 && gain == 1;
    field(`ch${number}.gauge`).hint.textContent = factory ? "" : "Another gauge starts from the factory calibration.";
    calibrated.textContent = factory ? "factory" : `gain ${gain.toFixed(4)}, ${(offset * 1000).toFixed(1)} mV`;
    unit.textContent = config.unit;
  });
  onSubmit(form, async (action) => {
    const request = { action };
    if (action == "reference") {
      request.mbar = toNumber(form.mbar.value) * MBAR_PER[config.unit];
      if (!(request.mbar > 0)) throw failure("enter the pressure that the reference shows", { key: "mbar" });
    }
    say(form, "Measuring…");
    const result = await change("POST", `/api/channels/${number}/calibration`, request);
    await refresh();
    return action == "factory" ? "The factory values are back." : `Calibrated at ${result.volts.toFixed(3)} V.`;
  });
}

function showCurve(preview, { points, range, notes }) {
  const volts = points.map(([signal]) => signal);
  const span = Math.max(...volts) - Math.min(...volts);
  const step = [0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 50].find((size) => span / size <= 5);
  const marks = [];
  for (let i = Math.floor(Math.min(...volts) / step); i <= Math.ceil(Math.max(...volts) / step); i++) {
    marks.push([i * step, `${numberText(i * step)} V`]);
  }
  preview.hidden = false;
  const curve = points.map(([signal, mbar]) => [signal, mbar ? Math.log10(mbar) : null]);
  draw($("svg", preview), [{ name: "curve", points: curve }], marks);
  $("p", preview).textContent = [`${points.length} points, ${range.map(numberText).join(" to ")} mbar.`, ...notes].join(" ");
}

function setUpTable({ table: form, preview, download }, number) {
  const path = `/api/channels/${number}/table`;
  const save = $("[value=save]", form);
  let previewed; // what is saved is the very bytes that were plotted
  download.href = path;
  addEventListener("config", () => { download.hidden = config[`ch${number}.gauge`] == "none"; });
  const forget = () => { save.disabled = preview.hidden = true; };
  form.text.oninput = () => {
    form.file.value = "";
    forget();
  };
  form.file.onchange = () => {
    form.text.value = "";
    forget();
    if (form.file.files[0]) $("[value=preview]", form).click();
  };

  onSubmit(form, async (action) => {
    if (action == "save") {
      await change("PUT", path, previewed);
      await refresh();
      save.disabled = true;
      return "Saved. The channel now uses this table.";
    }
    forget();
    const source = form.file.files[0] ?? new Blob([form.text.value]);
    if (!source.size) throw failure("choose a file or paste a table first");
    // The device words the refusal of a larger file; one byte too many is enough to send.
    previewed = new Blob([await source.slice(0, MAX_TABLE_BYTES + 1).arrayBuffer()]);
    showCurve(preview, await change("POST", `${path}/preview`, previewed));
    save.disabled = false;
    say(form, "Not saved yet.");
  });
}
