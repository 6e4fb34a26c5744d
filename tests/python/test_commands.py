"""Python gives the figures of each command."""

import json
import re
import urllib.request

import numpy as np
import pandas as pd
import peatvox
import pytest
import shapely
import xarray as xr
from pytest import approx
from support import ROOT
from support import peatvox as command

DITCH = ("--set", "groundwater.mode=ditch", "--set", "end_year=2030")
OPTIONS = [ROOT / "scenarios/options/ditches_40cm.toml", ROOT / "scenarios/options/ditches_20cm_drains.toml"]
CORNER = [110000, 440000, 114000, 444000]
BAND = {"ensemble": {"standard": True, "members": 20}, "end_year": 2027}


def assert_same(table, path):
    written = pd.read_csv(path, dtype={"region": str})
    assert len(written) > 0
    pd.testing.assert_frame_equal(table.replace("", np.nan), written, check_dtype=False, check_exact=True)


def assert_same_maps(maps, path):
    with xr.open_dataset(path) as written:
        xr.testing.assert_equal(maps.sortby("y").drop_vars("spatial_ref"), written.drop_vars("crs"))
    assert maps.y[0] > maps.y[-1] and "28992" in maps.spatial_ref.crs_wkt


def test_check(district):
    printed = re.sub(r"(?<=\d) (?=\d{3}\b)", "", command("check", district, *DITCH).stdout)
    found = peatvox.Model(district).check({"groundwater.mode": "ditch", "end_year": 2030})
    assert (found.years, found.mode, found.members) == ((2025, 2030), "ditch", 0)
    assert f"{found.area_ha:.0f} ha, of which {found.peat_area_ha:.0f} ha peatland" in printed
    assert f"{found.cells} in use" in printed and f"{found.columns} to compute" in printed
    assert f"regions:   {found.regions}\n" in printed and f"about {found.memory_mb:.0f} MB" in printed
    assert len(found.maps) == printed.count(" % ") > 5
    for row in found.maps.to_dict("records"):
        assert re.search(rf"{row['key']} .* {row['coverage_percent']:.1f} % +{re.escape(row['values'])}", printed)
    glg = found.maps.set_index("key").loc["groundwater.glg"]
    assert glg["values"].startswith(f"{glg.lowest:.3g} to {glg.highest:.3g} m")
    assert found.land_uses.area_ha.sum() == approx(found.area_ha)


def test_run_with_layers(district, tmp_path):
    rewetting = ROOT / "scenarios/rewetting.toml"
    command("run", district, "--with", rewetting, "--with", OPTIONS[0], *DITCH, "--out", tmp_path)
    second = {"measures": [{"max_depth_m": 0.4}], "groundwater": {"mode": "ditch"}}
    for model in (
        peatvox.Model(district, layers=[rewetting, second]),
        peatvox.Model(district, layers=rewetting).with_layers(second),
    ):
        assert_same(model.run({"end_year": 2030}).totals, tmp_path / "totals.csv")


def test_solve(district):
    ring = [(112000, 442000), (124000, 442000), (124000, 452000)]
    flags = ("--year", 2030, "--from-year", 2027, "--land-use", "grassland", "--own-area", "--max-raise", 0.5)
    points = ",".join(str(number) for point in ring for number in point)
    printed = json.loads(command("solve", district, "--target", "-10%", "--polygon", points, *flags, "--json").stdout)
    found = peatvox.Model(district).solve(
        "-10%",
        year=2030,
        from_year=2027,
        land_uses="grassland",
        own_area=True,
        max_raise_m=0.5,
        polygon=shapely.Polygon(ring),
    )
    assert json.loads(json.dumps(vars(found))) == printed | {"synthetic": True, "column": "net_t_co2e"}
    assert found.met and 0 < found.raise_m < 0.5


def test_rank(district, in_ditch_mode, tmp_path):
    costs = pd.DataFrame({"raise_m": [0.1, 0.3, 0.3], "drains": ["", "", "passive"], "cost_per_ha": [50, 200, 500]})
    costs.assign(region="").to_csv(tmp_path / "costs.csv", index=False)
    flags = ("--rises", "0.1,0.3", "--drains", "passive", "--target", "-15%", "--from-year", 2026, "--lang", "nl")
    command("rank", district, *DITCH, *flags, "--costs", tmp_path / "costs.csv", "--out", tmp_path / "own")
    with pytest.warns(peatvox.InputWarning) as caught:
        found = in_ditch_mode.rank(
            np.array([0.1, 0.3]), drains="passive", target="-15%", from_year=2026, costs=costs.assign(region="")
        )
    record = json.loads((tmp_path / "own/run.json").read_text())
    assert len(caught) == len(record["warnings"]) and found.record["ranking"] == record["ranking"]
    assert_same(found.ranking, tmp_path / "own/ranking.csv")
    assert_same(found.curve, tmp_path / "own/curve.csv")
    assert peatvox.run(found.plan).summary.net_t_co2e.iloc[-1] == approx(record["ranking"]["value"])
    assert in_ditch_mode.rank(0.1, target="-99%").plan is None


