"""Land that is in no total, and settings that do nothing, are warned of."""

import re

import numpy as np
import peatvox as package
import pytest
from support import SOUTH, WEST, box, peatvox


def warnings_of(study, *flags, **changes):
    checked = peatvox("check", study.scenario(**changes), *flags)
    run = study.run(*flags, **changes)
    assert all(warning in checked.stderr for warning in run.record["warnings"])
    return "\n".join(run.record["warnings"])


@pytest.mark.parametrize("from_store", [False, True])
def test_a_bbox_beyond_the_voxels_and_regions_without_a_cell(study, from_store):
    shapes = [box(0, 0, 300, 100), box(10, 110, 30, 130), box(110, 110, 140, 140), box(0, 900, 20, 920)]
    study.peat().set(regions__map=study.shapes("regions.gpkg", shapes, name=["Groot", "Erf", "Tuin", "Elders"]))
    if from_store:
        peatvox("prepare", study.scenario(), "--out", study.folder / "store.h5")
        (study.folder / "regions.gpkg").unlink()
        study.set(subsurface__geotop="store.h5")
    study.set(subsurface__bbox=[WEST - 300, SOUTH, WEST + 300, SOUTH + 200])
    warned = warnings_of(study)
    assert "6 ha of the bbox (6 cells) have no voxels" in warned and study.run().summary.skipped_ha[2025] == 6
    assert '2 regions with 0.13 ha in all ("Erf", "Tuin")' in warned


def test_regions_that_reach_beyond_the_voxels(study):
    regions = study.peat().shapes("regions.gpkg", [box(0, 0, 500, 200), box(0, 900, 200, 1000)], name=["Half", "Ver"])
    assert '6 ha in 2 regions ("Half", "Ver") have no voxels' in warnings_of(study, regions__map=regions)
    assert not warnings_of(study, regions__map=regions, subsurface__bbox=[WEST, SOUTH, WEST + 300, SOUTH + 200])


def test_a_small_region_of_a_fine_raster(study):
    codes = np.ones((10, 15))
    codes[0, :2] = 7
    assert '1 region with 0.08 ha in all ("7")' in warnings_of(
        study.peat(), regions__map=study.raster("r.tif", codes, 20)
    )


def test_a_region_named_outside_stays_apart(study):
    run = study.peat().run(regions__map=study.shapes("r.gpkg", [box(0, 0, 100, 200)], name=["outside"]))
    assert run.totals.query("year == 2025").set_index("region").area_ha.to_dict() == {
        "outside": 2,
        "outside (no region)": 4,
    }


@pytest.mark.parametrize(
    ("mode", "setting"),
    [
        ("seasonal", "groundwater.summer_depth_m=0.2"),
        ("seasonal", "groundwater.specific_yield=0.2"),
        ("seasonal", "weather.years=[2025]"),
        ("seasonal", "groundwater.level_percentile=50"),
        ("seasonal", "subsurface.seed=3"),
        ("seasonal", "land_use.marsh_raise_m=0.2"),
        ("seasonal", "ditches.bank_ratio=1"),
        ("seasonal", "forest.wood_production=9"),
        ("seasonal", "processes.ripe_n=0.7"),
        ("seasonal", "greenhousepeat.oxidation_share_min=0.3"),
        ("seasonal", "oxidation.no_oxidation_thickness_m=0.2"),
        ("ditch", "groundwater.glg=0.9"),
        ("ditch", "groundwater.pressure_depth_m=0.3"),
        ("ditch", "groundwater.drain_resistance_days=80"),
        ("ditch", "climate.mean_c=12"),
    ],
)
def test_an_override_is_warned_of_exactly_where_it_changes_nothing(study, mode, setting):
    study.peat().ditches().set(groundwater__mode=mode)
    plain = study.run()
    assert not plain.record["warnings"] and study.run("--set", setting).bytes == plain.bytes
    assert f"--set: {setting.split('=')[0]} has no effect" in warnings_of(study, "--set", setting)


def test_an_override_that_counts_is_not_warned_of(study):
    assert not warnings_of(study.peat().ditches(), "--set", "groundwater.summer_depth_m=0.3")


@pytest.mark.parametrize(
    "measure",
    [
        {"raise_m": 0.1, "first_year": 2030},
        {"raise_m": 0.1, "first_year": 2027, "last_year": 2026},
        {"raise_m": 0.1, "land_uses": ["arable"]},
        {"raise_m": 0.1, "polygon": [[0, 0], [900, 0], [0, 900]]},
        {"pressure_depth_m": 0.3},
        {"name": "only a name"},
    ],
    ids=str,
)
def test_a_measure_that_does_nothing(study, measure):
    warned = warnings_of(study.peat(), measures=[{"raise_m": 0.1}, measure])
    assert re.search("entry 2.* has no effect", warned) and "entry 1" not in warned


def test_a_change_of_land_that_is_not_there(study):
    changes = [{"from": "grassland", "to": "arable", "share": 0.5}, {"from": "reedland", "to": "arable"}]
    warned = warnings_of(study.peat(), land_use__changes=changes, land_use__sres="A2")
    assert "entry 2 has no effect" in warned and "land_use.sres has no effect" in warned and "entry 1" not in warned


def test_python_and_sweeps_warn_too(study):
    with pytest.warns(package.InputWarning, match="summer_depth_m has no effect"):
        package.run(study.peat().scenario(), {"groundwater.summer_depth_m": 0.2})
    swept = study.run(command="ensemble", ensemble__sweep={"groundwater.ditch_spacing_m": [40, 80]})
    assert "ditch_spacing_m has no effect" in swept.done.stderr


def test_a_report_draws_its_runs_on_one_scale(study):
    dry, wet = study.peat().run(groundwater__raise_m=-0.3), study.run(groundwater__raise_m=0.2)

    def tops(*runs):
        page = peatvox("report", *(run.folder for run in runs), "--out", "-").stdout
        return re.findall(r"<figcaption>CO₂ from peat oxidation, 2027</figcaption>.*?≥ ([\d.]+)", page)

    assert tops(wet) != tops(dry) and tops(wet, dry) == tops(dry) * 2
