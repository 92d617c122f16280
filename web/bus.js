// The bus panel: why a PLC gets no answer, in words.

import { $, chip, facts, make, poll } from "/common.js";
import { config } from "/forms.js";

const EVERY_MS = 2000;
const RECENT_REPORTS = 8;
const COUNTERS = ["requests", "exceptions", "broadcasts", "foreign", "garbled"];
const EXCEPTIONS = { 1: "illegal function", 2: "illegal address", 3: "illegal value", 4: "device failure", 6: "busy" };
const MISTAKES = {
  "one-based": "The address is one off. On the wire, pressure 1 is at 3000; tools that count from one call that 3001 or 43001.",
  prefixed: "The address was sent with its 3xxxx or 4xxxx prefix. On the wire, pressure 1 is at 3000.",
  "write-only": "On the classic map the limits can only be written. The extended map reads them back.",
  "read-only": "The pressures cannot be written. The limits are at 3010 to 3017.",
  "too-long": "The request runs past the end of its block of registers.",
  "half-float": "Each value is a float in two registers, so the quantity must be even.",
  "swapped-words": "The float's two words look swapped. Send the high word first (ABCD).",
  value: "A limit must be a finite pressure in mbar, and not negative.",
};

function refusalText({ function: code, start, count, code: exception, mistake }) {
  const where = start == null ? "" : ` at ${start}, quantity ${count}`;
  const advice = MISTAKES[mistake]
    ?? (exception == 1 && config["modbus.map"] == "classic" ? "The classic map reads with function 3 and writes with 16." : "");
  return `Last refused: function ${code}${where}, with exception ${exception} (${EXCEPTIONS[exception] ?? "other"}). ${advice}`;
}

// [tone, headline, explanation] for these counts.
function verdict({ requests, exceptions, broadcasts, foreign, garbled }, otherIds) {
  const line = `${config["modbus.baud"]} baud, 8${config["modbus.parity"][0].toUpperCase()}${config["modbus.stop_bits"]}`;
  const id = `ID ${config["modbus.id"]}`;
  if (requests && exceptions >= requests) return ["bad", "Refusing", `Requests arrive for ${id}, but all are refused.`];
  if (requests && garbled > requests / 10) return ["warn", "Noisy", `Requests for ${id} are answered, but many frames are garbled. Check termination, bias and shield.`];
  if (requests) return [exceptions ? "warn" : "good", "Answering", `Requests for ${id} at ${line} are answered.`];
  if (foreign) {
    const ids = otherIds.slice(0, 16).join(", ") + (otherIds.length > 16 ? " and more" : "");
    return ["warn", "Other IDs", `The line works, but its frames are only for ID ${ids}. This controller is ${id}.`];
  }
  if (broadcasts) return ["warn", "Broadcasts", `Only broadcasts (ID 0) arrive, and those are never answered. This controller is ${id}.`];
  if (garbled) return ["bad", "Garbled", `Only garbled frames arrive. Check the baud rate and parity (${line} here), and whether A and B are swapped.`];
}

export function watchBus() {
  let reports = [];
  poll("/api/bus", EVERY_MS, (report) => {
    // The counters start again with the device, and when ID or line settings change.
    if (COUNTERS.some((name) => report[name] < reports[reports.length - 1]?.[name])) reports = [];
    reports = [...reports, report].slice(-RECENT_REPORTS);
    const recent = Object.fromEntries(COUNTERS.map((name) => [name, report[name] - reports[0][name]]));
    const now = verdict(recent, report.other_ids);
    const earlier = verdict(report, report.other_ids);
    const silent = !now && reports.length == RECENT_REPORTS;
    const [tone, headline, text] = now ?? earlier
      ?? ["", "Silent", "Nothing has arrived. Check that the PLC is polling, the A and B wires, and the RX pin."];
    chip($("#bus .chip"), silent ? "" : tone, silent ? "Silent" : headline);
    const lines = [silent && earlier ? `The line is silent now. Earlier: ${text}` : text];
    if (report.refused) lines.push(refusalText(report.refused));
    if ($("#findings").textContent != lines.join("")) $("#findings").replaceChildren(...lines.map((line) => make("p", {}, line)));
    facts($("#counters"), {
      "To us": report.requests + report.broadcasts, Refused: report.exceptions, "Other IDs": report.foreign, Garbled: report.garbled,
    });
  });
}
