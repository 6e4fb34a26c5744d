// Words and numbers in the page's language, and elements built without markup, so that users' names stay text.

const read = async (address) => (await fetch(address)).json();
const [texts, served] = await Promise.all([read("texts.json"), read("api/info")]);
export const info = served;
export const language = (new URLSearchParams(location.search).get("lang") ?? info.language) === "nl" ? "nl" : "en";

export const byId = (id) => document.getElementById(id);

/** A text of the table, with the values in its places. */
export const say = (key, ...values) => texts[key][language === "nl" ? 1 : 0].replace(/\{(\d)\}/g, (_, place) => values[place]);

function written(value, digits) {
  const text = value.toLocaleString("en-GB", { ...digits, useGrouping: Math.abs(value) >= 9995 });
  return text.replaceAll(",", "\u202f").replace(".", language === "nl" ? "," : ".").replace("-", "−");
}

export function number(value) {
  if (!Number.isFinite(value)) return "–";
  return Math.abs(value) < 5e-4 ? "0" : written(value, { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
}

export const signed = (value) => (value >= 5e-4 ? "+" : "") + number(value);
/** A setting or a tick: all its digits, and no more. */
export const exact = (value) => written(Number(value) + 0, { maximumFractionDigits: 6 });
export const when = ([first, last]) => say(first === last ? "when.year" : "when.mean", first, last);
export const percentChange = (value, before) => (100 * (value - before)) / Math.abs(before);

export function fillTexts() {
  document.documentElement.lang = language;
  for (const node of document.querySelectorAll("[data-text]")) node.textContent = say(node.dataset.text);
  for (const node of document.querySelectorAll("[data-label]")) node.setAttribute("aria-label", say(node.dataset.label));
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function button(words, onClick, attributes = {}) {
  const node = element("button", { type: "button", ...attributes }, words);
  node.addEventListener("click", onClick);
  return node;
}

export const fillMenu = (id, pairs) => byId(id).replaceChildren(...pairs.map(([value, label]) => element("option", { value }, label)));

export function fillTable(table, header, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  table.replaceChildren(row("th", header), ...rows.map((cells) => row("td", cells)));
}
