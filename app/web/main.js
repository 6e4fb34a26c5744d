// Ties the controls to the state, and the state to the views.

import { ask, attempt, newTurn } from "./api.js";
import { showPath, showTotals, yardstickText, yearsText } from "./charts.js";
import { byId, element, number, signed } from "./format.js";
import { MapView } from "./map.js";
import { showColumn, showSection } from "./profiles.js";
import { change, modelQuery, state } from "./state.js";

const SLIDERS = ["raise_m", "indexation", "warming_c", "lowest_drop_m"];
const CHOICES = ["mode", "weather_year", "infiltration", "sres"];
const MODES = { seasonal: "Seasonal levels (GHG, GLG)", ditch: "Ditch levels and weather", series: "Wells or heads" };
const HINTS = {
  column: "Click a cell to see its layers. Grey means no data.",
  section: "Click the two ends of a line.",
  region: "Click the region in which the changes should hold.",
  area: "Click the corners of the area in which the changes should hold, then finish it.",
};
const DRAWN_AREA = "\u0000drawn";
const DEFAULT_TARGET = -49;

const info = await (await fetch("api/info")).json();
let sketch = [];
let path;

const mode = () => state.mode ?? info.modes[0];
const tool = () => document.querySelector("[name=tool]:checked").value;
const target = () => Number(state.target ?? DEFAULT_TARGET);
const addOptions = (id, pairs) => byId(id).append(...pairs.map(([value, label]) => element("option", { value }, label)));

function showSlider(name) {
  const input = byId(name);
  const value = state[name] ?? (name === "indexation" ? info.indexation : 0);
  const words = value === null ? "as in the scenario"
    : input.dataset.unit === "%" ? `${Math.round(100 * value)} %` : `${value > 0 ? "+" : ""}${value} ${input.dataset.unit}`.replace("-", "−");
  input.value = value ?? 1;
  input.setAttribute("aria-valuetext", words);
  byId(`${name}-out`).value = words;
}

function showControls() {
  SLIDERS.forEach(showSlider);
  for (const name of CHOICES) byId(name).value = name === "mode" ? mode() : (state[name] ?? "");
  byId("year").value = byId("year-out").value = state.year ?? info.start_year;
  byId("region").lastChild.hidden = !state.polygon;
  byId("region").value = state.polygon ? DRAWN_AREA : (state.region ?? "");
  byId("view").value = state.view ?? info.views[0].view;
  byId("difference").checked = state.difference === "1";
  byId("target").value = target();
  byId("drop-row").hidden = mode() !== "seasonal";
  byId("weather-row").hidden = mode() !== "ditch";
  byId("infiltration").disabled = !info.modes.includes("ditch");
  byId("infiltration-hint").textContent = mode() === "ditch" ? ""
    : info.modes.includes("ditch") ? "A choice here switches to ditch levels and weather." : "Needs a scenario with ditch levels and weather.";
  byId("get-scenario").href = `api/scenario.toml?${modelQuery()}`;
  byId("get-totals").href = `api/totals.csv?${modelQuery()}`;
  byId("get-map").href = `api/map.tif?${modelQuery({ view: state.view, difference: state.difference })}`;
  byId("hint").textContent = HINTS[tool()] + (state.region ? " Other regions are shown faded." : "");
  byId("finish").hidden = tool() !== "area";
  byId("finish").disabled = sketch.length < 3;
  view.mark(sketch);
}

async function showDetails() {
  const closer = (name) => () => look({ [name]: null }, showDetails);
  const { at, line } = state;
  if (at) showColumn(await ask("column", { at }), info.has_processes, closer("at"));
  if (line) showSection(await ask("section", { line }), closer("line"));
  byId("column").hidden = !state.at;
  byId("section").hidden = !state.line;
}

const drawPath = () => path && showPath(path, info, byId("path-column").value, target());

/** The year first, since that is what the eye is on; then the path, its first years ahead of the rest. */
function refresh() {
  newTurn();
  byId("message").hidden = true;
  attempt(async () => {
    showControls();
    await Promise.all([ask("totals").then(showTotals), view.draw()]);
    await showDetails();
    for (const until of new Set([Math.min(info.start_year + 9, info.end_year), info.end_year])) {
      path = await ask("path", { until });
      drawPath();
    }
  });
}

