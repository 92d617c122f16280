// A reading, as large as it will go.

import { $, chip, fill, fromTemplate, lamp } from "../common/dom.js";
import { MBAR_PER, pressureNodes } from "../common/numbers.js";
import { optionOf } from "../common/settings.js";
import { channelName } from "../common/words.js";
import { setUpHeadSwitch } from "./head-switch.js";

const STATUS = {
  ok: { tone: "good", words: "OK" },
  under: { tone: "warn", words: "Under range", sign: "<" },
  over: { tone: "warn", words: "Over range", sign: ">" },
  fault: { tone: "bad", words: "Fault" },
  off: { tone: "", words: "Off" },
};

function lookOf({ gauge, doubt, starting, status }) {
  if (doubt) return { tone: "bad", words: "In doubt" };
  if (gauge === "none") return { tone: "", words: "No gauge" };
  return starting ? { tone: "warn", words: "Starting" } : STATUS[status];
}

function showPressure(parts, reading, unit) {
  const { tone, words, sign = "" } = lookOf(reading);
  const { pressure } = reading;
  chip(parts.status, tone, words);
  fill(parts.pressure, ...(pressure ? [sign, ...pressureNodes(pressure)] : ["– – –"]));
  fill(parts.unit, unit);
}

function showLimit(term, detail, label, mbar, unit) {
  fill(term, `${label}, ${unit}`);
  fill(detail, ...(mbar ? pressureNodes(mbar / MBAR_PER[unit], true) : ["–"]));
}

// Adds a channel's readout, and returns the function that shows a status in it.
export function addReadout(number) {
  const parts = fromTemplate($("#readout"), `readout${number}`, $("#readouts"));
  parts.card.classList.add(`ch${number}`);
  const showHead = setUpHeadSwitch(parts, number);
  return ({ channels, outputs, unit }) => {
    const channel = channels[number - 1];
    const gauge = channel.gauge === "none" ? null : optionOf(`ch${number}.gauge`, channel.gauge);
    fill(parts.name, channelName(number));
    fill(parts.gauge, gauge?.label ?? "");
    showPressure(parts, channel, unit);
    fill(parts.volts, channel.volts == null ? "–" : `${channel.volts.toFixed(3)} V`);
    fill(parts.relay, `relay${number}` in outputs ? lamp(channel.relay) : "No output");
    showLimit(parts.lowName, parts.low, "Low", channel.low, unit);
    showLimit(parts.highName, parts.high, "High", channel.high, unit);
    showHead(channel);
  };
}

// The same for the one pressure from both heads, which is out of sight unless it is set up.
export function addCombinedReadout() {
  const parts = fromTemplate($("#readout"), "combined", $("#readouts"));
  parts.card.classList.add("combined");
  parts.name.textContent = "Combined";
  for (const unused of [parts.facts, parts.head, parts.doubt]) unused.remove();
  return ({ combined, unit }) => {
    parts.card.hidden = !combined;
    if (combined) showPressure(parts, combined, unit);
  };
}
