// The store's states, families and scattering records, grouped by system.

import { $, askJson, element, link } from "./common.js";
import { within } from "./family.js";

const SHOWN = 500;
const UNFOLDED = 10;
const HEADINGS = ["Named", "Any μ and B", "Scattering", "By their keys"];
const SYSTEMS = {
  deuteron: "Deuterons",
  meson: "Mesons",
  scalar: "Two scalars",
  "1s0": "Two fermions, ¹S₀",
  fermions: "Two fermions, other waves",
};

let items = [];
let current = null;

async function listed(route) {
  let found = [];
  let page;
  do {
    page = await askJson(route, { offset: found.length, limit: 10000 });
    found = found.concat(page[route]);
  } while (page[route].length && found.length < page.total);
  return found;
}

function stored(kind, { title, name, alias, system, mass }) {
  const named = alias || !title.startsWith(`${system}:`);
  const heading = kind === "scattering" ? 2 : named ? 0 : 3;
  // A name by itself comes before a name with keys. Among like names the lightest is first.
  const rank = 3 * heading + (title === system ? 0 : title.includes(":") ? 2 : 1);
  const choices = { [kind]: alias ?? name };
  return { kind, title, name, system, heading, rank, mass: heading ? 0 : mass, choices };
}

function ranged(family) {
  const [mu, binding] = [family.mu, family.binding].map(([low, high]) => {
    const middle = Math.sqrt(low * high);
    const round = Number(middle.toPrecision(1));
    return low <= round && round <= high ? round : middle;
  });
  const { title, system, keys } = family;
  const choices = { state: within(family, mu, binding) };
  return { kind: "family", title, name: keys, system, heading: 1, rank: 3, mass: 0, choices };
}

export async function load() {
  const asked = [listed("states"), askJson("ranges"), listed("scatterings")];
  const [states, families, scatterings] = await Promise.all(asked);
  const order = [...new Set([...Object.keys(SYSTEMS), ...states.map(({ system }) => system)])];
  const place = ({ system }) => order.indexOf(system);
  items = [
    ...states.map((entry) => stored("state", entry)),
    ...families.map(ranged),
    ...scatterings.map((entry) => stored("scattering", entry)),
  ].sort((a, b) => place(a) - place(b) || a.rank - b.rank || a.mass - b.mass);
}

// The deuteron, or else the best that the store has.
export const opening = () => (items.find(({ kind }) => kind === "state") ?? items[0])?.choices;

const isOpen = ({ kind, name }) => kind === current?.kind && name === current.name;

export const titleOf = (kind, name) => items.find((x) => x.kind === kind && x.name === name)?.title;

function entry(item) {
  const anchor = element("a", item.title);
  anchor.href = link(item.choices);
  anchor.setAttribute("aria-current", isOpen(item));
  return element("li", anchor);
}

const fold = (open, title, ...content) =>
  Object.assign(element("details", element("summary", title), ...content), { open });

function group(system, members, filtered) {
  const parts = HEADINGS.flatMap((text, index) => {
    const own = members.filter(({ heading }) => heading === index);
    const more = own.length > SHOWN ? [element("li", `and ${own.length - SHOWN} more`)] : [];
    const list = element("ul", ...own.slice(0, SHOWN).map(entry), ...more);
    const open = filtered || index === 0 || own.length <= UNFOLDED || own.some(isOpen);
    return own.length ? [fold(open, `${text} (${own.length})`, list)] : [];
  });
  return fold(filtered || system === current?.system, SYSTEMS[system] ?? system, ...parts);
}

export function showList(opened = current) {
  current = opened;
  const words = $("name").value.toLowerCase().split(/[\s,:]+/).filter(Boolean);
  const text = ({ title, name, kind }) => `${title} ${name} ${kind}`.toLowerCase();
  const found = items.filter((item) => words.every((word) => text(item).includes(word)));
  const groups = [...new Set(found.map(({ system }) => system))].map((system) => {
    const members = found.filter((item) => item.system === system);
    return group(system, members, words.length > 0);
  });
  $("states").replaceChildren(...groups);
  $("nothing").hidden = found.length > 0 || !words.length;
}
