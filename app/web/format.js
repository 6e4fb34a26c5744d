// Numbers as text, and elements built without markup, so that users' names stay text.

export const byId = (id) => document.getElementById(id);
export const spoken = (name) => name.replaceAll("_", " ");

export function number(value) {
  const size = Math.abs(value);
  if (size < 0.005) return "0";
  const digits = size >= 100 ? 0 : size >= 10 ? 1 : 2;
  return value
    .toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits })
    .replaceAll(",", "\u202f")
    .replace("-", "−");
}

export const signed = (value) => (value >= 0.005 ? "+" : "") + number(value);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function fillTable(table, header, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  table.replaceChildren(row("th", header), ...rows.map((cells) => row("td", cells)));
}
