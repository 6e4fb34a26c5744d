// The year's figures, for the chosen place with the whole beside it.

import { byId, element, fillTable, number, say, signed, when } from "./format.js";
import { hasPlace, state } from "./state.js";

const HEADLINES = ["net_t_co2e", "oxidation_t_co2", "subsidence_mm"];

export const placeName = () => (state.polygon ? say("page.drawn") : (state.region ?? say("page.whole")));
export const subsidenceParts = (row) =>
  say("page.parts", ...["oxidation", "consolidation", "shrinkage", "deep"].map((part) => number(row[`${part}_mm`])));

const isSame = (figure) => figure.saved === 0 || Math.abs(figure.change_percent ?? 100) <= 1e-5;
/** A change on nothing has no percentage. */
const changeText = (figure) =>
  (isSame(figure) ? "0 %" : figure.change_percent === null ? signed(-figure.saved) : `${signed(figure.change_percent)}\u00a0%`);

function tile(id, label, value, unit, note, whole) {
  return element("div", {},
    element("small", {}, label),
    element("strong", { id, "data-value": value.own, "data-whole": value.whole }, number(value.shown ?? value.own)), " ",
    element("span", { class: "unit" }, unit),
    element("small", { id: `${id}-note` }, note),
    hasPlace() ? element("small", { class: "whole" }, say("page.in_whole", whole)) : "");
}

function headlineNotes(own) {
  const weather = own.by_weather;
  const note = (id, words, more = {}) => element("small", { id, class: "wide", ...more }, words);
  return [
    weather && note("weather-cost", say("head.weather_cost", signed(-weather.net_t_co2e.saved), changeText(weather.net_t_co2e), signed(-weather.subsidence_mm.saved)),
      { "data-value": -weather.net_t_co2e.saved }),
    own.differs_from_peat && note("peat-note", say("head.peat", number(own.total.peat_net_t_co2e), changeText(own.in_all.peat_net_t_co2e))),
    own.weather !== "steady" && note("weather-note", say(`years.${own.weather}`)),
  ].filter(Boolean);
}

function showHeadline(own, whole) {
  const change = (totals, column) => changeText(totals.in_all[column]);
  const saved = ({ by_measure: { net_t_co2e: figure } }) => (isSame(figure) ? 0 : figure.saved);
  const sign = saved(own) < 0 ? -1 : 1;
  const label = (sign > 0 ? "head.saved" : "head.added") + (own.by_weather ? "_by_measure" : "");
  byId("headline").replaceChildren(
    element("h2", {}, say("page.headline", placeName(), number(own.total.area_ha), when(own.years))),
    tile("saved", say(label), { own: saved(own), whole: saved(whole), shown: sign * saved(own) },
      say("head.net_t_co2e.unit"), "…", number(sign * saved(whole))),
    ...HEADLINES.map((column) => tile(column, say(`head.${column}`), { own: own.total[column], whole: whole.total[column] },
      say(`head.${column}.unit`),
      change(own, column) === "0 %" ? say("page.as_baseline") : say("page.on_baseline", change(own, column)),
      `${number(whole.total[column])} (${change(whole, column)})`)),
    ...headlineNotes(own));
}

/** Once the path has come as far as the year. */
export function showSavedSoFar(path, year) {
  const at = year - path.years[0].year;
  if (at >= path.years.length) return;
  const saved = path.saved_so_far[at];
  byId("saved-note").textContent = say(saved < -0.05 ? "page.added_so_far" : "page.saved_so_far", number(Math.abs(saved) < 0.05 ? 0 : Math.abs(saved)), year);
  byId("saved-note").dataset.value = saved;
  byId("weather-so-far")?.remove();
  if (path.saved_so_far_by_weather)
    byId("weather-cost")?.append(element("span", { id: "weather-so-far" }, ` ${say("head.weather_so_far", signed(-path.saved_so_far_by_weather[at]), year)}`));
}

export function showTotals(own, whole) {
  showHeadline(own, whole);
  const rowOf = (totals, name) => totals.land_uses.find((row) => row.land_use === name);
  const cells = (label, totals, pick) => {
    const change = (before) => signed((pick(totals)?.net_t_co2e ?? 0) - (pick(before)?.net_t_co2e ?? 0));
    return [
      label, ...["area_ha", "oxidation_t_co2", "net_t_co2e"].map((column) => number(pick(totals)?.[column] ?? 0)),
      change(totals.baseline), ...(totals.without_measure ? [change(totals.without_measure)] : []),
    ];
  };
  const columns = ["land_use", "area_ha", "oxidation_t_co2", "net_t_co2e", "change", ...(own.without_measure ? ["by_measure"] : [])];
  const names = [...new Set([...own.land_uses, ...own.baseline.land_uses].map((row) => row.land_use))];
  byId("totals-title").textContent = say("page.by_land_use", placeName());
  fillTable(byId("totals"), columns.map((column) => say(`column.${column}`)), [
    ...names.map((name) => cells(say(`use.${name}`), own, (totals) => rowOf(totals, name))),
    cells(say("column.total"), own, (totals) => totals.total),
    ...(hasPlace() ? [cells(say("page.whole"), whole, (totals) => totals.total)] : []),
  ]);
  byId("totals").classList.toggle("beside-whole", hasPlace());
  fillTable(byId("methods"), ["method", "covers", "t_co2", "t_co2_per_ha", "ch4_t"].map((column) => say(`column.${column}`)),
    own.methods_on_farmed_peat.map((row) => [
      say(`method.${row.method}`), number(row.area_ha), number(row.t_co2), number(row.t_co2 / row.area_ha),
      row.method === "habitat" ? number(row.t_ch4) : "–",
    ]));

  byId("supply").hidden = !("summer_supply_m3" in own.total);
  byId("supply").textContent = say("page.supply", number(own.total.summer_supply_m3), number(own.baseline.total.summer_supply_m3));
  byId("cautions").textContent = [
    own.total.area_ha === 0 && say("page.empty_place"),
    "oxidation_mm" in own.total ? subsidenceParts(own.total) : say("page.oxidation_alone"),
    whole.skipped_ha > 0 && say("caution.skipped", number(whole.skipped_ha)),
    own.total.extrapolated_ha > 0 && say("caution.extrapolated", number(own.total.extrapolated_ha)),
    ...whole.cautions.map((caution) => say(`caution.${caution.kind}`, number(caution.area_ha))),
  ].filter(Boolean).join(" ");
}
