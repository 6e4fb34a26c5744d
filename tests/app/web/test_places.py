"""The page as a water board's analyst uses it."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from browsing import download, settle, shown
from playwright.sync_api import expect
from pytest import approx
from support import ROOT, SOUTH, WEST, Run, box, mixed_polder, peatvox


@pytest.mark.parametrize(
    ("language", "depth", "words"), [("en", "0.4 m", "Ditch depth"), ("nl", "0,4", "Drooglegging")]
)
@pytest.mark.parametrize("size", [(1366, 768), (375, 667)], ids=["laptop", "phone"])
def test_from_a_polders_name_to_its_saving_and_a_scenario(page, serve, demo, tmp_path, size, language, depth, words):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.goto(serve("serve", demo.folder / "scenario.toml", "--lang", language))
    settle(page)
    for name in ("#raise_m", "#map"):
        frame = page.locator(name).bounding_box()
        assert frame["y"] + frame["height"] <= size[1] and frame["x"] + frame["width"] <= size[0]
    expect(page.locator(".region-name span", has_text="Noordveen")).to_be_visible()
    page.fill("#search", "noordv")
    page.press("#search", "Enter")
    page.get_by_label(words).fill(depth)
    page.get_by_label(words).press("Enter")
    page.select_option("#from_year", "2030")
    saved = shown(page, "saved")
    expect(page.locator("#headline h2")).to_have_text(re.compile("Noordveen .* 2030"))
    expect(page.locator("#mode-notice")).to_be_visible()
    assert float(re.sub(r"\s", "", page.inner_text("#saved"))) == float(f"{saved:.3g}") > 0

    page.fill("#raise_m", "0.1")
    assert shown(page, "saved") > saved
    page.go_back()
    assert shown(page, "saved") == saved and page.input_value("#raise_m") == "0"
    nets = []
    for link in ("#get-baseline", "#get-scenario"):
        peatvox("run", download(page, link, tmp_path), "--out", tmp_path / "out", "--set", "end_year=2030")
        nets.append(Run(tmp_path / "out").totals.query("region == 'Noordveen'").groupby("year").net_t_co2e.sum())
    assert (nets[0] - nets[1]).to_numpy() == approx([0] * 5 + [saved], abs=1e-3)
    assert shown(page) == approx(nets[1][2030]) and shown(page, "saved-note") == approx(saved)
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    for _ in range(3):
        page.go_back()
    assert shown(page) == approx(demo.summary.net_t_co2e[2030])
    expect(page.locator("#mode-notice")).to_be_hidden()


def test_the_solver_and_the_ranking_are_for_the_chosen_polder(page, serve, demo):
    page.goto(serve("serve", demo.folder / "scenario.toml") + "?view=ranking")
    expect(page.locator("#unit")).to_contain_text("a rise of 0.2 m")
    page.click("#regions td button >> text=Noordveen")
    page.fill("#target", "-30")
    page.press("#target", "Enter")
    expect(page.locator("#solution")).to_contain_text("meets it. Noordveen", timeout=60_000)
    assert 0.69 < shown(page) / demo.totals.query("year == 2025 and region == 'Noordveen'").net_t_co2e.sum() <= 0.7
    expect(page.locator("#whole-path")).to_be_visible()
    row = page.locator("#regions tr", has_text="Noordveen").locator("td")
    assert row.nth(3).inner_text() == page.inner_text("#saved")


def test_twenty_thousand_regions_are_found_and_sorted(page, serve, study):
    cells = [box(100 * x, 100 * y, 100 * x + 100, 100 * y + 100) for y in range(100) for x in range(200)]
    names = [f"Perceel {number}" for number in range(len(cells))]
    run = (
        mixed_polder(study, rows=100, columns=200).set(regions__map=study.shapes("cells.gpkg", cells, name=names)).run()
    )
    net = run.totals.query("year == 2027").groupby("region").net_t_co2e.sum()
    page.goto(serve("serve", study.scenario()))
    page.click("[data-sort=net_t_co2e]")
    expect(page.locator("#regions td").first).to_have_text(net.idxmax())
    page.click("#later")
    expect(page.locator("#regions td").first).to_have_text(net.nlargest(11).index[-1])
    page.fill("#search", "perceel 1234")
    page.press("#search", "Enter")
    assert shown(page) == approx(net["Perceel 1234"], abs=1e-5)
    expect(page.locator(".region-name span", has_text="Perceel 1234")).to_be_visible()
    assert page.evaluate("document.querySelectorAll('*').length") < 1000


@pytest.fixture
def tiles():
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write((ROOT / "docs/images/drought.png").read_bytes() if server.answers else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.asked, server.answers = [], True
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_the_background_is_off_until_asked_for_and_lies_in_place(page, serve, study, tiles):
    address = f"http://127.0.0.1:{tiles.server_port}/{{TileMatrix}}/{{TileCol}}/{{TileRow}}.png"
    page.goto(serve("serve", study.peat(30, 30).scenario(), "--tiles", address))
    before = shown(page)
    assert not tiles.asked
    page.check("#background")
    tile = page.locator(".leaflet-tile-loaded").first
    zoom, column, row = map(int, re.findall(r"/(\d+)/(\d+)/(\d+)\.png", tile.get_attribute("src"))[0])
    own, values = tile.bounding_box(), page.locator(".leaflet-values-pane img").last.bounding_box()
    pixel_m, tile_m = 3000 / values["width"], 256 * 3440.64 / 2**zoom
    corner = np.array([WEST + (own["x"] - values["x"]) * pixel_m, SOUTH + 3000 - (own["y"] - values["y"]) * pixel_m])
    assert corner == approx([-285401.92 + column * tile_m, 903401.92 - row * tile_m], abs=3 * pixel_m)
    expect(page.locator("#tile-notice")).to_be_hidden()

    tiles.answers = False
    page.click(".leaflet-control-zoom-in")
    expect(page.locator("#tile-notice")).to_contain_text("does not answer")
    page.fill("#raise_m", "0.2")
    assert shown(page) < before
