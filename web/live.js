// The live page: both readings and their trend.

import { $, change, chip, get, notice, sentence, start } from "/common.js";
import { build, choiceName, edits, loadSettings, refresh } from "/forms.js";
import { MBAR_PER, draw, pressure } from "/plot.js";
import { fromTemplate, setUpChannel } from "/channel.js";

const SPAN_S = 600;
const STATUS = {
  ok: ["good", "OK", ""], under: ["warn", "Under range", "<"], over: ["warn", "Over range", ">"], fault: ["bad", "Fault"],
};
const NO_NUMBER = "– – –";

const readouts = [1, 2].map((number) => fromTemplate("readout", number, $("#readouts")));
let history = [[], []]; // [seconds on this browser's clock, log10(mbar) or null]
let historyStale = true;
let latest;
const now = () => Date.now() / 1000;

function showReading(parts, channel, unit) {
  const [tone, words, sign] = channel.gauge == "none" ? ["", "Not used"] : STATUS[channel.status];
  chip(parts.status, tone, words);
  parts.gauge.textContent = channel.gauge == "none" ? "" : choiceName(channel.gauge);
  parts.pressure.replaceChildren(...channel.pressure ? [sign, ...pressure(channel.pressure)] : [NO_NUMBER]);
  parts.unit.textContent = unit;
  parts.volts.textContent = channel.volts == null ? "–" : `${channel.volts.toFixed(3)} V`;
  parts.relay.textContent = channel.relay ? "Closed" : "Open";
  parts.relay.className = channel.relay ? "lamp good" : "lamp";
  for (const [name, label] of [["low", "Low"], ["high", "High"]]) {
    parts[`${name}Name`].textContent = `${label}, ${unit}`;
    parts[name].replaceChildren(...channel[name] ? pressure(channel[name] / MBAR_PER[unit], true) : ["–"]);
  }
}

async function loadHistory() {
  historyStale = false;
  try {
    history = await Promise.all([1, 2].map(async (number) =>
      (await get(`/api/channels/${number}/trend`)).map((value, i, all) =>
        [now() - all.length + 1 + i, value == null ? null : value / 1000])));
    drawTrend();
  } catch {
    historyStale = true;
  }
}

function drawTrend() {
  if (!latest) return;
  const shift = Math.log10(MBAR_PER[latest.unit]);
  const end = now();
  const lines = latest.channels.flatMap((channel, i) => [
    ...[channel.low, channel.high].filter(Boolean).map((mbar) =>
      ({ name: `limit ch${i + 1}`, points: [-SPAN_S, 0].map((age) => [age, Math.log10(mbar) - shift]) })),
    {
      name: `curve ch${i + 1}`,
      points: history[i].filter(([time]) => time >= end - SPAN_S).map(([time, level]) =>
        [time - end, level == null ? null : level - shift]),
    },
  ]);
  const marks = innerWidth < 500 ? [10, 5, 0] : [10, 8, 6, 4, 2, 0];
  draw($("#trend"), lines, marks.map((minutes) => [-60 * minutes, minutes ? `−${minutes} min` : "now"]));
}

const settingsIn = ({ unit, channels }) => `${unit} ${channels.map(({ gauge, low, high }) => [gauge, low, high])}`;

function onStatus(status) {
  if (latest && settingsIn(status) != settingsIn(latest)) refresh(); // the PLC may have written them
  if (historyStale || status.uptime_s < latest.uptime_s) loadHistory();
  latest = status;
  status.channels.forEach((channel, i) => {
    showReading(readouts[i], channel, status.unit);
    history[i] = history[i].filter(([time]) => time >= now() - SPAN_S);
    history[i].push([now(), channel.pressure && Math.log10(channel.pressure * MBAR_PER[status.unit])]);
  });
  drawTrend();
}

function onLost() {
  historyStale = true;
  for (const parts of readouts) {
    chip(parts.status, "bad", "Offline");
    parts.pressure.textContent = NO_NUMBER;
    parts.volts.textContent = parts.relay.textContent = "–";
    parts.relay.className = "";
  }
}

async function saveUnit() {
  const form = $("#unit");
  try {
    await change("PATCH", "/api/config", edits(form));
    notice("unit");
  } catch (error) {
    notice("unit", "bad", sentence(error.message));
    setTimeout(() => notice("unit"), 6000);
  }
  await refresh(form);
}

start({ everyMs: 400, onStatus, onLost });
addEventListener("resize", drawTrend);
loadSettings().then(() => {
  build($("#unit"));
  $("#unit").onchange = saveUnit;
  for (const number of [1, 2]) setUpChannel(number);
});
