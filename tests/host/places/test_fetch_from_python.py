"""`peatvox.fetch` against the same stand-ins as the command."""

import signal

import geopandas
import pandas as pd
import peatvox
import pytest
from support import box


@pytest.fixture
def through(polder):
    return {"mirror": polder.services.url, "cache": polder.study.folder / "cache"}


def test_a_place_gives_the_figures_of_the_command(polder, through, tmp_path):
    polder.fetch()
    place = peatvox.fetch("Veenstad", tmp_path / "own", without="geotop", **through)
    pd.testing.assert_frame_equal(peatvox.run(place, {"end_year": 2026}).totals, polder.run().totals, check_dtype=False)
    assert place.sources.source.tolist() == [entry["source"] for entry in polder.record["sources"]]
    assert "soil_map.gpkg" in repr(place)


def test_an_area_may_be_a_geodataframe_in_any_system(through, tmp_path):
    area = geopandas.GeoDataFrame(geometry=[box(0, 0, 500, 400)], crs=28992).to_crs(4326)
    place = peatvox.fetch(out=tmp_path / "own", area=area, only=["soil", "groundwater"], **through)
    del area
    assert peatvox.Model(place).check().area_ha == pytest.approx(20, rel=1e-3)


def test_a_place_without_a_scenario_says_so(through, tmp_path):
    place = peatvox.fetch("Veenstad", tmp_path / "own", only="weather", **through)
    with pytest.raises(peatvox.InputError, match="has no scenario"):
        peatvox.Model(place)


def test_ctrl_c_stops_it_and_the_same_call_goes_on(polder, through, tmp_path):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        peatvox.fetch(
            "Veenstad",
            tmp_path / "own",
            without="geotop",
            progress=lambda *_: signal.raise_signal(signal.SIGINT),
            **through,
        )
    assert not (tmp_path / "own/scenario.toml").exists()
    assert peatvox.fetch("Veenstad", tmp_path / "own", without="geotop", **through).scenario.exists()
