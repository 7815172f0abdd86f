// The page is a client of /api like any other. All that it shows goes in as text, never as markup.

export const $ = (id) => document.getElementById(id);
export const narrow = matchMedia("(max-width: 50rem)");
export const address = (route, query) => `api/${route}?${new URLSearchParams(query)}`;

// A view is the part of the URL after #. Controls change it, and the page follows it alone.
export const view = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export function link(choices) {
  const query = new URLSearchParams(Object.entries(choices).filter(([, value]) => value));
  return `#${String(query).replace(/%3A|%2C|%3D/g, decodeURIComponent)}`;
}

export async function ask(route, query = {}) {
  const response = await fetch(address(route, query));
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new Error(body.error ?? `the service answered ${response.status}`);
}

export const askJson = async (route, query) => (await ask(route, query)).json();

// Answers may arrive out of order. Of those that pass through one gate, only the latest is shown.
export function gate(errorId, show) {
  let latest = 0;
  return async (promise) => {
    const turn = ++latest;
    complain(errorId, null);
    const [answer, error] = await promise.then((found) => [found, null], (error) => [null, error]);
    if (turn !== latest) return;
    complain(errorId, error?.message);
    show(answer);
  };
}

export function complain(id, message) {
  $(id).textContent = message ?? "";
  $(id).hidden = !message;
}

export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export const row = (cells, tag = "td") => element("tr", ...cells.map((cell) => element(tag, cell)));

// The first option is the default. One that only the URL knows is added, for the service to refuse.
export function offer(select, options, chosen) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  if (chosen && !pairs.some(([value]) => value === chosen)) pairs.push([chosen, chosen]);
  select.replaceChildren(...pairs.map(([value, text]) => new Option(text, value)));
  select.value = chosen || pairs[0]?.[0];
  select.closest("label").hidden = pairs.length < 2;
  return select.value;
}

// What a control adds to the view: nothing while it is at its default.
export const chosenIn = (control) => (control.selectedIndex === 0 ? "" : control.value.trim());
