// The path through the years.

import { byId, exact, info, number, say, when } from "./format.js";
import { placeName } from "./totals.js";

export const yardstickText = (found) => say(found.replays_weather ? "page.yardstick_replayed" : "page.yardstick", when(found.baseline_years));

const WEATHER = "#e69f00";

const line = (label, rows, column, colour, more) => ({
  label, data: rows.map((row) => ({ x: row.year, y: row[column] })), borderColor: colour, backgroundColor: colour,
  pointRadius: rows.length === 1 ? 3 : 0, borderWidth: 2, ...more,
});

function linesOf(path, column, targetPercent) {
  if (column === "saved_so_far") {
    const rows = (sums) => sums.map((sum, index) => ({ year: path.years[index].year, [column]: sum }));
    return [
      line(say("page.by_measure"), rows(path.saved_so_far), column, "#0072b2"),
      ...(path.without_measure ? [line(say("page.without_measure"), rows(path.saved_so_far_by_weather), column, WEATHER)] : []),
    ];
  }
  const lines = [
    line(say("page.what_if"), path.years, column, "#0072b2"),
    line(say("page.baseline"), path.baseline, column, "#555555", { borderDash: [6, 3] }),
    ...(path.without_measure ? [line(say("page.without_measure"), path.without_measure, column, WEATHER)] : []),
  ];
  const { years, baseline: reference } = path.target;
  const averaged = path.years.filter((row) => row.year >= years[0] && row.year <= years[1]);
  if (averaged.length > 1 && averaged.at(-1).year === years[1]) {
    const mean = averaged.reduce((sum, row) => sum + row[column], 0) / averaged.length;
    lines.push(line(say("page.mean_line", ...years), years.map((year) => ({ year, [column]: mean })), column, "#003f63", { borderWidth: 4, order: -1 }));
  }
  if (column === "net_t_co2e" && targetPercent !== null) {
    const goal = reference + (Math.abs(reference) * targetPercent) / 100;
    const ends = (path.target.replays_weather ? years : [info.start_year, info.end_year]).map((year) => ({ year, [column]: goal }));
    lines.push(line(say("page.target_line", exact(targetPercent)), ends, column, "#d55e00", { borderDash: [2, 2] }));
  }
  return lines;
}

const charts = {};

function draw(id, lines) {
  charts[id] ??= new Chart(byId(id), {
    type: "line",
    options: {
      animation: false, maintainAspectRatio: false, interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: {
        legend: { display: id === "path", position: "bottom", labels: { boxHeight: 1, boxWidth: 20 } },
        tooltip: { callbacks: { title: ([item]) => String(item.parsed.x), label: (item) => `${item.dataset.label}: ${number(item.parsed.y)}` } },
      },
      scales: {
        x: { type: "linear", min: info.start_year, max: info.end_year, ticks: { precision: 0, callback: (year) => String(year) } },
        y: { beginAtZero: true, ticks: { maxTicksLimit: 6, callback: (value) => exact(value) } },
      },
    },
  });
  charts[id].data.datasets = lines;
  charts[id].update();
}

export function showPath(whole, column, targetPercent) {
  const path = whole.place ?? whole;
  const { years } = path.target;
  byId("path-title").textContent = say("page.path", placeName(), info.end_year);
  byId("path-note").textContent = column !== "net_t_co2e" ? ""
    : `${say("page.target_note", yardstickText(path.target))} ${years[0] === years[1] ? "" : say("page.weather_note", ...years)}`;
  draw("path", linesOf(path, column, targetPercent));
  byId("whole-path").hidden = !whole.place;
  if (whole.place) draw("path-of-whole", linesOf(whole, column, null));
  byId("path").dataset.until = path.years.at(-1).year;
}