def test_study(district, in_ditch_mode, tmp_path):
    flags = ("--years", "2026,2027", "--drought", 2018, "--members", 20, "--set", "groundwater.raise_m=0.01")
    small = {"subsurface.bbox": CORNER, "land_use.large_polders": None}
    flags += ("--set", f"subsurface.bbox={CORNER}", "--set", "land_use.large_polders=")
    command("study", district, *OPTIONS, *DITCH, *flags, "--out", tmp_path)
    drains = {"measures": [{"max_depth_m": 0.2, "infiltration": "passive"}], "groundwater.raise_m": 0.3}
    for options in (
        [OPTIONS[0], drains | {"title": "Ditches at 0.2 m with drains"}],
        {"Ditches at 0.4 m": OPTIONS[0], "Ditches at 0.2 m with drains": drains},
    ):
        found = in_ditch_mode.with_layers(small).study(
            options, years=[2026, 2027], drought=2018, members=20, changes={"groundwater.raise_m": 0.01}
        )
        for name in ("options", "options_by_region", "years"):
            assert_same(getattr(found, name), tmp_path / f"{name}.csv")
    assert [layer["path"] for layer in found.record["layers"]] == [str(district), str(OPTIONS[0])]
    assert_same_maps(found.maps, tmp_path / "maps.nc")


def test_ensemble(study):
    sweep = {"groundwater.raise_m": [0, 0.1]}
    scenario = study.peat().scenario(ensemble__standard=True, ensemble__members=20, ensemble__sweep=sweep)
    command("ensemble", scenario, "--out", study.folder / "own")
    found = peatvox.Model(study.scenario()).with_layers(BAND).ensemble({"ensemble.sweep": sweep})
    tables = list((study.folder / "own").glob("*.csv"))
    assert len(tables) == 9
    for path in tables:
        assert_same(getattr(found, path.stem), path)
    assert_same_maps(found.maps, study.folder / "own/maps.nc")
    assert_same_maps(found.sweep_maps(2), study.folder / "own/sweep_maps_2.nc")


def test_combinations_have_the_commands_labels(study):
    sweep = {"groundwater.raise_m": [0, 0.1], "output.geotiff": [False]}
    printed = command("ensemble", study.peat().scenario(ensemble__sweep=sweep), "--out", study.folder / "own").stdout
    label = "groundwater.raise_m = 0.1, output.geotiff = false"
    assert label in printed and label in repr(peatvox.open_results(study.folder / "own"))


def test_compare_runs(district, tmp_path):
    model = peatvox.Model(district)
    a, b = model.run(), model.run({"groundwater.raise_m": 0.2})
    for name, rise_m in (("a", 0), ("b", 0.2)):
        command("run", district, "--set", f"groundwater.raise_m={rise_m}", "--out", tmp_path / name)
    flags = ("--year", 2030, "--target", "-10%", "--cumulative", "--column", "oxidation_t_co2")
    printed = command("compare", tmp_path / "a", tmp_path / "b", *flags, "--out", tmp_path / "own.csv").stdout
    printed = re.sub(r"(?<=\d) (?=\d{3}\b)", "", printed)
    for sides in ((a, b), (tmp_path / "a", peatvox.open_results(tmp_path / "b"))):
        found = peatvox.compare(
            *sides, year=2030, target="-10%", cumulative=True, column="oxidation_t_co2", out=tmp_path / "python.csv"
        )
        assert_same(found.table, tmp_path / "own.csv")
        assert (tmp_path / "python.csv").read_bytes() == (tmp_path / "own.csv").read_bytes()
        assert f"so B saves {found.figures.saved_so_far:.0f}." in printed
        assert found.met and f"({found.goal:.0f}) is met by {found.goal - found.figures.b:.0f}." in printed
        for part in (found.by_region, found.by_land_use):
            assert [part.difference.sum(), part.a.sum()] == approx([-found.figures.saved, found.figures.a])


