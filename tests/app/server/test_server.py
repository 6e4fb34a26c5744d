import http.client
import json
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
import rasterio
from pytest import approx
from support import SOUTH, WEST, box, daily_weather, mixed_polder, peatvox


def ask(address, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
    reply = connection.getresponse()
    return reply.status, json.loads(reply.read())


def test_bad_requests_get_their_cause_and_the_server_goes_on(study, serve):
    address = serve("serve", mixed_polder(study).scenario())
    for status, words, path, options in [
        (403, "Host", "/api/info", {"Host": "elsewhere.example"}),
        (403, "Host", "/", {"Host": "localhost.elsewhere.example:80"}),
        (403, "Origin", "/api/info", {"Origin": "http://elsewhere.example"}),
        (403, "another site", "/api/totals", {"Sec_Fetch_Site": "cross-site"}),
        (405, "only GET", "/api/totals", {"method": "POST", "body": bytes(1_000_000)}),
        (414, "too long", "/api/totals?region=" + "x" * 10_000, {}),
        (431, "longer than", "/api/info", {"Cookie": "x" * 100_000}),
        (404, "no such page", "/../scenario.toml", {}),
        (400, "unknown parameter", "/api/totals?subsurface.geotop=other.nc", {}),
        (400, "raise_m must be a number", "/api/totals?raise_m=nan", {}),
        (400, "year must be a number from 2025 to 2027", "/api/totals?year=9000", {}),
        (400, "no region", "/api/totals?region=%FF", {}),
        (400, "needs mode=ditch", "/api/totals?infiltration=passive", {}),
        (400, "needs mode=ditch", "/api/totals?ditch_depth_m=0.4", {}),
        (400, "from 2025 to 2027", "/api/totals?from_year=2040", {}),
        (400, "summer_depth_m is missing", "/api/totals?mode=ditch", {}),
        (400, "from 1 to 2048", "/api/map.png?width=100000", {}),
        (400, "3 to 100 points", "/api/totals?polygon=1,2,3", {}),
        (400, "no voxels", "/api/column?at=0,0", {}),
        (400, "not understood", "/api/solve?target=much", {}),
    ]:
        found, answer = ask(address, path, **options)
        assert found == status and words in answer["error"], path[:60]
    assert ask(address, "/api/totals")[1]["total"]["area_ha"] == 1200
    assert "Is it in use?" in peatvox("serve", study.scenario(), "--port", urlsplit(address).port, status=2).stderr


def test_a_newer_turn_cancels_an_older_one_that_shows_progress(study, serve):
    address = serve(
        "serve", study.peat(200, 200).scenario(end_year=3000, processes__consolidation=True), "--threads", 1
    )
    with ThreadPoolExecutor() as pool:
        older = pool.submit(ask, address, "/api/totals?year=3000&client=a&turn=1")
        while ask(address, "/api/progress?client=a")[1]["share_done"] == 0 and not older.done():
            time.sleep(0.01)
        assert ask(address, "/api/totals?client=a&turn=2")[0] == 200
        assert older.result()[0] == 409


@pytest.mark.parametrize("processes", [False, True])
def test_eight_clients_each_get_their_own_answer(study, serve, processes):
    mixed_polder(study).set(processes__consolidation=processes, end_year=2040)
    expected = [study.run(groundwater__raise_m=client / 20).summary.net_t_co2e for client in range(8)]
    address = serve("serve", study.scenario())

    def visit(client):
        paths = (
            f"/api/totals?raise_m={client / 20}&year={year}&client=c{client}&turn={year}" for year in range(2025, 2041)
        )
        return [ask(address, path)[1]["total"]["net_t_co2e"] for path in paths]

    with ThreadPoolExecutor(8) as pool:
        for found, own in zip(pool.map(visit, range(8)), expected, strict=True):
            assert found == approx(own.to_numpy(), abs=1e-6)


@pytest.mark.parametrize("mode", ["seasonal", "ditch", "series"])
def test_a_column_tells_the_highest_and_lowest_water_of_its_year(study, serve, mode):
    study.profile((4, 0.8)).set(groundwater__raise_m=0.1)
    weather, expected, slack_m = daily_weather((2025, 2027))[:730], (0.15, 0.55), 1e-4
    if mode == "series":
        table = pd.DataFrame({"date": weather.date, "depth_m": 0.45 + 0.2 * np.cos(np.arange(730) * 2 * np.pi / 365)})
        study.set(groundwater__mode=mode, groundwater__wells=study.text("well.csv", table.to_csv()), end_year=2026)
        slack_m = 0.01
    if mode == "ditch":
        study.ditches()
        depths = [0.5]
        for day in weather.itertuples():
            demand_mm = np.clip((1.4 - depths[-1]) / 0.6, 0, 1) * day.evaporation_mm - day.rain_mm
            balance = (0.4 if 4 <= day.date.month <= 9 else 0.5) + 0.345 * demand_mm
            depths.append(max(0, balance + (depths[-1] - balance) * np.exp(-1 / (0.15 * 345))))
        means = [part.mean() for part in np.split(np.array(depths[366:]), np.arange(1, 36) * 365 // 36)]
        expected = min(means), max(means)
    water = ask(serve("serve", study.scenario()), "/api/column?at=50,50&year=2026")[1]["years"][1]["water_depth_m"]
    assert (water["highest"], water["lowest"]) == approx(expected, abs=slack_m)


def test_a_region_and_the_same_land_drawn_have_their_own_figures(study, serve):
    mixed_polder(study).set(end_year=2030, measures=[{"regions": ["Oost"], "raise_m": 0.05}])
    before = study.run()
    after = study.run(measures=[*study.settings["measures"], {"regions": ["West"], "raise_m": 0.2, "first_year": 2027}])
    west = [run.totals.query("region == 'West'").groupby("year").net_t_co2e.sum().to_numpy() for run in (before, after)]
    address = serve("serve", study.scenario())

    def ring(east):
        return ",".join(str(int(value)) for point in box(0, 0, east, 3000).exterior.coords for value in point)

    for place in ("region=West", f"polygon={ring(1200)}", f"region=West&polygon={ring(2500)}"):
        state = f"{place}&raise_m=0.2&from_year=2027&year=2028"
        own, whole, path = (ask(address, f"/api/{route}?{state}")[1] for route in ("place", "totals", "path"))
        assert [own["baseline"]["total"]["net_t_co2e"], own["total"]["net_t_co2e"]] == approx([west[0][3], west[1][3]])
        assert whole["total"]["net_t_co2e"] == approx(after.summary.net_t_co2e[2028])
        for name, expected in zip(("baseline", "years"), west, strict=True):
            assert [row["net_t_co2e"] for row in path["place"][name]] == approx(expected)
        assert path["place"]["target"]["baseline"] == approx(west[0][0])
        rows = ask(address, f"/api/regions?{state}&sort=region")[1]["rows"]
        assert rows[0]["region"] == "West" and rows[0]["saved_t_co2e"] == approx(west[0][3] - west[1][3])
    across = ask(address, f"/api/place?polygon={ring(4000)}")[1]["total"]
    assert across["net_t_co2e"] == approx(before.summary.net_t_co2e[2025])


def test_a_drought_widens_the_scale_and_a_measure_keeps_it(study, serve):
    address = serve("serve", study.peat().scenario())
    usual, wet, dry = (ask(address, f"/api/legend?{state}")[1] for state in ("", "raise_m=0.3", "lowest_drop_m=0.6"))
    assert (
        usual == wet and usual["highest"] < study.run(drought__lowest_drop_m=0.6).maps.oxidation.max() <= dry["highest"]
    )
    assert dry["ticks"][0] == 0 and dry["ticks"][-1] == dry["highest"] and len(dry["ticks"]) > 3


@pytest.mark.parametrize("tiles", ["nowhere", "http://127.0.0.1:1/tile.png", "http://127.0.0.1; x/{z}/{x}/{y}"])
def test_a_bad_tile_address_is_refused(study, tiles):
    assert "--tiles" in peatvox("serve", study.peat().scenario(), "--tiles", tiles, "--port", 0, status=2).stderr


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_the_image_of_borders_looks_past_its_last_pixel(study, serve):
    shapes = [box(0, 0, 500, 1000), box(500, 0, 1000, 1000)]
    address = serve("serve", study.peat(10, 10).scenario(regions__map=study.shapes("r.gpkg", shapes, name=["A", "B"])))
    for west_m, border_columns in [(0, []), (200, [2]), (400, [0]), (600, [])]:
        corners = f"{WEST + west_m},{SOUTH + 400},{WEST + west_m + 300},{SOUTH + 700}"
        connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
        connection.request("GET", f"/api/regions.png?box={corners}&width=3&height=3")
        with rasterio.MemoryFile(connection.getresponse().read()) as file, file.open() as image:
            assert [np.flatnonzero(row).tolist() for row in image.read(1)] == [border_columns] * 3
