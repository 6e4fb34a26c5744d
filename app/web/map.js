// The map: the server draws what is in view, and Leaflet moves it. Coordinates are RD metres.

import { ask } from "./api.js";
import { byId, element } from "./format.js";
import { points, state } from "./state.js";

const place = ([x, y]) => L.latLng(y, x);
const INK = "#0b1f2a";

export class MapView {
  constructor(info, onClick, onMove) {
    this.info = info;
    this.images = {};
    this.drawn = 0;
    const [west, south, east, north] = info.box;
    const whole = L.latLngBounds(place([west, south]), place([east, north]));
    this.map = L.map("map", {
      crs: L.CRS.Simple, minZoom: -12, maxZoom: 1, zoomSnap: 0.1, attributionControl: false, doubleClickZoom: false,
      zoomAnimation: false, maxBounds: whole.pad(1),
    }).fitBounds(whole);
    L.control.scale({ imperial: false }).addTo(this.map);
    this.map.createPane("values").style.zIndex = 300;
    this.map.createPane("regions").style.zIndex = 350;
    this.marks = L.layerGroup().addTo(this.map);
    const click = ({ lng, lat }) => onClick([Math.round(lng), Math.round(lat)]);
    this.map.on("click", (event) => click(event.latlng)).on("moveend", onMove);
    const frame = byId("map");
    frame.addEventListener("keyup", () => frame.classList.add("by-keyboard"));
    frame.addEventListener("pointerdown", () => frame.classList.remove("by-keyboard"));
    frame.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target === frame) click(this.map.getCenter());
    });
  }

  /** The whole cells in view, with at most one image pixel per screen pixel. */
  window() {
    const { box, cell_m: cell } = this.info;
    const view = this.map.getBounds();
    const step = cell * Math.ceil((view.getEast() - view.getWest()) / this.map.getSize().x / cell);
    const snap = (value, low, high, round) => low + step * round((Math.min(Math.max(value, low), high) - low) / step);
    const edges = [
      snap(view.getWest(), box[0], box[2], Math.floor), snap(view.getSouth(), box[1], box[3], Math.floor),
      snap(view.getEast(), box[0], box[2], Math.ceil), snap(view.getNorth(), box[1], box[3], Math.ceil),
    ];
    const pixels = (length) => Math.min(Math.round(length / step), 2048);
    return { box: edges, width: pixels(edges[2] - edges[0]), height: pixels(edges[3] - edges[1]) };
  }

  show(pane, blob, box) {
    const old = this.images[pane];
    const url = URL.createObjectURL(blob);
    const image = L.imageOverlay(url, [place(box.slice(0, 2)), place(box.slice(2))], { pane }).addTo(this.map);
    this.images[pane] = image;
    image.on("load error", () => {
      old?.remove();
      URL.revokeObjectURL(url);
    });
  }

  async draw() {
    const drawing = ++this.drawn;
    const window = this.window();
    if (!(window.width > 0 && window.height > 0)) return;
    const layer = { view: state.view, difference: state.difference };
    const borders = JSON.stringify([window, state.region]);
    const finer = Math.max(1, Math.floor(Math.min(this.map.getSize().x / window.width, this.map.getSize().y / window.height)));
    const [values, legend, regions] = await Promise.all([
      ask("map.png", { ...layer, ...window }),
      ask("legend", layer),
      borders === this.borders ? null : ask("regions.png", {
        box: window.box, width: Math.min(window.width * finer, 2048), height: Math.min(window.height * finer, 2048),
      }),
    ]);
    if (drawing !== this.drawn) return;
    this.show("values", values, window.box);
    if (regions) this.show("regions", regions, window.box);
    this.borders = borders;
    byId("ramp").style.background = `linear-gradient(to right, ${legend.colours})`;
    const short = (value) => String(Number(value.toPrecision(3))).replace("-", "−");
    const unit = state.difference ? `${legend.unit}, less or more than the baseline` : legend.unit;
    const ticks = [`${legend.lowest < 0 ? "≤ " : ""}${short(legend.lowest)}`, unit, `≥ ${short(legend.highest)}`];
    byId("ticks").replaceChildren(...ticks.map((text) => element("span", {}, text)));
  }

  /** The state's column, section and area, and the points of one that is being drawn. */
  mark(sketch) {
    const style = { color: INK, weight: 2, interactive: false, fillOpacity: 0.08 };
    const dot = (point) => L.circleMarker(place(point), { ...style, radius: 5, fillColor: "#fff", fillOpacity: 1 });
    const marks = [L.polyline(sketch.map(place), { ...style, dashArray: "4" }), ...sketch.map(dot)];
    if (state.at) marks.push(...points(state.at).map(dot));
    if (state.polygon) marks.push(L.polygon(points(state.polygon).map(place), style));
    if (state.line) {
      const ends = points(state.line);
      marks.push(L.polyline(ends.map(place), style));
      marks.push(...ends.map((end, index) => dot(end).bindTooltip("AB"[index], { permanent: true, direction: "top" })));
    }
    this.marks.clearLayers();
    for (const mark of marks) mark.addTo(this.marks);
  }
}
