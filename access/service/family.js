// The choice of μ and B within a family.

import { $, complain } from "./common.js";

const SYMBOLS = { mu: "μ", binding: "B" };
const fields = $("family").elements;
const slider = (key) => fields[`${key}-slider`];
const holds = ([low, high], value) => low <= value && value <= high;

let family = null;

export const within = ({ keys }, mu, binding) => `${keys},mu=${mu},binding=${binding}`;

export function showFamily(families, state) {
  const at = { mu: state.parameters.mu, binding: state.observables.binding?.value };
  const holding = (each) => Object.keys(at).every((key) => holds(each[key], at[key]));
  family = families.find(holding) ?? families[0];
  $("family").hidden = !family;
  complain("family-error", null);
  for (const key of family ? Object.keys(SYMBOLS) : []) {
    const [low, high] = family[key];
    fields[key].value = Number(at[key].toPrecision(10));
    slider(key).value = Math.log(at[key] / low) / Math.log(high / low);
    $(`${key}-range`).textContent = `${low} to ${high} GeV`;
  }
}

// The name of the state that was chosen, or null after a refusal.
export function chosenState() {
  const values = Object.keys(SYMBOLS).map((key) => [key, Number(fields[key].value.trim() || NaN)]);
  const [key] = values.find(([key, value]) => !holds(family[key], value)) ?? [];
  const refusal = ([low, high]) =>
    `${SYMBOLS[key]} must be a number from ${low} to ${high} GeV in this family; got ` +
    `"${fields[key].value}". Beyond that range, use bsatlas solve.`;
  complain("family-error", key && refusal(family[key]));
  return key ? null : within(family, ...values.map(([, value]) => value));
}

for (const key of Object.keys(SYMBOLS)) {
  slider(key).addEventListener("input", () => {
    const [low, high] = family[key];
    const value = Number((low * (high / low) ** slider(key).value).toPrecision(2));
    fields[key].value = Math.min(Math.max(value, low), high);
  });
}
