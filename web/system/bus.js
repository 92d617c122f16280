// The bus panel: why a PLC gets no answer, in words.

import { $, chip, facts, fill, make } from "../common/dom.js";
import { roughDuration } from "../common/numbers.js";
import { Feed } from "../common/state.js";
import { adviceFor } from "./mistakes.js";

const EVERY_MS = 1500;
const RECENT_S = 10;
const NOISY_SHARE = 0.1;
const MOST_IDS_SHOWN = 16;
const EXCEPTIONS = {
  1: "illegal function",
  2: "illegal address",
  3: "illegal value",
  4: "device failure",
  6: "busy",
};
const NOTHING =
  "Nothing has arrived. Check that the PLC is polling, the A and B wires, and the RX pin.";

const placeText = ({ start, count }) => (start == null ? "" : ` at ${start}, quantity ${count}`);

function refusalText(refused, report) {
  return (
    `Last refused, ${roughDuration(refused.age_s)} ago: function ${refused.function}` +
    `${placeText(refused)}, with exception ` +
    `${refused.code} (${EXCEPTIONS[refused.code] ?? "other"}). ${adviceFor(refused, report)}`
  );
}

function doubtText(doubtful, report) {
  return (
    `Answered ${roughDuration(doubtful.age_s)} ago, but probably a mistake: ` +
    `a read${placeText(doubtful)}. ${adviceFor(doubtful, report)}`
  );
}

// [tone, headline, text] for the kinds of frame that `heard(counter)`, or null if there are none.
function verdict(report, heard) {
  const { id, baud, parity, stop_bits: stopBits, requests, exceptions, garbled } = report;
  const line = `${baud} baud, 8${parity[0].toUpperCase()}${stopBits}`;
  const ours = `This controller is ID ${id}.`;
  if (heard("requests")) {
    const answered = `Requests for ID ${id} at ${line} are answered`;
    if (exceptions >= requests) {
      return ["bad", "Refusing", `Requests arrive for ID ${id}, but all are refused.`];
    }
    if (heard("garbled") && garbled > requests * NOISY_SHARE) {
      const advice = "Check termination, bias and shield.";
      return ["warn", "Noisy", `${answered}, but many frames are garbled. ${advice}`];
    }
    return heard("exceptions")
      ? ["warn", "Answering", `${answered}, some with a refusal.`]
      : ["good", "Answering", `${answered}.`];
  }
  if (heard("foreign")) {
    const more = report.other_ids.length > MOST_IDS_SHOWN ? " and more" : "";
    const ids = report.other_ids.slice(0, MOST_IDS_SHOWN).join(", ") + more;
    return ["warn", "Other IDs", `The line works, but its frames are only for ID ${ids}. ${ours}`];
  }
  if (heard("broadcasts")) {
    const text = "Only broadcasts (ID 0) arrive, and those are never answered.";
    return ["warn", "Broadcasts", `${text} ${ours}`];
  }
  if (heard("garbled")) {
    const advice = `Check the baud rate and parity (${line} here), and whether A and B are swapped.`;
    return ["bad", "Garbled", `Only garbled frames arrive. ${advice}`];
  }
  return null;
}

function presentVerdict(report) {
  const ages = Object.values(report.ages).filter((age) => age != null);
  if (!ages.length) return ["", "Silent", NOTHING];
  const quiet = Math.min(...ages);
  // What was heard around the last frame, however long ago that was.
  const last = verdict(report, (counter) => (report.ages[counter] ?? Infinity) <= quiet + RECENT_S);
  if (last && quiet <= RECENT_S) return last;
  const before = last ? ` Before that: ${last[2]}` : "";
  return ["", "Silent", `Nothing has arrived for ${roughDuration(quiet)}.${before}`];
}

function showBus(report) {
  const [tone, headline, text] = presentVerdict(report);
  const { refused, doubtful } = report;
  const lines = [
    text,
    refused && refusalText(refused, report),
    doubtful && doubtText(doubtful, report),
  ];
  chip($("#bus .chip"), tone, headline);
  fill($("#findings"), ...lines.filter(Boolean).map((line) => make("p", {}, line)));
  facts($("#counters"), {
    "To us": report.requests + report.broadcasts,
    Refused: report.exceptions,
    "Other IDs": report.foreign,
    Garbled: report.garbled,
  });
}

export function watchBus() {
  new Feed("/api/bus", { maxAgeMs: () => EVERY_MS }).onValue(showBus);
}
