// A relay's rule as a sentence.

import { config, device } from "../common/settings.js";
import { pressureText, sourceName } from "../common/words.js";

// From what is saved, whatever a form may show. `owner` is the first part of the limits' keys.
export function ruleText(owner, modeKey, source) {
  const mode = config.value[modeKey];
  const keys = [`${owner}.low`, `${owner}.high`];
  const limits = keys.map((key) => config.value[key]).filter(Boolean);
  if (mode === "off") return "As saved, the relay stays open.";
  if (!limits.length) return "The relay stays open until a limit is saved.";
  if (keys.some((key) => device.value.out_of_range[key])) {
    return "The relay stays open while a limit lies outside the gauge's range.";
  }
  const ends = [Math.min(...limits), Math.max(...limits)];
  const [closes, opens] = mode === "below" ? ends : ends.reverse();
  const other = mode === "below" ? "above" : "below";
  const release = closes === opens ? `10 % ${other} that` : `at or ${other} ${pressureText(opens)}`;
  const subject = source ? ` with ${sourceName(source)}` : "";
  return (
    `As saved, the relay closes${subject} at or ${mode} ${pressureText(closes)}, ` +
    `and opens ${release}.`
  );
}
