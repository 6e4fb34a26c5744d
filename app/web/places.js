// Finding a region: the search box, and the table of regions.

import { ask, attempt } from "./api.js";
import { button, byId, element, fillTable, info, number, say, when } from "./format.js";
import { state } from "./state.js";

const MOST_MATCHES = 8;
const PAGE_ROWS = 10;
const COLUMNS = { region: "region", area_ha: "area_ha", net_t_co2e: "net_t_co2e", saved_t_co2e: "saved", saved_t_co2e_per_ha: "saved_per_ha" };

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

export class Places {
  constructor(onChoice) {
    this.choose = onChoice;
    this.keys = info.regions.map(plain);
    this.order = { sort: "saved_t_co2e_per_ha", descending: 1, first: 0 };
    const search = byId("search");
    search.placeholder = say("page.search");
    search.addEventListener("input", () => this.showMatches(plain(search.value)));
    byId("finder").addEventListener("keydown", (event) => this.onKey(event));
    byId("earlier").addEventListener("click", () => this.reorder({ first: this.order.first - PAGE_ROWS }));
    byId("later").addEventListener("click", () => this.reorder({ first: this.order.first + PAGE_ROWS }));
    byId("finder").hidden = byId("ranking").hidden = !info.has_regions;
  }

  /** The name itself first, then those that start with it. */
  showMatches(typed) {
    const tests = [(key) => key === typed, (key) => key.startsWith(typed), (key) => key.includes(typed)];
    const names = [...new Set(tests.flatMap((test) => info.regions.filter((_, index) => test(this.keys[index]))))];
    const pick = (name) => () => {
      byId("search").value = "";
      byId("matches").hidden = true;
      this.choose(name);
    };
    const note = names.length === 0 ? say("page.no_match") : names.length > MOST_MATCHES ? say("report.more_rows", names.length - MOST_MATCHES) : "";
    byId("matches").replaceChildren(...names.slice(0, MOST_MATCHES).map((name) => button(name, pick(name))), element("small", {}, note));
    byId("matches").hidden = typed === "";
  }

  onKey(event) {
    const stops = [byId("search"), ...(byId("matches").hidden ? [] : byId("matches").querySelectorAll("button"))];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    if (step) event.preventDefault();
    if (event.key === "Enter" && event.target === stops[0]) stops[1]?.click();
    if (event.key === "Escape") byId("matches").hidden = true;
  }

  reorder(order) {
    Object.assign(this.order, order);
    attempt(() => this.showTable());
  }

  async showTable() {
    if (!info.has_regions) return;
    const { sort, descending, first } = this.order;
    const found = await ask("regions", { ...this.order, count: PAGE_ROWS });
    const focused = document.activeElement.dataset.sort;
    const header = Object.entries(COLUMNS).map(([column, label]) => button(
      say(`column.${label}`) + (column === sort ? " " + "▲▼"[descending] : ""),
      () => this.reorder({ sort: column, descending: column === sort ? 1 - descending : Number(column !== "region"), first: 0 }),
      { "data-sort": column }));
    fillTable(byId("regions"), header, found.rows.map((row) => [
      button(row.region, () => this.choose(row.region), { "aria-current": row.region === state.region }),
      ...Object.keys(COLUMNS).slice(1).map((column) => number(row[column])),
    ]));
    header.find((node) => node.dataset.sort === focused)?.focus();
    byId("regions-note").textContent = say(found.is_example ? "page.ranking_example" : "page.ranking_note", when(found.years));
    byId("pager").hidden = found.count <= PAGE_ROWS;
    byId("shown-rows").textContent = say("page.rows", first + 1, first + found.rows.length, found.count);
    byId("earlier").disabled = first === 0;
    byId("later").disabled = first + PAGE_ROWS >= found.count;
  }
}
