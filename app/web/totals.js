// The year's figures, for the chosen place with the whole beside it.

import { byId, element, fillTable, number, percentChange, say, signed } from "./format.js";
import { hasPlace, state } from "./state.js";

const HEADLINES = ["net_t_co2e", "oxidation_t_co2", "subsidence_mm"];

export const placeName = () => (state.polygon ? say("page.drawn") : (state.region ?? say("page.whole")));
export const subsidenceParts = (row) =>
  say("page.parts", ...["oxidation", "consolidation", "shrinkage", "deep"].map((part) => number(row[`${part}_mm`])));

const isSame = (value, before) => Math.abs(value - before) <= 1e-7 * Math.abs(before);

function tile(id, label, value, unit, note, whole) {
  return element("div", {},
    element("small", {}, label),
    element("strong", { id, "data-value": value.own, "data-whole": value.whole }, number(value.shown ?? value.own)), " ",
    element("span", { class: "unit" }, unit),
    element("small", { id: `${id}-note` }, note),
    hasPlace() ? element("small", { class: "whole" }, say("page.in_whole", whole)) : "");
}

function showHeadline(own, whole) {
  const change = ({ total, baseline }, column) => {
    const before = baseline.total[column];
    return isSame(total[column], before) ? "0 %" : before === 0 ? signed(total[column]) : `${signed(percentChange(total[column], before))}\u00a0%`;
  };
  const saved = ({ total, baseline }) =>
    (isSame(total.net_t_co2e, baseline.total.net_t_co2e) ? 0 : baseline.total.net_t_co2e - total.net_t_co2e);
  const sign = saved(own) < 0 ? -1 : 1;
  byId("headline").replaceChildren(
    element("h2", {}, say("page.headline", placeName(), number(own.total.area_ha), own.year)),
    tile("saved", say(sign > 0 ? "head.saved" : "head.added"), { own: saved(own), whole: saved(whole), shown: sign * saved(own) },
      say("head.net_t_co2e.unit"), "…", number(sign * saved(whole))),
    ...HEADLINES.map((column) => tile(column, say(`head.${column}`), { own: own.total[column], whole: whole.total[column] },
      say(`head.${column}.unit`),
      change(own, column) === "0 %" ? say("page.as_baseline") : say("page.on_baseline", change(own, column)),
      `${number(whole.total[column])} (${change(whole, column)})`)));
}

/** Once the path has come as far as the year. */
export function showSavedSoFar(path, year) {
  if (path.years.at(-1).year < year) return;
  const saved = path.years.reduce((sum, row, index) => sum + (row.year <= year ? path.baseline[index].net_t_co2e - row.net_t_co2e : 0), 0);
  byId("saved-note").textContent = say(saved < -0.05 ? "page.added_so_far" : "page.saved_so_far", number(Math.abs(saved) < 0.05 ? 0 : Math.abs(saved)), year);
  byId("saved-note").dataset.value = saved;
}

export function showTotals(own, whole) {
  showHeadline(own, whole);
  const rowOf = (totals, name) => totals.land_uses.find((row) => row.land_use === name);
  const cells = (label, row, before) => [
    label, ...["area_ha", "oxidation_t_co2", "net_t_co2e"].map((column) => number(row?.[column] ?? 0)),
    signed((row?.net_t_co2e ?? 0) - (before?.net_t_co2e ?? 0)),
  ];
  const names = [...new Set([...own.land_uses, ...own.baseline.land_uses].map((row) => row.land_use))];
  byId("totals-title").textContent = say("page.by_land_use", placeName());
  fillTable(byId("totals"), ["land_use", "area_ha", "oxidation_t_co2", "net_t_co2e", "change"].map((column) => say(`column.${column}`)), [
    ...names.map((name) => cells(say(`use.${name}`), rowOf(own, name), rowOf(own.baseline, name))),
    cells(say("column.total"), own.total, own.baseline.total),
    ...(hasPlace() ? [cells(say("page.whole"), whole.total, whole.baseline.total)] : []),
  ]);
  byId("totals").classList.toggle("beside-whole", hasPlace());
  fillTable(byId("methods"), ["method", "covers", "t_co2", "ch4_t"].map((column) => say(`column.${column}`)),
    own.methods.map((row) => [say(`method.${row.method}`), number(row.area_ha), number(row.t_co2), row.method === "habitat" ? number(row.t_ch4) : "–"]));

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
