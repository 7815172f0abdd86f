// The choice of a picture, and the picture.

import { $, ask, chosenIn, gate, narrow, offer } from "./common.js";

const FIELDS = ["vertex", "amplitude"];
const ON_CUT = " on the cut";
const AXES = [["p", "p, at Euclidean p₄"], ["p-at-p0", "p, at Minkowski p₀"],
  ["p4", "Euclidean p₄"], ["p0", "Minkowski p₀"]];
const FIXED = { p: "p4", "p-at-p0": "p0", p4: "p", p0: "p" };
const SCALES = [["", "automatic"], ["false", "linear"], ["true", "logarithmic"]];
const ALL = "all";
const WIDE = 1000;

const choices = $("choices").elements;
const image = $("plot");
let drawn = null;

const show = gate("plot-error", (answer) => {
  if (answer) {
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(answer.content);
    image.alt = answer.alt;
  } else {
    drawn = null;
  }
  image.hidden = !answer;
  image.setAttribute("aria-busy", false);
});

// A picture of many panels takes the room of the observables beside it.
image.addEventListener("load", () => {
  image.closest("section").classList.toggle("wide", image.naturalWidth > WIDE);
});

function pictures({ has, curves }) {
  return [
    ...FIELDS,
    ...(has.cut ? FIELDS.map((field) => field + ON_CUT) : []),
    "harmonics",
    ...[["residues", "residues"], ["light_front", "light front"], ["nakanishi", "Nakanishi sum"]]
      .filter(([name]) => has[name]),
    ...curves.map(({ curve, description }) => [curve, `${curve}: ${description.split(":")[0]}`]),
  ];
}

// Sets the controls from a view, and returns the picture's name and the parameters of /api/plot.
function follow(contents, view) {
  const name = offer(choices.what, pictures(contents), view.what);
  const what = name.replace(ON_CUT, "");
  const [field, cut] = [FIELDS.includes(what), what !== name];
  const curve = contents.curves.find(({ curve }) => curve === what);
  const pick = (key, options) => offer(choices[key], options, options.length ? view[key] : "");
  const when = (wanted, options) => (wanted ? options : []);

  const along = pick("along", when(field && !cut, AXES));
  const fixed = cut ? "p" : FIXED[along];
  choices.at.value = view.at ?? "";
  choices.at.closest("label").hidden = !fixed;
  choices.at.placeholder = fixed === "p" ? "default" : "0";
  choices.at.setAttribute("aria-label", `${fixed === "p" ? "Momentum" : "Energy"} in GeV`);
  $("fixed").textContent = fixed?.replace("4", "₄").replace("0", "₀");

  const single = ["harmonics", "nakanishi"].includes(what);
  const variants = curve?.variants ?? [];
  const variant = pick("variant", when(variants.length > 1, [...variants, ALL]));
  const basis = pick("basis", when(field || what === "residues", contents.bases));
  const query = [
    ["what", what],
    ["basis", contents.bases.length > 1 || view.basis ? basis : ""],
    ["component", pick("component", when(single, contents.components))],
    ["wave", pick("wave", when(curve?.models.length, [["", "nothing"], ...(curve?.models ?? [])]))],
    ["log", pick("log", SCALES)],
    ["cut", cut ? "feynman" : ""],
    ["along", along.replace("-at-p0", "")],
    [fixed, fixed && (view.at || (fixed === "p" ? "" : "0"))],
    ...(variant === ALL ? variants : [variant]).map((each) => ["variant", each]),
  ];
  $("caption").textContent = curve && variant === variants[0] ? curve.description : "";
  return [name, query.filter(([, value]) => value)];
}

export function showPicture({ name: state, contents }, view) {
  $("choices").hidden = !contents;
  $("caption").textContent = "";
  const [name, query] = contents ? follow(contents, view) : ["phases", [["what", "scattering"]]];
  query.push(["state", state], ...(narrow.matches ? [["across", 1]] : []));
  if (drawn === JSON.stringify(query)) return;
  drawn = JSON.stringify(query);
  image.setAttribute("aria-busy", true);
  const alt = `${name} of ${state}`;
  show(ask("plot", query).then(async (answer) => ({ alt, content: await answer.blob() })));
}

// What the view gains from a control that has changed. A value does not outlive its meaning.
export function pictureChoice(control, { what = FIELDS[0] }) {
  const lost = { what: ["variant", "wave", "log"], along: ["at"] }[control.name] ?? [];
  if (control.name === "what" && what.endsWith(ON_CUT) !== control.value.endsWith(ON_CUT)) {
    lost.push("at", "along");
  }
  return { ...Object.fromEntries(lost.map((key) => [key, ""])), [control.name]: chosenIn(control) };
}
