// What the settings are, and what the controller holds now.

import { Feed } from "./state.js";

export const schema = new Feed("/schema.json", { stampOf: () => null });
export const config = new Feed("/api/config");
export const device = new Feed("/api/device", {
  stampOf: ({ revision, warnings, errors, events }) => [revision, warnings, errors, events],
});
export const settingsReady = Promise.all([schema.ready, config.ready, device.ready]);

// The page that shows a setting. Whatever is not named here is on /system.
const HOMES = [
  [/^(ch\d\.(?!input)|relay\d\.|combined\.|analog\.source$|unit$)/, "live"],
  [/^(wifi\.|web\.|ethernet|ap\.always$)/, "wifi"],
];

export function settingsOfPage(name) {
  const homeOf = (key) => HOMES.find(([pattern]) => pattern.test(key))?.[1] ?? "system";
  return schema.value.filter(({ key }) => homeOf(key) === name);
}

export const settingOf = (key) => schema.value?.find((setting) => setting.key === key);

// The choices of a setting, each with at least a value and a label.
export function optionsOf({ options, accepted }) {
  return options ?? accepted.map((value) => ({ value, label: String(value) }));
}

// A terminal's name depends on the board, so an option's conditions count here.
export function optionOf(key, value, values = config.value) {
  const setting = settingOf(key);
  const holds = (when) =>
    Object.entries(when ?? {}).every(([other, allowed]) => allowed.includes(values?.[other]));
  return setting && optionsOf(setting).find((each) => each.value === value && holds(each.when));
}
