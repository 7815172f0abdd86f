// The page is a client of /api like any other. All that it shows goes in as text, never as markup.

const SHOWN_STATES = 500;
const FIELDS = ["vertex", "amplitude"];
const ON_CUT = " on the cut";

const $ = (id) => document.getElementById(id);
const choices = $("choices").elements;
const address = (route, query) => `api/${route}?${new URLSearchParams(query)}`;
const shown = (control) => !control.closest("label").hidden;
const link = (state) => `#${new URLSearchParams({ state })}`;

let states = [];
let total = 0;
let current = null;
// Answers may arrive out of order, so each checks that it is still the latest of its kind.
const latest = { state: 0, plot: 0 };

async function ask(route, query = {}) {
  const response = await fetch(address(route, query));
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new Error(body.error ?? `the service answered ${response.status}`);
}

const askJson = async (route, query) => (await ask(route, query)).json();

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const row = (cells) => element("tr", ...cells.map((cell) => element("td", cell)));

function complain(id, error) {
  $(id).textContent = error?.message ?? "";
  $(id).hidden = !error;
}

function offer(select, values) {
  const chosen = select.value;
  select.replaceChildren(...values.map((value) => new Option(value, value)));
  if (values.includes(chosen)) select.value = chosen;
}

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

function listStates() {
  const words = $("name").value.toLowerCase().split(/[\s,:]+/);
  const matches = ({ title, name }) => words.every((word) => `${title} ${name}`.includes(word));
  const items = states.filter(matches).slice(0, SHOWN_STATES).map(({ title, name }) => {
    const anchor = element("a", title);
    anchor.href = link(name);
    anchor.setAttribute("aria-current", name === current?.name);
    return element("li", anchor);
  });
  $("states").replaceChildren(...items);
  $("count").textContent = `${items.length} of ${total} stored states`;
}

function showState(state, contents) {
  $("title").textContent = contents.title;
  $("full-name").textContent = state.name;
  $("json").href = address("show", { state: state.name });
  $("export").href = address("export", { state: state.name });
  $("measured").hidden = !state.measured;
  const rows = Object.entries(state.observables).map(([name, quantity]) => {
    const cells = [name, rounded(quantity), errorText(quantity), quantity.unit];
    const known = state.measured?.[name];
    const measured = known ? known.value + (known.error ? ` ± ${known.error}` : "") : "";
    return row(state.measured ? [...cells, measured] : cells);
  });
  $("observables").replaceChildren(...rows);
  $("notes").replaceChildren(...(state.notes ?? []).map((note) => element("li", note)));
  $("provenance").replaceChildren(...Object.entries(state.provenance).map(row));
  offer(choices.what, [
    ...FIELDS,
    ...(contents.has.cut ? FIELDS.map((field) => field + ON_CUT) : []),
    "harmonics",
    ...["residues", "light_front", "nakanishi"].filter((name) => contents.has[name]),
    ...contents.curves.map((curve) => curve.curve),
  ]);
  offer(choices.basis, contents.bases);
  offer(choices.component, contents.components);
}

async function openState() {
  const turn = ++latest.state;
  const wanted = new URLSearchParams(location.hash.slice(1)).get("state") ?? states[0]?.name;
  try {
    if (wanted === undefined) throw new Error("This store lists no states.");
    const query = { state: wanted };
    const [state, contents] = await Promise.all([askJson("show", query), askJson("contents", query)]);
    if (turn !== latest.state) return;
    current = { name: state.name, curves: contents.curves };
    complain("error", null);
    showState(state, contents);
    $("plot").hidden = true;
    draw();
  } catch (error) {
    if (turn !== latest.state) return;
    current = null;
    complain("error", error);
  }
  $("state").hidden = !current;
  listStates();
}

async function draw() {
  const turn = ++latest.plot;
  const chosen = choices.what.value;
  const what = chosen.replace(ON_CUT, "");
  const kind = what !== chosen ? "cut" : FIELDS.includes(what) ? "field" : what;
  for (const label of document.querySelectorAll("[data-for]")) {
    label.hidden = !label.dataset.for.split(" ").includes(kind);
  }
  const curve = current.curves.find((known) => known.curve === what);
  const query = new URLSearchParams({ state: current.name, what });
  if (choices.log.value) query.set("log", choices.log.value);
  if (shown(choices.component)) query.set("component", choices.component.value);
  if (kind === "field") query.set(choices.kind.value, choices.energy.value);
  if (kind === "cut") query.set("cut", "feynman");
  if (kind === "cut") query.set("p", choices.p.value);
  if (shown(choices.basis) && choices.basis.length > 1) query.set("basis", choices.basis.value);
  for (const variant of curve?.variants ?? []) query.append("variant", variant);
  const usual = curve?.variants.length > 1 ? ` (the variant ${curve.variants[0]})` : "";
  $("caption").textContent = curve ? curve.description + usual : "";
  const image = $("plot");
  image.setAttribute("aria-busy", true);
  const answer = await ask("plot", query).then((response) => response.blob(), (error) => error);
  if (turn !== latest.plot) return;
  const failed = answer instanceof Error;
  complain("plot-error", failed ? answer : null);
  if (!failed) {
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(answer);
    image.alt = `${chosen} of ${query.get("state")}`;
  }
  image.hidden = failed;
  image.setAttribute("aria-busy", false);
}

async function start() {
  const store = await askJson("store");
  $("edition").textContent = `Edition: ${store.edition}.`;
  let page;
  do {
    page = await askJson("states", { offset: states.length, limit: 10000 });
    states = states.concat(page.states);
    total = page.total;
  } while (page.states.length && states.length < total);
  const families = await askJson("families");
  $("families").replaceChildren(...families.map((name) => element("li", name)));
  $("ranges").hidden = !families.length;
  await openState();
}

$("name").addEventListener("input", listStates);
$("search").addEventListener("submit", (event) => {
  event.preventDefault();
  if ($("name").value.trim()) location.hash = link($("name").value.trim());
});
$("choices").addEventListener("change", draw);
$("choices").addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("hashchange", openState);
start().catch((error) => complain("error", error));
