// The totals, the methods and the path.

import { byId, element, fillTable, number, signed, spoken } from "./format.js";

const HEADLINES = [
  ["net_t_co2e", "Net greenhouse gases", "t CO₂e"],
  ["oxidation_t_co2", "Peat oxidation", "t CO₂"],
  ["subsidence_mm", "Mean subsidence", "mm"],
];
const PARTS = ["oxidation", "consolidation", "shrinkage", "deep"];

export function showTotals(totals) {
  const { total, baseline } = totals;
  byId("headline").replaceChildren(...HEADLINES.map(([column, label, unit]) => {
    const before = baseline.total[column];
    const isSame = Math.abs(total[column] - before) <= 1e-7 * Math.abs(before);
    const change = before === 0 ? `${signed(total[column])} ${unit}` : `${signed((100 * (total[column] - before)) / Math.abs(before))} %`;
    return element("div", {},
      element("small", {}, `${label}, ${totals.year}`),
      element("strong", { id: column, "data-value": total[column] }, number(total[column])), ` ${unit}`,
      element("small", {}, isSame ? "as the baseline" : `${change} on the baseline`));
  }));

  const netOf = (list, name) => list.find((row) => row.land_use === name)?.net_t_co2e ?? 0;
  const names = [...new Set([...totals.land_uses, ...baseline.land_uses].map((row) => row.land_use))];
  const cells = (label, row, before) => [
    label, ...["area_ha", "oxidation_t_co2", "net_t_co2e"].map((column) => number(row?.[column] ?? 0)),
    signed((row?.net_t_co2e ?? 0) - before),
  ];
  fillTable(byId("totals"), ["Land use", "Area, ha", "Oxidation, t CO₂", "Net, t CO₂e", "Change, t CO₂e"], [
    ...names.map((name) => cells(spoken(name), totals.land_uses.find((row) => row.land_use === name), netOf(baseline.land_uses, name))),
    cells("Total", total, baseline.total.net_t_co2e),
  ]);
  fillTable(byId("methods"), ["Method", "Covers, ha", "t CO₂", "t CH₄"],
    totals.methods.map((row) => [row.label, number(row.area_ha), number(row.t_co2), row.method === "habitat" ? number(row.t_ch4) : "–"]));

  byId("cautions").textContent = [
    "oxidation_mm" in total && `${subsidenceParts(total)} Oxidation's share is ${Math.round(100 * total.oxidation_share)} %.`,
    totals.skipped_ha > 0 && `${number(totals.skipped_ha)} ha are left out for want of an input.`,
    total.extrapolated_ha > 0 && `On ${number(total.extrapolated_ha)} ha of peatland the water lies deeper than 0.8 m, where the model extrapolates.`,
    ...totals.warnings,
  ].filter(Boolean).join(" ");
}

export const subsidenceParts = (row) => `Subsidence in mm: ${PARTS.map((part) => `${part} ${number(row[`${part}_mm`])}`).join(", ")}.`;

export const yearsText = ([first, last]) => (first === last ? `${first}` : `the mean of ${first} to ${last}`);

export const yardstickText = (found) => `${yearsText(found.baseline_years)} without measures${found.replays_weather ? ", under the same weather" : ""}`;

let chart;

export function showPath(path, info, column, targetPercent) {
  const line = (label, rows, colour, more) => ({
    label, data: rows.map((row) => ({ x: row.year, y: row[column] })), borderColor: colour, backgroundColor: colour,
    pointRadius: rows.length === 1 ? 3 : 0, borderWidth: 2, ...more,
  });
  const datasets = [line("What if", path.years, "#0072b2"), line("Baseline", path.baseline, "#555555", { borderDash: [6, 3] })];
  const { years, baseline: reference } = path.target;
  const averaged = path.years.filter((row) => row.year >= years[0] && row.year <= years[1]);
  if (averaged.length > 1 && averaged.at(-1).year === years[1]) {
    const mean = averaged.reduce((sum, row) => sum + row[column], 0) / averaged.length;
    datasets.push(line(`What if, ${yearsText(years)}`, years.map((year) => ({ year, [column]: mean })), "#003f63", { borderWidth: 4, order: -1 }));
  }
  if (column === "net_t_co2e") {
    const goal = reference + (Math.abs(reference) * targetPercent) / 100;
    const ends = (path.target.replays_weather ? years : [info.start_year, info.end_year]).map((year) => ({ year, [column]: goal }));
    datasets.push(line(`Target, ${String(targetPercent).replace("-", "−")} %`, ends, "#d55e00", { borderDash: [2, 2] }));
  }
  byId("path-note").textContent = column !== "net_t_co2e" ? "" : `The target is set against ${yardstickText(path.target)}.`
    + (years[0] === years[1] ? "" : ` Single years go up and down with the weather, so ${yearsText(years)} decides whether it is met.`);
  chart ??= new Chart(byId("path"), {
    type: "line",
    options: {
      animation: false, maintainAspectRatio: false, locale: "en-GB", interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: {
        legend: { position: "bottom", labels: { boxHeight: 1, boxWidth: 20 } },
        tooltip: { callbacks: { title: ([item]) => String(item.parsed.x), label: (item) => `${item.dataset.label}: ${number(item.parsed.y)}` } },
      },
      scales: {
        x: { type: "linear", min: info.start_year, max: info.end_year, ticks: { precision: 0, callback: (year) => String(year) } },
        y: { beginAtZero: true, ticks: { format: { notation: "compact" } } },
      },
    },
  });
  chart.data.datasets = datasets;
  chart.update();
  byId("path").dataset.until = path.years.at(-1).year;
}
