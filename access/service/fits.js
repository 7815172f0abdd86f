// The tables of a component's rational fits and of its Nakanishi sum.

import { $, address, askJson, element, gate, offer, row } from "./common.js";

const FORMS = { "four-term": {}, precise: { precise: true }, nakanishi: { form: "nakanishi" } };
const choices = $("fit-choices").elements;

const digits = (value) => value?.toPrecision(8) ?? "";
const share = (value) => value.toExponential(1);
const sub = (text) => element("sub", text);
const sup = (text) => element("sup", text);

function rational(fits) {
  const terms = Math.max(...fits.map(({ a }) => a.length));
  const line = (title, cell) => [title, ...fits.map(cell)];
  const coefficient = (l) => line(element("span", "a", sub(l + 1)), ({ a }) => digits(a[l]));
  const chebyshev = ["T", sub("l−1"), "(2t − 1), with Chebyshev's T"];
  const term = fits[0].precise ? chebyshev : ["t", sup("l−1")];
  return {
    formula: [
      ...["g", sup("j"), "(p²) = t", sup("n/2"), " / (p² + b²) · Σ a", sub("l"), " ", ...term],
      ". Here t = p²/(p² + b²), and p is the four-dimensional radius in GeV. ",
      `The largest error is a fraction of the harmonic's peak, for p up to ${fits[0].p_max} GeV.`,
    ],
    head: line(fits[0].component, ({ j }) => `j = ${j}`),
    body: [
      line("degree n", ({ degree }) => degree),
      line("b, GeV", ({ b }) => digits(b)),
      ...Array.from({ length: terms }, (_, l) => coefficient(l)),
      line("peak", ({ peak }) => peak.toPrecision(4)),
      line("largest error", ({ max_error }) => share(max_error)),
    ],
  };
}

// The terms cancel, so they keep all their digits.
function nakanishi([{ formula, domain, weights, gamma, z, max_error }]) {
  return {
    formula: [`${formula}. The largest error is ${share(max_error)} of the peak, on ${domain}.`],
    head: ["n", "w", "gamma, GeV²", "z"],
    body: weights.map((weight, n) => [n + 1, weight, gamma[n], z[n]]),
  };
}

const show = gate("fit-error", (table) => {
  $("fit").hidden = !table;
  if (!table) return;
  $("formula").replaceChildren(...table.formula);
  $("fit-head").replaceChildren(row(table.head, "th"));
  $("fit-body").replaceChildren(...table.body.map((cells) => row(cells)));
});

let shown = null;

export function showFits({ name, contents }, view) {
  $("fits").hidden = !contents;
  if (!contents) return;
  const forms = Object.keys(FORMS).filter((form) => form !== "nakanishi" || contents.has.nakanishi);
  const form = offer(choices.fit, forms, view.fit);
  const component = offer(choices.fitted, contents.components, view.fitted);
  const options = Object.hasOwn(FORMS, form) ? FORMS[form] : { form };
  const query = { state: name, component, ...options };
  if (shown === address("fit", query)) return;
  $("fit-json").href = shown = address("fit", query);
  $("fit").hidden = true;
  show(askJson("fit", query).then(form === "nakanishi" ? nakanishi : rational));
}
