// The controller speaks in keys and mbar. People read labels, and their own unit.

import { amountText, numberText } from "./numbers.js";
import { config, optionOf, settingOf } from "./settings.js";

const KEY = String.raw`[a-z][a-z\d]*\.[a-z][a-z\d_]*`;
const NAMED = new RegExp(
  String.raw`\b(?:(${KEY})|((?:relay|enable)\d)|(?:[Hh]ead|[Cc]hannel) (\d))\b`,
  "g",
);
const AMOUNT = String.raw`\d+(?:\.\d+)?(?:e[+-]?\d+)?`;
const IN_MBAR = new RegExp(`(?:(${AMOUNT})( to | and ))?(${AMOUNT}) mbar\\b`, "g");

export function sentence(text) {
  const ended = /[.?…]$/.test(text) ? text : `${text}.`;
  return ended[0].toUpperCase() + ended.slice(1);
}

export const channelName = (number) => config.value?.[`ch${number}.name`] || `CH ${number}`;

export const otherChannel = (number) => 3 - number;

// For "ch1", "ch2" or "combined".
export const sourceName = (source) =>
  source === "combined" ? "Combined" : channelName(source.slice(2));

// For "relay1", "enable2", "healthy" and so on.
export function outputName(output) {
  const [, kind, number] = output.match(/^(\D+)(\d*)$/);
  if (kind === "relay") return `Relay ${number}`;
  return kind === "enable" ? `Enable of ${channelName(number)}` : "Healthy contact";
}

export function pressureText(mbar, unit = config.value.unit) {
  return `${amountText(mbar, unit)} ${unit}`;
}

// A setting's label, with what it belongs to where several have the same.
export function labelOf(key) {
  const { label } = settingOf(key);
  const [, part, number] = key.match(/^(ch|relay)(\d)\./) ?? [];
  if (!part || /\d/.test(label)) return withNames(label);
  return `${label} (${part === "ch" ? channelName(number) : `relay ${number}`})`;
}

// `values` are the settings among which it stands, if not the present ones.
export function valueText(key, value, values) {
  const { kind, unit, options } = settingOf(key);
  if (value == null || value === "") return "none";
  if (kind === "flag") return value ? "on" : "off";
  if (options || kind === "choice") return optionOf(key, value, values)?.label ?? String(value);
  if (typeof value !== "number") return `“${value}”`;
  return unit === "mbar" ? pressureText(value) : `${numberText(value)} ${unit ?? ""}`.trim();
}

function plainName(found, key, output, channel) {
  if (key) return settingOf(key) ? `“${labelOf(key)}”` : key;
  if (output) return outputName(output);
  const name = config.value?.[`ch${channel}.name`];
  return name ? `${found} (${name})` : found;
}

// "Head 1" becomes "Head 1 (Foreline)", once it has that name.
export const withNames = (text) => text.replace(NAMED, plainName);

// A sentence for each of these settings that would change.
export function differences(changes) {
  const after = { ...config.value, ...changes };
  return Object.keys(changes)
    .filter((key) => settingOf(key) && changes[key] !== config.value[key])
    .map((key) => [key, valueText(key, config.value[key]), valueText(key, after[key], after)])
    .filter(([, old, fresh]) => old !== fresh)
    .map(([key, old, fresh]) => `${labelOf(key)} goes from ${old} to ${fresh}.`);
}

// Any text from the controller goes through here before it is shown.
export function plainWords(text, unit = config.value?.unit ?? "mbar") {
  return text
    .replace(IN_MBAR, (all, first, between, last) => {
      const start = first ? amountText(Number(first), unit) + between : "";
      return start + pressureText(Number(last), unit);
    })
    .replace(/,? or null\b/, ", or empty")
    .replace(NAMED, plainName);
}

export const plainSentence = (text, unit) => sentence(plainWords(text, unit));
