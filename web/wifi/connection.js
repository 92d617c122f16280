// The state of the radio, and of the last try. All of it comes from the controller, so a reload
// or a second browser shows the same.

import { $, chip, facts, fill, make } from "../common/dom.js";
import { Feed } from "../common/state.js";
import { plainSentence, plainWords } from "../common/words.js";

const HELD_OFF =
  "The controller does not try again while a phone is on its access point, since " +
  "that would disturb the phone. Leave the access point, or press Try & Save.";

const ETHERNET = {
  failed: ["bad", "Its chip does not answer"],
  "no link": ["bad", "No link"],
  "no address": ["warn", "No address yet"],
  connected: ["good", "Connected"],
};

export const radio = new Feed("/api/wifi", {
  maxAgeMs: ({ trying, joining }) => (trying || joining ? 0 : 2500),
});

function headlineFor({ ssid, trying, joining, address }) {
  if (trying || (ssid && joining)) return ["warn", "Connecting"];
  if (address) return ["good", "Connected"];
  return ssid ? ["bad", "Not connected"] : ["", "Access point only"];
}

function problemText({ ssid, trying, address, error, unreached, held_off: heldOff }) {
  if (unreached && address && !trying) {
    return `Nobody has reached ${address} yet, so the access point stays on until someone does.`;
  }
  if (!ssid || trying || address) return "";
  const cause = error ? plainSentence(error) : "";
  if (heldOff) return `${cause} ${HELD_OFF}`;
  return cause && `${cause} The controller keeps trying.`;
}

// [tone, ...content]
function trialReport({ trying, confirm, tried }) {
  if (confirm) {
    const address = `http://${confirm.address}/wifi`;
    return [
      "warn",
      `Joined “${trying}”, but not saved yet. To keep this address, open `,
      make("a", { href: address, target: "_blank" }, address),
      ` from that network within ${confirm.seconds_left} s.`,
    ];
  }
  if (trying) return ["", `Trying “${trying}”…`];
  if (!tried) return [""];
  return tried.error
    ? ["bad", `The last try, “${tried.ssid}”, was not saved: ${plainWords(tried.error)}.`]
    : ["good", `The last try, “${tried.ssid}”, worked and was saved.`];
}

function showEthernet(ethernet) {
  chip($("#wired .chip"), ...(ETHERNET[ethernet?.state] ?? ["", "Off"]));
  facts($("#wired dl"), ethernet ? { Address: ethernet.address ?? "–" } : {});
}

radio.onValue((state) => {
  chip($("#chip"), ...headlineFor(state));
  facts($("#state"), {
    Network: state.trying || state.ssid || "None",
    Address: state.address ?? "–",
    Signal: state.rssi ? `${state.rssi} dBm` : "–",
    "Access point": state.ap_address ?? "Off",
  });
  showEthernet(state.ethernet);
  fill($("#problem"), problemText(state));
  const [tone, ...report] = trialReport(state);
  $("#last-try").className = tone;
  fill($("#last-try"), ...report);
});
