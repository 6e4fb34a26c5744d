"""Results that show, plot and keep themselves; progress, Ctrl-C and the page."""

import gc
import pickle
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import urllib.request

import geopandas
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import peatvox
import pytest
import shapely
from pytest import approx
from support import ROOT, SOUTH, WEST, box

NAMES = ["007", "=1+1", "<b>NA</b>"]
BAND = {"ensemble.standard": True, "ensemble.members": 20}
WETTER = {"groundwater.raise_m": 0.1}
plt.switch_backend("agg")


@pytest.fixture
def parcels():
    shapes = [box(0, 0, 100, 200), box(100, 0, 200, 200), shapely.Polygon(box(200, 0, 300, 200).exterior.coords[:3])]
    return geopandas.GeoDataFrame({"name": NAMES, "glg_m": [0.5, 0.7, 0.9]}, geometry=shapes, crs=28992)


@pytest.fixture
def model(study, parcels):
    own = {"regions": {"map": parcels, "field": "name", "shares": "area", "clip": True}, "synthetic": True}
    yield peatvox.Model(study.peat().scenario(), layers=[own, {"groundwater.glg": {"path": parcels, "field": "glg_m"}}])
    plt.close("all")


def all_kinds(model):
    now = model.run()
    return [
        now,
        model.ensemble(BAND),
        model.study({"<b>$1 or $2": WETTER}),
        model.rank([0.1, 0.2], target="-10%"),
        peatvox.compare(now, model.run(WETTER), target="-10%"),
        peatvox.compare(model.ensemble(BAND), model.ensemble(BAND | WETTER)),
    ]


def test_regions_go_in_and_come_back_as_a_geodataframe(model, parcels):
    now = model.run({"regions.map": parcels.set_index("name").to_crs(25831)})
    wetter = model.run(WETTER)
    kinds = [now, model.study([WETTER]), model.rank(0.1), peatvox.compare(model.run(), wetter)]
    gc.collect()
    for results in kinds:
        found = results.to_geodataframe().set_index("region").loc[NAMES]
        assert found.crs.to_epsg() == 28992 and found.area.tolist() == approx([20000, 20000, 10000], rel=1e-4)
    by_region = now.to_geodataframe().set_index("region").loc[NAMES].subsidence_mm_per_year
    assert by_region.is_monotonic_increasing
    assert by_region.tolist() == approx(
        now.regions.set_index("region").loc[NAMES].subsidence_mm_per_year.tolist(), abs=1e-6
    )
    assert found["difference"].sum() == approx(kinds[-1].figures.b - kinds[-1].figures.a)


def test_columns_that_a_geopackage_cannot_hold_as_they_are(model, parcels):
    odd = parcels.assign(fid=1, middle=parcels.centroid).rename(columns={"glg_m": 2020})
    found = model.run({"regions.map": odd, "groundwater.glg": {"path": odd, "field": "2020"}})
    assert found.totals.equals(model.run().totals)
    with pytest.raises(peatvox.InputError, match="name, NAME"):
        model.run({"regions.map": parcels.assign(NAME="a")})


def test_without_regions_there_are_no_polygons(study):
    with pytest.raises(peatvox.InputError, match=r"Give regions\.map"):
        peatvox.run(study.peat().scenario()).to_geodataframe()


def test_tables_and_shapes_stand_where_files_and_points_do(study):
    expected = study.profile((1.0, 0.7), (2.0, 0.02)).run(groundwater__raise_m={2025: 0, 2027: 0.1})
    keys = {
        "subsurface.profile": pd.read_csv(study.folder / "profile.csv"),
        "groundwater.raise_m": pd.Series({2025: 0, 2027: 0.1}),
    }
    assert peatvox.run(study.settings | keys).summary.oxidation_t_co2.tolist() == approx(expected.co2)
    model = peatvox.Model(study.peat().scenario(subsurface__profile=None))
    shape = box(0, 0, 100, 200)
    rings = [shape, np.array(shape.exterior.coords), geopandas.GeoSeries([shape], crs=28992).to_crs(25831)]
    found = [model.run({"measures": [{"raise_m": 0.2, "polygon": ring}]}).summary.net_t_co2e[0] for ring in rings]
    assert found == approx([found[0]] * 3, rel=1e-4) and found[0] < model.run().summary.net_t_co2e[0]
    with pytest.raises(peatvox.InputError, match="without holes"):
        model.solve("-5%", polygon=shape.difference(box(20, 20, 40, 40)))


