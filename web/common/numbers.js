// Numbers, pressures and times, as people type and read them.

import { make } from "./dom.js";

export const MBAR_PER = {
  mbar: 1,
  hPa: 1,
  Pa: 0.01,
  kPa: 10,
  Torr: 1.3332236842,
  mTorr: 1.3332236842e-3,
};

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const THOUSANDS_OR_DECIMALS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

// Null for text that is no number. "0,5" is a half, but "1,000" could be read in two ways.
export function toNumber(text) {
  const trimmed = text.trim().replaceAll("−", "-");
  const plain = THOUSANDS_OR_DECIMALS.test(trimmed) ? "" : trimmed.replace(",", ".");
  return NUMBER.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : null;
}

// { amount, unit, mbar }, or null. A unit after the number counts in place of `usualUnit`.
export function toPressure(text, usualUnit) {
  const [, digits, letters] = text.trim().match(/^(.*?)\s*([a-z]*)$/is);
  const wanted = (letters || usualUnit).toLowerCase();
  const unit = Object.keys(MBAR_PER).find((name) => name.toLowerCase() === wanted);
  const amount = toNumber(digits);
  return unit && amount != null ? { amount, unit, mbar: amount * MBAR_PER[unit] } : null;
}

export function numberText(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  return rounded && Math.abs(rounded) < 0.001 ? rounded.toExponential() : String(rounded);
}

// Four digits are more than any gauge resolves, and hide the rounding of the way through mbar.
export const amountText = (mbar, unit) => numberText(mbar / MBAR_PER[unit], 4);

export const withMinusSign = (number) => String(number).replace("-", "−");

// Nodes that show a pressure to three digits. With `exact`, trailing zeros are dropped.
export function pressureNodes(value, exact) {
  const [mantissa, power] = value.toExponential(2).split("e");
  const exponent = Number(power);
  const trimmed = (digits) => (exact ? String(Number(digits)) : digits);
  if (exponent === 3) return [value.toFixed(0)];
  if (exponent >= -1 && exponent < 3) {
    return [trimmed(Number(value.toPrecision(3)).toFixed(2 - exponent))];
  }
  const superscript = make("sup", {}, withMinusSign(exponent));
  return [trimmed(mantissa), make("span", { class: "power" }, "×10", superscript)];
}

// Unix seconds in the browser's time zone, as "14:05" and "25 Dec".
export const clockText = (seconds, timeStyle = "short") =>
  new Date(1000 * seconds).toLocaleTimeString("en-GB", { timeStyle });
export const dayText = (seconds) =>
  new Date(1000 * seconds).toLocaleDateString("en-GB", { day: "numeric", month: "short" });

// As "3 d 04:05:06".
export function durationText(seconds) {
  const days = Math.floor(seconds / 86400);
  const clock = [(seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60]
    .map((part) => String(Math.floor(part)).padStart(2, "0"))
    .join(":");
  return days ? `${days} d ${clock}` : clock;
}

// As "40 s" or "3 min".
export function roughDuration(seconds) {
  const [size, unit] = [
    [86400, "days"],
    [3600, "h"],
    [60, "min"],
  ].find(([length]) => seconds >= 2 * length) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}