def test_compare_ensembles(study):
    model = peatvox.Model(study.peat().scenario(), layers=BAND)
    a, b = model.ensemble(out=study.folder / "a"), model.ensemble({"groundwater.raise_m": 0.1})
    b.write(study.folder / "b")
    words = ("compare", study.folder / "a", study.folder / "b", "--target", "-15%", "--out", study.folder / "own.csv")
    printed = command(*words).stdout
    found = peatvox.compare(a, b, target="-15%")
    assert_same(found.table, study.folder / "own.csv")
    assert f"{found.members_on_target} of the 20 members meet" in printed
    assert found.figures.saved > 0 and found.variance_shares.share.sum() == approx(1)


def test_report(district, tmp_path):
    model = peatvox.Model(district, layers={"end_year": 2030})
    runs = [model.run({"title": "Now"}), model.run({"title": "Wetter", "groundwater.raise_m": 0.2})]
    folders = [tmp_path / "run 1", tmp_path / "run 2"]
    for run, folder in zip(runs, folders, strict=True):
        run.write(folder)
    command("report", *folders, "--year", 2028, "--target", "-20%", "--lang", "nl", "--out", tmp_path / "own.html")
    asked = {"year": 2028, "target": "-20%", "language": "nl"}
    assert peatvox.report(*runs, **asked).html == (tmp_path / "own.html").read_text()
    assert (
        peatvox.report(*folders, **asked, out=tmp_path / "kept.html").path.read_text()
        == (tmp_path / "own.html").read_text()
    )


def test_serve(district, serve):
    def totals(address):
        with urllib.request.urlopen(f"{address}api/totals?raise_m=0.2&year=2030") as answer:
            return json.load(answer) | {"compute_s": 0}, answer.headers["Content-Security-Policy"]

    own, policy = totals(serve("serve", district))
    model = peatvox.Model(district)
    with model.serve() as page:
        model.run({"subsurface.bbox": CORNER, "land_use.large_polders": None})
        found, in_notebook = totals(page.url)
    assert found == own
    assert policy.endswith("ancestors 'none'") and in_notebook.endswith(
        "ancestors http://localhost:* http://127.0.0.1:*"
    )


def test_calibrate(study):
    observed = study.text("observed.csv", "quantity,value\nsubsidence_mm,6\n")
    key = "oxidation.decay_per_year"
    command(
        "calibrate", study.peat().scenario(), "--observations", observed, "--fit", key, "--out", study.folder / "own"
    )
    found = peatvox.Model(study.scenario()).calibrate(pd.read_csv(observed), key)
    assert_same(found.fitted, study.folder / "own/fitted.csv")
    assert peatvox.open_results(study.folder / "own").values == found.values


def test_demo_prepare_and_merge(demo, tmp_path):
    assert_same(peatvox.demo(tmp_path / "demo").totals, demo.folder / "totals.csv")
    model = peatvox.Model(tmp_path / "demo/scenario.toml")
    store = model.prepare(tmp_path / "store.h5")
    assert_same(model.run({"subsurface.geotop": store}).totals, demo.folder / "totals.csv")
    for shard in ("1/2", "2/2"):
        command("run", tmp_path / "demo/scenario.toml", "--shard", shard, "--out", tmp_path / "shards")
    assert_same(peatvox.merge(tmp_path / "shards").totals, demo.folder / "totals.csv")


def test_habitat(tmp_path):
    areas = pd.DataFrame(
        {"polder": ["Oost", "Oost", "West"], "habitat": ["grassland", "reedland", "grassland"], "area_ha": [80, 5, 40]}
    )
    areas.to_csv(tmp_path / "areas.csv", index=False)
    command(
        "habitat",
        tmp_path / "areas.csv",
        "--gwp",
        "AR4",
        "--sres",
        "B1",
        "--large-polder",
        "West",
        "--out",
        tmp_path / "own.csv",
    )
    assert_same(peatvox.habitat(areas, gwp="AR4", sres="B1", large_polders="West"), tmp_path / "own.csv")


def test_wells(tmp_path):
    days = pd.date_range("2015-01-01", "2020-12-31")
    depth_m = 0.5 - 0.3 * np.cos(2 * np.pi * days.dayofyear / 365) + 0.1 * (days.year == 2019)
    pd.DataFrame({"date": days, "depth_m": depth_m}).to_csv(tmp_path / "well.csv", index=False)
    (printed,) = json.loads(command("wells", tmp_path / "well.csv", "--year", 2019, "--json").stdout)
    (found,) = peatvox.wells(tmp_path / "well.csv", year=2019).to_dict("records")
    assert json.loads(json.dumps(found)) == printed and found["drop_m"] == approx(0.1)