def test_a_layer_removes_keys_and_its_paths_are_from_the_working_folder(study, tmp_path, monkeypatch):
    model = peatvox.Model(study.peat().scenario(groundwater__raise_m=0.2))
    monkeypatch.chdir(tmp_path)
    shutil.move(study.raster("glg.tif", np.full((2, 3), 0.9)), tmp_path / "glg.tif")
    layered = model.with_layers({"groundwater": {"raise_m": None, "glg": "glg.tif"}})
    assert layered.run().summary.oxidation_t_co2.tolist() == approx(study.run(groundwater__glg=0.9).co2)
    assert model.run().record["scenario"]["groundwater"]["raise_m"] == 0.2
    with pytest.raises(peatvox.InputError, match=r"layer 2: groundwater\.rise_m"):
        model.with_layers({}, {"groundwater.rise_m": 0.1})


def test_results_show_a_short_table_in_which_text_stays_text(model):
    for found in [*all_kinds(model), model.check(), model.solve("-10%")]:
        assert 2 < len(repr(found).splitlines()) <= 12 and "synthetic" in repr(found).lower()
        assert "<table" in found._repr_html_() and found._repr_html_().count("<b>") == 1
    assert repr(model.run({"end_year": 2500})).splitlines()[-1].split()[0] == "2500"
    assert "sandbox" in peatvox.report(model.run())._repr_html_()


def test_plots_hold_the_figures(model):
    now, band, weighed, ranked, compared, _ = kinds = all_kinds(model)
    for results in kinds:
        ax = results.plot()
        ax.figure.canvas.draw()
        assert "synthetic" in ax.get_title().lower() and ax.get_ylim()[0] <= 0
    assert now.plot("ch4_t").lines[0].get_ydata() == approx(now.summary.ch4_t)
    assert band.plot().lines[0].get_ydata() == approx(band.summary_percentiles.query("percentile == 50").net_t_co2e)
    assert [line.get_ydata()[-1] for line in compared.plot().lines] == approx([compared.figures.a, compared.figures.b])
    assert ranked.plot().patches[0].get_data().edges[-1] == ranked.curve.total_saved_t_co2e.iloc[-1]
    image = now.plot("oxidation", 2025).images[0]
    assert image.get_array().filled(np.nan) == approx(now.maps.oxidation[0].to_numpy(), nan_ok=True)
    assert image.origin == "upper" and 1000 * np.array(image.get_extent()) == approx(
        [WEST, WEST + 300, SOUTH, SOUTH + 200]
    )
    assert weighed.plot("<b>$1 or $2").images[0].get_array().sum() == approx(weighed.options.saved_t_co2e[0], rel=1e-4)
    for wrong, message in ((["co2"], "Choose from: .*oxidation"), (["oxidation", 2026], r"output\.map_years")):
        with pytest.raises(peatvox.InputError, match=message):
            now.plot(*wrong)


def test_a_missing_extra_is_named(model, monkeypatch):
    now = model.run()
    for module, extra, use in (("matplotlib.pyplot", "plot", now.plot), ("geopandas", "geo", now.to_geodataframe)):
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(ImportError, match=rf"peatvox\[{extra}\]"):
            use()


