// Opens what the URL names, and turns each choice into a new URL.

import { $, address, askJson, chosenIn, complain, element, gate, link, narrow, row, view }
  from "./common.js";
import { chosenState, showFamily } from "./family.js";
import { showFits } from "./fits.js";
import { load, opening, showList, titleOf } from "./list.js";
import { pictureChoice, showPicture } from "./picture.js";

let current = null;

// A value down to the second digit of its error.
function rounded({ value, error }) {
  if (!value || !error) return String(value ?? "");
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2;
  return value.toPrecision(Math.min(Math.max(digits, 1), 15));
}

function errorText({ error }) {
  if (error === null) return "unknown";
  return error === 0 ? "input" : error.toExponential(1);
}

const breakable = (name) =>
  element("span", ...name.split(/(?<=_)/).flatMap((part) => [part, element("wbr")]));

async function fetched(kind, asked) {
  if (asked === undefined) throw new Error("This store is empty.");
  const routes = kind === "state" ? ["show", "contents", "ranges"] : ["scattering"];
  const answers = await Promise.all(routes.map((route) => askJson(route, { state: asked })));
  const [report, contents, families = []] = answers;
  return { kind, asked, name: report.name, system: report.system, report, contents, families };
}

function showRecord({ kind, name, report, contents, families }) {
  const title = contents?.title ?? `Scattering of ${titleOf(kind, name) ?? report.alias ?? name}`;
  $("title").textContent = title;
  document.title = `${title} – bsatlas`;
  $("full-name").textContent = report.alias ?? name;
  $("json").href = address(contents ? "show" : "scattering", { state: name });
  $("export").href = address("export", { state: name });
  $("export").hidden = !contents;
  $("measured").hidden = !report.measured;
  const rows = Object.entries(report.observables).map(([name, quantity]) => {
    const cells = [breakable(name), rounded(quantity), errorText(quantity), quantity.unit];
    const known = report.measured?.[name];
    const measured = known ? known.value + (known.error ? ` ± ${known.error}` : "") : "";
    return row(report.measured ? [...cells, measured] : cells);
  });
  $("observables").replaceChildren(...rows);
  $("notes").replaceChildren(...(report.notes ?? []).map((note) => element("li", note)));
  $("provenance").replaceChildren(...Object.entries(report.provenance).map((pair) => row(pair)));
  showFamily(families, report);
}

const show = gate("error", (found) => {
  if (found !== current || !found) showList(found);
  if (found && found !== current) showRecord(found);
  current = found;
  $("state").hidden = !found;
  if (!found) return;
  showPicture(found, view());
  showFits(found, view());
});

function follow() {
  const named = view();
  const { state, scattering } = named.state || named.scattering ? named : (opening() ?? {});
  const [kind, asked] = state || !scattering ? ["state", state] : ["scattering", scattering];
  const known = kind === current?.kind && asked === current.asked;
  show(known ? Promise.resolve(current) : fetched(kind, asked));
}

function change(choices) {
  location.hash = link({ state: current.asked, ...view(), ...choices });
}

async function start() {
  $("browse").open = !narrow.matches;
  const [store] = await Promise.all([askJson("store"), load()]);
  $("edition").textContent = `Edition: ${store.edition}.`;
  window.addEventListener("hashchange", follow);
  narrow.addEventListener("change", () => {
    $("browse").open = !narrow.matches;
    follow();
  });
  follow();
}

function leaveList() {
  if (narrow.matches) $("browse").open = false;
}

function moveInFamily() {
  const state = chosenState();
  if (state) change({ state });
}

document.addEventListener("submit", (event) => event.preventDefault());
$("name").addEventListener("input", () => showList());
$("search").addEventListener("submit", () => {
  if (!$("name").value.trim()) return;
  location.hash = link({ state: $("name").value.trim() });
  leaveList();
});
$("states").addEventListener("click", ({ target }) => target.closest("a") && leaveList());
$("family").addEventListener("change", moveInFamily);
$("choices").addEventListener("change", ({ target }) => change(pictureChoice(target, view())));
$("fit-choices").addEventListener("change", ({ target }) => {
  change({ [target.name]: chosenIn(target) });
});
start().catch((error) => complain("error", error.message));
