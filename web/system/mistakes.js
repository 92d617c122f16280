// What to do about a mistake that the controller has seen in a master's request.

const ILLEGAL_FUNCTION = 1;

const onTheWire = (meant) => (meant == null ? "" : ` On the wire, the value is at ${meant}.`);

function swappedWords({ order: sent }, { order }) {
  const first = "AB".includes(order[0]) ? "high" : "low";
  return (
    `The float's two words look swapped${sent ? ` (${sent})` : ""}. This controller takes ` +
    `${order}, so set the master to send the ${first} word first.`
  );
}

const ADVICE = {
  "one-based": ({ meant }) =>
    `The address is one off: some tools count from one, and others from zero.${onTheWire(meant)}`,
  prefixed: ({ meant }) =>
    `The address was sent with its 3xxxx or 4xxxx prefix.${onTheWire(meant)}`,
  "half-float": ({ meant }) =>
    `The request takes half of a float, which is two registers that go together.${onTheWire(meant)}`,
  "swapped-words": swappedWords,
  "write-only": () =>
    "On the classic map the limits can only be written. The extended map reads them back.",
  "read-only": () => "That register cannot be written. The limits are at 3010 to 3017.",
  "too-long": () => "The request runs past the end of its block of registers.",
  value: () =>
    "The register does not take that value. A limit is a float in mbar, and not negative.",
};

// `report` is the whole reply of /api/bus.
export function adviceFor(request, report) {
  if (request.code === ILLEGAL_FUNCTION && report.map === "classic") {
    return "The classic map reads with function 3 and writes with 16.";
  }
  return ADVICE[request.mistake]?.(request, report) ?? "";
}
