// Drawings of one column and of a section.

import { subsidenceParts } from "./charts.js";
import { byId, element, number, shape, spoken } from "./format.js";

const SOILS = { peat: "#6b3f1d", clay: "#7fa89b", "sandy clay": "#bccfa0", sand: "#f0dc9a", "made ground": "#9a9a9a", mineral: "#c9c2ae" };
const WATER = "#0072b2";
const LOSS = "#d55e00";

const text = (x, y, words, anchor = "end") => shape("text", { x, y, "text-anchor": anchor }, words);
const box = (x, y, width, height, fill, more = {}) =>
  shape("rect", { x, y, width: Math.max(width, 0), height: Math.max(height, 0), fill, "shape-rendering": "crispEdges", ...more });
const key = (entries) =>
  element("div", { class: "key" }, ...entries.map(([label, colour]) => element("span", {}, element("i", { style: `background:${colour}` }), label)));

function heading(words, onClose) {
  const close = element("button", { type: "button" }, "Close");
  close.addEventListener("click", onClose);
  return element("h2", {}, words, close);
}

function ticks(low, high) {
  const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].find((size) => (high - low) / size <= 8) ?? 100;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => Number(((first + index) * step).toFixed(1)));
}

const lossPerCm = (layer) => layer.oxidation_t_co2_ha / (100 * (layer.bottom_m - layer.top_m));

/** Depths count from the surface at the start, so that the later drawing shows the land sunk. */
function yearDrawing(year, column, depth, mostPerCm, hasProcesses) {
  const sunk = (year.sunk_mm - year.oxidation_mm - year.consolidation_mm - year.shrinkage_mm - year.deep_mm) / 1000;
  const y = (metres) => 26 + (200 * Math.min(Math.max(metres, -0.1), depth)) / depth;
  const parts = ticks(0, depth).map((metres) => text(34, y(metres) + 4, `${metres} m`));
  for (const horizon of column.horizons) parts.push(box(40, y(Math.max(horizon.top_m, sunk)), 70, y(horizon.bottom_m) - y(Math.max(horizon.top_m, sunk)), SOILS[horizon.soil]));
  for (const layer of year.layers) {
    const [top, height] = [y(sunk + layer.top_m), y(sunk + layer.bottom_m) - y(sunk + layer.top_m)];
    const mineral = column.horizons.find((horizon) => horizon.soil !== "peat" && horizon.bottom_m > layer.top_m + 0.01)?.soil ?? "mineral";
    parts.push(box(40, top, 70, height, SOILS[layer.organic_fraction >= 0.15 ? "peat" : mineral], { stroke: "#fff", "stroke-opacity": 0.25 }));
    parts.push(box(120, top, (160 * lossPerCm(layer)) / mostPerCm, height, LOSS));
  }
  const water = year.water_depth_m;
  parts.push(box(40, y(sunk + water.highest), 240, y(sunk + water.lowest) - y(sunk + water.highest), WATER, { opacity: 0.2 }));
  parts.push(box(40, y(sunk + water.mean) - 1, 240, 2, WATER));
  parts.push(text(120, 242, "0", "middle"), text(280, 242, `${mostPerCm.toPrecision(2)} t CO₂/ha per cm`));
  return element("div", {},
    element("p", {}, element("b", {}, `${year.year}: `),
      `${number(year.oxidation_t_co2_ha)} t CO₂/ha, water ${number(water.mean)} m deep, sunk ${number(year.sunk_mm)} mm by the year's end.`),
    hasProcesses ? element("small", {}, subsidenceParts(year)) : "",
    shape("svg", { viewBox: "0 0 290 248", class: "drawing", role: "img", "aria-label": `Layers, water table and oxidation in ${year.year}` }, ...parts));
}

export function showColumn(column, hasProcesses, onClose) {
  const uses = Object.entries(column.land_uses).sort((a, b) => b[1] - a[1]).map(([name, share]) => `${spoken(name)} ${Math.round(100 * share)} %`);
  const layers = column.horizons.map((horizon) => `${horizon.soil} to ${horizon.bottom_m.toFixed(1)} m`);
  const depth = Math.max(1.4, ...column.years.map((year) => Math.min(year.sunk_mm / 1000 + 1.3, 6)));
  const mostPerCm = Math.max(0.01, ...column.years.flatMap((year) => year.layers.map(lossPerCm)));
  const soils = [...new Set(column.horizons.map((horizon) => horizon.soil))];
  const drawings = column.years.length === 0
    ? [element("p", {}, uses.length === 0 ? "This cell is left out for want of an input." : "Nothing oxidises here: it is water, or has no peat within reach of the air.")]
    : [element("div", { class: "pair" }, ...column.years.map((year) => yearDrawing(year, column, depth, mostPerCm, hasProcesses))),
      key([...soils.map((soil) => [soil, SOILS[soil]]), ["oxidation", LOSS], ["mean water table, and its range", WATER]])];
  byId("column").replaceChildren(
    heading(`Column at x ${column.x}, y ${column.y} in ${column.region}`, onClose),
    element("p", {}, `Surface ${number(column.surface_m)} m NAP; ${layers.join(", ")}. Land use: ${uses.join(", ") || "unknown"}.`),
    ...drawings);
}

export function showSection(section, onClose) {
  const { columns } = section;
  const title = heading(`Section from A to B, ${number(section.length_m / 1000)} km`, onClose);
  if (columns.length === 0) return byId("section").replaceChildren(title, element("p", {}, "The line crosses no voxels."));
  const width = Math.max(byId("map").clientWidth, 300);
  const high = Math.max(...columns.map((column) => column.surface_m)) + 0.3;
  const low = Math.min(...columns.map((column) => column.surface_m - (column.horizons.at(-1)?.bottom_m ?? 0)));
  const x = (metres) => 40 + ((width - 44) * metres) / Math.max(section.length_m, 1);
  const y = (level) => 18 + (210 * (high - level)) / (high - low);
  const step = x(section.step_m) - x(0);
  const parts = ticks(low, high).map((level) => text(35, y(level) + 4, String(level).replace("-", "−")));
  for (const column of columns) {
    const left = x(column.distance_m) - step / 2;
    const band = (top, bottom, fill) => box(left, y(column.surface_m - top), step + 0.5, y(column.surface_m - bottom) - y(column.surface_m - top), fill);
    parts.push(...column.horizons.map((horizon) => band(horizon.top_m, horizon.bottom_m, SOILS[horizon.soil])), band(0, column.sunk_m, LOSS));
    if (column.water_depth_m !== null) parts.push(box(left, y(column.surface_m - column.sunk_m - column.water_depth_m) - 1, step + 0.5, 2, "#56b4e9"));
  }
  parts.push(text(0, 10, "m NAP", "start"), text(40, 243, "A", "start"), text(width - 4, 243, "B"));
  const soils = [...new Set(columns.flatMap((column) => column.horizons.map((horizon) => horizon.soil)))];
  byId("section").replaceChildren(title,
    shape("svg", { viewBox: `0 0 ${width} 248`, class: "drawing", role: "img", "aria-label": "Vertical section through the voxels" }, ...parts),
    key([...soils.map((soil) => [soil, SOILS[soil]]), [`sunk by ${section.year}`, LOSS], [`mean water table in ${section.year}`, "#56b4e9"]]));
}