def test_all_results_can_be_pickled_and_leave_no_files(model, tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    kinds = [*all_kinds(model), model.check(), model.solve("-10%")]
    shown, pickled = list(map(repr, kinds)), pickle.dumps(kinds)
    del kinds
    gc.collect()
    assert not list((tmp_path / "scratch").iterdir())
    copies = pickle.loads(pickled)
    assert list(map(repr, copies)) == shown
    assert peatvox.compare(copies[0], model.run(WETTER)).table.equals(copies[4].table)
    assert "Finding" in peatvox.report(copies[0], model.run(WETTER)).html
    assert "&#60;b&#62;$1" in peatvox.report(copies[2]).html


def test_results_are_written_as_the_command_would_and_opened_in_either_notation(model, tmp_path):
    weighed = model.study([WETTER], changes={"output.csv": "dutch"})
    weighed.write(tmp_path / "kept")
    weighed.write(tmp_path / "kept")
    opened = peatvox.open_results(tmp_path / "kept")
    assert ";" in (tmp_path / "kept/options.csv").read_text() and (tmp_path / "kept/report.html").exists()
    assert opened.options_by_region.equals(model.study([WETTER]).options_by_region)
    assert sorted(opened.options_by_region.region) == sorted(NAMES)
    with pytest.raises(peatvox.InputError, match="force"):
        model.rank(0.1).write(tmp_path / "kept")
    model.study([{"groundwater.raise_m": 0.2}], out=tmp_path / "kept")
    with pytest.raises(peatvox.InputError, match="replaced or removed"):
        _ = opened.years


@pytest.mark.parametrize(("encoding", "sep", "decimal"), [("utf-8-sig", ",", "."), ("cp1252", ";", ",")])
def test_a_table_that_excel_has_saved_again_opens(model, parcels, tmp_path, encoding, sep, decimal):
    now = model.run({"regions.map": parcels.assign(name=["één", "b", "c"])})
    now.write(tmp_path / "out")
    now.totals.to_csv(tmp_path / "out/totals.csv", index=False, encoding=encoding, sep=sep, decimal=decimal)
    pd.testing.assert_frame_equal(peatvox.open_results(tmp_path / "out").totals, now.totals)


@pytest.mark.parametrize("edit", ["Our results\n{}", "{}Total,,,1\n", "{}2028,a,grassland,n/a\n", ""])
def test_a_table_that_was_edited_out_of_shape_is_refused(model, tmp_path, edit):
    model.run().write(tmp_path / "out")
    (tmp_path / "out/totals.csv").write_text(edit.format((tmp_path / "out/totals.csv").read_text()))
    with pytest.raises(peatvox.InputError, match=r"totals\.csv: is not as peatvox wrote it"):
        _ = peatvox.open_results(tmp_path / "out").totals


@pytest.mark.parametrize("notation", ["standard", "dutch"])
def test_names_in_a_calibration_stay_as_they_were_given(model, notation):
    groups = ["01", "-1", "None"]
    measured = pd.DataFrame({"region": NAMES, "group": groups, "quantity": "water_depth_m", "value": 0.5})
    residuals = model.calibrate(measured, changes={"output.csv": notation}).residuals
    assert residuals.region.tolist() == NAMES and residuals.group.tolist() == groups
    assert residuals.observed.tolist() == [0.5] * 3


def test_results_of_release_1_open():
    folders = [path.parent for path in (ROOT / "tests/data/version_1").rglob("run.json")]
    assert folders
    for folder in folders:
        opened = peatvox.open_results(folder)
        assert opened.summary.net_t_co2e.tolist() == pd.read_csv(folder / "summary.csv").net_t_co2e.tolist()
        assert "net_t_co2e" in repr(opened)


def test_a_kept_plan_that_names_values_in_memory_comes_with_a_warning(model, tmp_path):
    with pytest.warns(peatvox.InputWarning, match=r"temporary files for regions\.map"):
        model.rank(0.2, target="-10%", out=tmp_path / "ranked")


def test_a_kept_fit_that_names_values_in_memory_comes_with_a_warning(model, tmp_path):
    measured = pd.DataFrame({"quantity": ["subsidence_mm"], "value": 6})
    with pytest.warns(peatvox.InputWarning, match=r"fitted\.toml names temporary files for regions\.map"):
        model.calibrate(measured, ["oxidation.decay_per_year"], out=tmp_path / "fitted")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.solve("-10%", year=2026.5), "whole number"),
        (lambda model: model.solve("-10%", polygon=[(0, 0), (1, 1)]), "three points"),
        (lambda model: model.solve(-0.3), "with its unit"),
        (lambda model: model.rank(0.1, drains="yes"), "'passive' or 'pressure'"),
        (lambda model: model.rank(0.1, by="level_area"), "'level-area'"),
        (lambda model: model.study([]), "at least one"),
        (lambda model: model.study(WETTER), "dict of keys"),
        (lambda model: model.study([WETTER], language="de"), "'en' or 'nl'"),
        (lambda model: model.run("wetter.toml"), "layers"),
        (lambda model: model.ensemble(BAND, resume=True), "as out"),
        (lambda model: model.ensemble(BAND).sweep_savings, "no sweep_savings.csv"),
        (lambda model: peatvox.compare(model, model), "Give results"),
        (lambda model: peatvox.open_results(ROOT / "docs"), "no readable run.json"),
    ],
)
def test_wrong_arguments_are_refused_with_the_cure(model, call, message):
    with pytest.raises(peatvox.InputError, match=message):
        call(model)


