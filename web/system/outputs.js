// The outputs that are wired: their state, and a test of each.

import { agree } from "../common/consequences.js";
import { $, fill, lamp, make } from "../common/dom.js";
import { Form } from "../common/form.js";
import { Failure } from "../common/request.js";
import { change, signIn } from "../common/session.js";
import { config } from "../common/settings.js";
import { link, onStatus, until } from "../common/state.js";
import { outputName, valueText } from "../common/words.js";

const TEST_S = 3;
const TEST_TIMEOUT_MS = 15000;

function whatATestDoes(output) {
  if (!link.status) throw new Failure("the controller does not answer");
  const [now, then] = link.status.outputs[output] ? ["closed", "opens"] : ["open", "closes"];
  const pin = `pins.${output}`;
  return [
    `${outputName(output)} (${valueText(pin, config.value[pin])}) is ${now}. It ${then} for ` +
      `${TEST_S} s, whatever the pressure, and then follows its rule again.`,
    output.startsWith("enable") && then === "closes"
      ? "That switches the head on. A cathode can be harmed if its pressure is too high."
      : "Whatever is wired to it, such as a valve or a pump, switches too.",
  ];
}

async function testOutput(form, output) {
  await signIn();
  await agree(`Test ${outputName(output)}?`, whatATestDoes(output), "Switch it");
  await change("POST", "/api/outputs/test", { output });
  form.say("Testing…");
  await until(({ testing }) => !testing, TEST_TIMEOUT_MS, "the test was not seen to end");
  return `The test of ${outputName(output)} has ended.`;
}

function outputLine(output, { outputs, switchings, testing }) {
  const count = switchings[output];
  return make(
    "li",
    {},
    make("b", {}, outputName(output)),
    lamp(outputs[output]),
    make("button", { value: output, "aria-label": `Test ${outputName(output)}` }, "Test"),
    make(
      "small",
      {},
      testing === output
        ? "Under test"
        : `${count} ${count === 1 ? "closing" : "closings"} since the start`,
    ),
  );
}

export function watchOutputs() {
  const form = new Form($("#outputs"), { test: (output) => testOutput(form, output) });
  onStatus((status) => {
    const wired = Object.keys(status.outputs).sort((a, b) => rankOf(a).localeCompare(rankOf(b)));
    fill($("#outputs ul"), ...wired.map((output) => outputLine(output, status)));
    $("#outputs").hidden = !wired.length;
  });
}

// Relays first. The controller's JSON has no order.
const rankOf = (output) => output.replace("relay", "a");
