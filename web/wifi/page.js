// The WiFi page.

import { agree, consequencesOf } from "../common/consequences.js";
import { $, button, make } from "../common/dom.js";
import { Form } from "../common/form.js";
import { Failure } from "../common/request.js";
import { change } from "../common/session.js";
import { SettingsForm, saveSettings } from "../common/settings-form.js";
import { config, settingOf, settingsOfPage, settingsReady } from "../common/settings.js";
import { until } from "../common/state.js";
import { radio } from "./connection.js";

const TRY_TIMEOUT_MS = 300000;
const NETWORK = ["wifi.ssid", "wifi.password"];
const STATIC = ["wifi.ip", "wifi.netmask", "wifi.gateway", "wifi.dns"];
const DHCP = { "wifi.ip": "", "wifi.gateway": "", "wifi.dns": "" };
const BAR_DBM = [-90, -78, -67, -56];

class JoinForm extends SettingsForm {
  addressingEdited = false;

  constructor() {
    super($("#join"), { join: () => this.join(), forget: () => this.forget() });
    for (const [keys, box] of [
      [NETWORK, "#network"],
      [STATIC, "#static"],
    ]) {
      this.add(
        keys.map((key) => ({ ...settingOf(key), advanced: false })),
        $(box),
      );
    }
    const { addressing } = this.inputs;
    for (const key of STATIC) this.fields.get(key).applies = () => addressing.value === "static";
    addressing.oninput = () => {
      this.addressingEdited = true;
    };
    config.onValue(() => this.followAddressing());
    this.onRedraw = () => {
      // The saved password is used for the saved network alone.
      const password = this.fields.get("wifi.password");
      password.show();
      if (this.fields.get("wifi.ssid").differs) password.input.placeholder = "None";
      $("[value=forget]", this.element).hidden = !config.value["wifi.ssid"];
    };
    this.redraw();
  }

  followAddressing() {
    if (this.addressingEdited) return;
    this.inputs.addressing.value = config.value["wifi.ip"] ? "static" : "dhcp";
    this.redraw();
  }

  discardEdits() {
    this.addressingEdited = false;
    this.followAddressing();
    super.discardEdits();
  }

  pick({ ssid, secured }) {
    const name = this.fields.get("wifi.ssid");
    name.exact = ssid;
    name.type(ssid);
    (secured ? this.inputs["wifi.password"] : $(".primary", this.element)).focus();
  }

  // The result is shown from the radio's state, and not as this form's message.
  async join() {
    const isStatic = this.inputs.addressing.value === "static";
    const ssid = this.fields.get("wifi.ssid").value;
    if (!ssid) throw new Failure("enter the network's name, or scan for it", { key: "wifi.ssid" });
    if (isStatic && !this.fields.get("wifi.ip").value) {
      throw new Failure("enter the address, or choose DHCP", { key: "wifi.ip" });
    }
    await this.sendEdits(async (edits) => {
      await change("PUT", "/api/wifi", { ...edits, ...(isStatic ? {} : DHCP), "wifi.ssid": ssid });
      const ended = async () => {
        const state = await radio.refresh();
        return state && !state.trying && state;
      };
      const { tried } = await until(
        ended,
        TRY_TIMEOUT_MS,
        "the controller no longer answers here; look for it on the new network",
      );
      if (!tried) throw new Failure("the controller restarted during the try");
      if (tried.error) throw new Failure("nothing was changed");
      this.addressingEdited = false;
      await config.refresh();
    });
  }

  async forget() {
    const changes = { "wifi.ssid": "", "wifi.password": "" };
    await agree("Forget this network?", consequencesOf(changes), "Forget");
    await saveSettings(changes);
    this.discardEdits();
    return "Forgotten.";
  }
}

function networkButton(network, joinForm) {
  const { ssid, hex, rssi, secured } = network;
  const bars = BAR_DBM.map((level, i) =>
    make("i", { class: rssi >= level ? "lit" : "", style: `height:${25 * (i + 1)}%` }),
  );
  const element = button("", () => joinForm.pick(network));
  element.append(
    make("span", { class: "bars" }, ...bars),
    make("b", {}, ssid ?? `Not text: ${hex}`),
    make("small", {}, `${secured ? "" : "open · "}${rssi} dBm`),
  );
  element.disabled = ssid == null;
  return element;
}

function setUpScan(joinForm) {
  async function scan() {
    form.say("Scanning…");
    $("#networks").replaceChildren();
    const { networks } = await change("POST", "/api/wifi/scan");
    $("#networks").append(...networks.map((network) => networkButton(network, joinForm)));
    if (!networks.length)
      throw new Failure("no network was found; the controller sees 2.4 GHz only");
  }
  const form = new Form($("#scan"), { scan });
}

// Out of sight on a board that has none.
function setUpEthernet(settings) {
  const form = new SettingsForm($("#wired"));
  form.onRedraw = () => {
    form.element.hidden = form.fields.get("ethernet").element.hidden;
  };
  form.add(
    settings.map((each) => ({ ...each, advanced: false })),
    $("#wired .settings"),
  );
}

settingsReady.then(() => {
  setUpScan(new JoinForm());
  const others = settingsOfPage("wifi").filter(({ key }) => ![...NETWORK, ...STATIC].includes(key));
  const isWired = ({ key }) => key.startsWith("ethernet");
  new SettingsForm($("#names")).add(
    others.filter((each) => !isWired(each)),
    $("#names .settings"),
  );
  setUpEthernet(others.filter(isWired));
});