LONG = {"end_year": 3000, "processes.deep_subsidence": True, "deep_subsidence.rate_mm": 1}


@pytest.mark.parametrize(
    "work",
    [
        lambda model, folder: model.check(),
        lambda model, folder: model.solve("-10%"),
        lambda model, folder: model.rank([0.1, 0.2]),
        lambda model, folder: model.study([WETTER]),
        lambda model, folder: model.ensemble(BAND),
        lambda model, folder: model.serve(),
        lambda model, folder: peatvox.compare(folder, folder, progress=model.progress),
        lambda model, folder: peatvox.report(folder, progress=model.progress),
    ],
)
def test_ctrl_c_stops_the_work_and_leaves_the_model_whole(study, demo, work):
    heard = []

    def interrupt(task, share_done):
        heard.append(share_done)
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    model = peatvox.Model(study.peat(100, 100).scenario(), layers=LONG, progress=interrupt)
    with pytest.raises(KeyboardInterrupt):
        work(model, demo.folder)
    assert len(heard) == 1 and 0 <= heard[0] <= 1
    model.progress = False
    assert model.run({"end_year": 2026}).summary.area_ha[0] == 10000


def test_long_work_shows_a_bar_if_that_is_wanted(model, monkeypatch, capsys):
    monkeypatch.setattr("peatvox._calls._QUIET_S", 0)
    for progress, has_bar in ((True, True), (False, False)):
        model.progress = progress
        model.ensemble(BAND)
        assert ("%|" in capsys.readouterr().err) == has_bar


def test_the_page_is_shown_and_closed(model):
    page = model.serve(language="nl")
    assert f'<iframe src="{page.url}"' in page._repr_html_()
    with urllib.request.urlopen(page.url + "api/info") as answer:
        assert b'"language":"nl"' in answer.read()
    port = int(page.url.split(":")[-1].strip("/"))
    with pytest.raises(peatvox.InputError, match="in use"):
        model.serve(port=port)
    page.close()
    page.close()
    assert "closed" in repr(page)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


OPEN_PAGE = """
import os, sys, urllib.request
import peatvox

model = peatvox.Model(sys.argv[1])
url = model.serve().url
if os.fork() == 0:
    try:
        model.run()
    except RuntimeError as error:
        print(error)
    sys.exit()
os.wait()
print(urllib.request.urlopen(url + "api/totals").status)
"""


def test_an_open_page_hangs_neither_a_fork_nor_the_exit(study, with_package):
    words = [sys.executable, "-c", OPEN_PAGE, study.peat().scenario()]
    printed = subprocess.check_output(words, env=with_package, text=True, timeout=100)
    assert "is a fork" in printed and printed.endswith("200\n")


def test_all_that_is_public_is_documented():
    public = [getattr(peatvox, name) for name in peatvox.__all__ if name not in ("__version__", "InputError")]
    members = [
        member for own in public if isinstance(own, type) for name, member in vars(own).items() if name[0] != "_"
    ]
    assert not [own for own in public + members if not own.__doc__]
    manual = (ROOT / "docs/python.md").read_text()
    assert not [own for own in public if own.__name__ not in manual]
