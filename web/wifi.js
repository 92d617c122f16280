// The WiFi page.

import { $, change, chip, facts, failure, make, peek, poll, sentence, sleep, start } from "/common.js";
import { build, config, edits, field, loadSettings, onSubmit, refresh, say } from "/forms.js";

const join = $("#join");

function showState(state) {
  const name = state.trying || state.ssid;
  chip($("#chip"), ...state.trying || (name && state.joining) ? ["warn", "Connecting"]
    : state.address ? ["good", "Connected"] : name ? ["bad", "Not connected"] : ["", "Access point only"]);
  facts($("#state"), {
    Network: name || "None",
    Address: state.address ?? "–",
    Signal: state.rssi ? `${state.rssi} dBm` : "–",
    "Access point": state.ap_address ?? "Off",
  });
  $("#problem").textContent = state.error && !state.trying
    ? `${sentence(state.error)} The controller tries again while nobody is using its access point.` : "";
}

// The saved password is used for the saved network alone.
function showWhichPassword() {
  const { input, remove } = field("wifi.password");
  input.placeholder = remove.parentNode.hidden || field("wifi.ssid").edited ? "None" : "Unchanged";
}

function networkButton({ ssid, hex, rssi, secured }) {
  const bars = [-90, -78, -67, -56].map((level, i) =>
    make("i", { class: rssi >= level ? "lit" : "", style: `height:${25 * (i + 1)}%` }));
  const button = make("button", { type: "button" },
    make("span", { class: "bars" }, ...bars),
    make("b", {}, ssid ?? `Not text: ${hex}`),
    make("small", {}, `${secured ? "" : "open · "}${rssi} dBm`));
  button.disabled = ssid == null;
  button.onclick = () => {
    field("wifi.ssid").input.value = ssid;
    showWhichPassword();
    (secured ? field("wifi.password").input : $(".primary", join)).focus();
  };
  return button;
}

async function scan() {
  say($("#scan"), "Scanning…");
  const { networks } = await change("POST", "/api/wifi/scan");
  $("#networks").replaceChildren(...networks.map(networkButton));
  say($("#scan"), "");
  if (!networks.length) throw failure("no network was found; the controller sees 2.4 GHz only");
}

async function tryNetwork() {
  const settings = { ...edits(join), "wifi.ssid": field("wifi.ssid").value };
  if (join.addressing.value == "dhcp") Object.assign(settings, { "wifi.ip": "", "wifi.gateway": "", "wifi.dns": "" });
  else if (!field("wifi.ip").value) throw failure("enter the address, or choose DHCP", { key: "wifi.ip" });
  await change("PUT", "/api/wifi", settings);
  say(join, "Trying…");
  for (const began = Date.now(); Date.now() - began < 90000; await sleep(500)) {
    const state = await peek("/api/wifi");
    if (!state || state.trying) continue;
    showState(state);
    if (!state.tried || state.tried.error) throw failure(`not saved: ${state.tried?.error ?? "the controller restarted"}`);
    await refresh(join);
    return `Connected and saved. The controller is at ${state.address}.`;
  }
  throw failure("the controller no longer answers here; look for it on the new network");
}

async function save(form, settings) {
  await change("PATCH", "/api/config", settings);
  await refresh(form);
  return "Saved.";
}

start();
poll("/api/wifi", 1500, showState);
loadSettings().then(() => {
  build(document.body);
  field("wifi.ssid").input.oninput = showWhichPassword;
  join.addressing.value = config["wifi.ip"] ? "static" : "dhcp";
  (join.addressing.onchange = () => { $("#static").hidden = join.addressing.value == "dhcp"; })();
  onSubmit(join, (action) => action == "forget" ? save(join, { "wifi.ssid": "", "wifi.password": "" }) : tryNetwork());
  onSubmit($("#scan"), scan);
  onSubmit($("#names"), () => save($("#names"), edits($("#names"))));
});
