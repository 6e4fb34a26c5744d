// Drawings of one column and of a section.

import { button, byId, element, exact, number, say, shape } from "./format.js";
import { subsidenceParts } from "./totals.js";

const SOILS = { peat: "#6b3f1d", clay: "#7fa89b", "sandy clay": "#bccfa0", sand: "#f0dc9a", "made ground": "#9a9a9a", mineral: "#c9c2ae" };
const SOIL_MAP_M = 1.2;
const WATER = "#0072b2";
const LOSS = "#d55e00";

const text = (x, y, words, anchor = "end") => shape("text", { x, y, "text-anchor": anchor }, words);
const box = (x, y, width, height, fill, more = {}) =>
  shape("rect", { x, y, width: Math.max(width, 0), height: Math.max(height, 0), fill, "shape-rendering": "crispEdges", ...more });
const key = (entries) =>
  element("div", { class: "key" }, ...entries.map(([label, colour]) => element("span", {}, element("i", { style: `background:${colour}` }), label)));

const heading = (words, onClose) => element("h2", {}, words, button(say("page.close"), onClose));
const soilKeys = (soils) => soils.map((soil) => [say(`soil.${soil}`), SOILS[soil]]);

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
  const parts = ticks(0, depth).map((metres) => text(34, y(metres) + 4, `${exact(metres)} m`));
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
  parts.push(text(120, 242, "0", "middle"), text(280, 242, say("profile.per_cm", number(mostPerCm))));
  return element("div", {},
    element("p", {}, element("b", {}, `${year.year}: `),
      say("profile.year", number(year.oxidation_t_co2_ha), number(water.mean), number(year.sunk_mm))),
    hasProcesses ? element("small", {}, subsidenceParts(year)) : "",
    shape("svg", { viewBox: "0 0 290 248", class: "drawing", role: "img", "aria-label": say("profile.drawing", year.year) }, ...parts));
}

export function showColumn(column, hasProcesses, onClose) {
  const uses = Object.entries(column.land_uses).sort((a, b) => b[1] - a[1]).map(([name, share]) => `${say(`use.${name}`)} ${Math.round(100 * share)} %`);
  const layers = column.horizons.map((horizon) => say("profile.horizon", say(`soil.${horizon.soil}`), exact(horizon.bottom_m.toFixed(1))));
  const depth = Math.max(1.4, ...column.years.map((year) => Math.min(year.sunk_mm / 1000 + 1.3, 6)));
  const mostPerCm = Math.max(0.01, ...column.years.flatMap((year) => year.layers.map(lossPerCm)));
  const soils = [...new Set(column.horizons.map((horizon) => horizon.soil))];
  const drawings = column.years.length === 0
    ? [element("p", {}, say(uses.length === 0 ? "profile.left_out" : "profile.idle"))]
    : [element("div", { class: "pair" }, ...column.years.map((year) => yearDrawing(year, column, depth, mostPerCm, hasProcesses))),
      key([...soilKeys(soils), [say("profile.oxidation"), LOSS], [say("profile.water"), WATER]])];
  byId("column").replaceChildren(
    heading(say("profile.column", column.x, column.y, column.region), onClose),
    element("p", {}, [
      say(column.knows_surface ? "profile.ground" : "profile.ground_unknown", number(column.surface_m), layers.join(", "), uses.join(", ") || "–"),
      column.assumes_depth ? say("profile.depth_assumed") : "",
    ].join(" ").trim()),
    ...drawings);
}

export function showSection(section, onClose) {
  // Known and unknown ground levels do not go in one drawing.
  const knowsSurface = section.columns.every((column) => column.knows_surface);
  const columns = section.columns.map((column) => (knowsSurface ? column : { ...column, surface_m: 0 }));
  const title = heading(say("profile.section", number(section.length_m / 1000)), onClose);
  if (columns.length === 0) return byId("section").replaceChildren(title, element("p", {}, say("profile.no_voxels")));
  const width = Math.max(byId("map").clientWidth, 300);
  const high = Math.max(...columns.map((column) => column.surface_m)) + 0.3;
  const low = Math.min(...columns.map((column) => column.surface_m - (column.horizons.at(-1)?.bottom_m ?? 0)));
  const x = (metres) => 40 + ((width - 44) * metres) / Math.max(section.length_m, 1);
  const y = (level) => 18 + (210 * (high - level)) / (high - low);
  const step = x(section.step_m) - x(0);
  const parts = ticks(low, high).map((level) => text(35, y(level) + 4, exact(level)));
  for (const column of columns) {
    const left = x(column.distance_m) - step / 2;
    const band = (top, bottom, fill) => box(left, y(column.surface_m - top), step + 0.5, y(column.surface_m - bottom) - y(column.surface_m - top), fill);
    parts.push(...column.horizons.map((horizon) => band(horizon.top_m, horizon.bottom_m, SOILS[horizon.soil])), band(0, column.sunk_m, LOSS));
    if (column.assumes_depth) parts.push(band(SOIL_MAP_M, column.horizons.at(-1)?.bottom_m ?? 0, "#ffffff99"));
    if (column.water_depth_m !== null) parts.push(box(left, y(column.surface_m - column.sunk_m - column.water_depth_m) - 1, step + 0.5, 2, "#56b4e9"));
  }
  parts.push(text(0, 10, knowsSurface ? "m NAP" : say("profile.from_ground"), "start"), text(40, 243, "A", "start"), text(width - 4, 243, "B"));
  const soils = [...new Set(columns.flatMap((column) => column.horizons.map((horizon) => horizon.soil)))];
  byId("section").replaceChildren(title,
    shape("svg", { viewBox: `0 0 ${width} 248`, class: "drawing", role: "img", "aria-label": say("profile.section_drawing") }, ...parts),
    key([...soilKeys(soils), [say("profile.sunk", section.year), LOSS], [say("profile.water_in", section.year), "#56b4e9"]]),
    columns.some((column) => column.assumes_depth) ? element("small", {}, say("profile.pale_assumed")) : "");
}