function whatIf(values) {
  change(values);
  byId("solution").textContent = "";
  refresh();
}

/** A change of what is shown, not of what is computed. */
function look(values, task) {
  change(values);
  byId("message").hidden = true;
  showControls();
  return attempt(task);
}

function setMode(next, more = {}) {
  const idle = next === "ditch" ? { lowest_drop_m: null } : { infiltration: null, weather_year: null };
  whatIf({ mode: next === info.modes[0] ? null : next, ...idle, ...more });
}

function reveal(id, values) {
  look(values, async () => {
    await showDetails();
    byId(id).scrollIntoView({ block: "nearest" });
  });
}

function onMapClick(point) {
  const [west, south, east, north] = info.box;
  const isInside = point[0] >= west && point[0] < east && point[1] >= south && point[1] < north;
  if (tool() === "column" && isInside) {
    attempt(async () => {
      await ask("column", { at: point }); // a click beside the data must not stay in the state
      reveal("column", { at: point });
    });
  } else if (tool() === "region" && isInside) {
    attempt(async () => whatIf({ region: (await ask("column", { at: point })).region, polygon: null }));
  } else if (tool() === "section" && sketch.length === 1) {
    reveal("section", { line: [sketch.pop(), point] });
  } else if ((tool() === "section" || tool() === "area") && sketch.length < 100) {
    sketch.push(point);
    showControls();
  }
}

function meetTarget(event) {
  event.preventDefault();
  newTurn();
  byId("solution").textContent = "Searching…";
  attempt(async () => {
    const found = await ask("solve", { target: `${target() > 0 ? "+" : ""}${target()}%`, raise_m: null });
    whatIf({ raise_m: found.raise_m });
    const reached = `${number(found.value)} t CO₂e ${found.years[0] === found.years[1] ? "in" : "as"} ${yearsText(found.years)}, ${signed((100 * (found.value - found.baseline)) / Math.abs(found.baseline))} % on ${yardstickText(found)}`;
    byId("solution").textContent = found.met
      ? `A rise of ${found.raise_m} m meets it: ${reached}.`
      : `No rise of up to 1 m meets it. The best is ${found.raise_m} m: ${reached}.`;
  });
}

document.title = `peatvox: ${info.title}`;
byId("title").textContent = info.title;
byId("synthetic").hidden = !info.synthetic;
byId("last-year").textContent = info.end_year;
byId("mode-row").hidden = info.modes.length < 2;
Object.assign(byId("year"), { min: info.start_year, max: info.end_year });
addOptions("region", [...info.regions.map((name) => [name, name]), [DRAWN_AREA, "The drawn area"]]);
addOptions("mode", info.modes.map((name) => [name, MODES[name]]));
addOptions("weather_year", info.weather_years.map((year) => [year, year]));
addOptions("view", info.views.map((entry) => [entry.view, entry.label]));
const view = new MapView(info, onMapClick, () => attempt(() => view.draw()));

const on = (id, type, action) => byId(id).addEventListener(type, (event) => action(event.target.value, event));
for (const name of [...SLIDERS, "year", "sres", "weather_year"]) on(name, "input", (value) => whatIf({ [name]: value }));
on("mode", "input", (value) => setMode(value));
on("infiltration", "input", (value) => setMode("ditch", { infiltration: value }));
on("region", "input", (value) => value !== DRAWN_AREA && whatIf({ region: value, polygon: null }));
on("view", "input", (value) => look({ view: value }, () => view.draw()));
on("difference", "input", (_, event) => look({ difference: event.target.checked ? 1 : null }, () => view.draw()));
on("target", "change", (value) => look({ target: value }, drawPath));
on("path-column", "input", drawPath);
on("controls", "submit", (_, event) => meetTarget(event));
on("reset", "click", () => whatIf(Object.fromEntries(Object.keys(state).map((name) => [name, null]))));
on("finish", "click", () => whatIf({ polygon: sketch.splice(0), region: null }));
on("tools", "input", () => {
  sketch = [];
  showControls();
});
refresh();
