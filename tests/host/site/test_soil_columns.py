"""Columns from the soil map, and cells finer than GeoTOP's."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support import CLAY, PEAT, SOUTH, WEST, box, mixed_polder, peatvox, voxels

PROFILES = {"deep": [(0.3, 0.1), (0.2, 0.4), (0.7, 0.8)], "on sand": [(0.2, 0.35), (0.4, 0.7), (0.6, 0.01)]}


def soil_map(study, shapes, codes):
    profiles = "".join(f"{number},{code}\n" for number, code in enumerate(PROFILES))
    study.text("SoilProfiles.csv", "normalsoilprofile_id,soilunit\n" + profiles)
    rows = ["normalsoilprofile_id,ztop,zbottom,organicmattercontent"]
    for number, layers in enumerate(PROFILES.values()):
        bottoms = np.cumsum([thickness for thickness, _ in layers])
        rows += [f"{number},{end - h:.2f},{end:.2f},{100 * f:g}" for (h, f), end in zip(layers, bottoms, strict=True)]
    study.text("SoilHorizons.csv", "\n".join(rows))
    return study.set(subsurface__soil_map=study.shapes("soil.gpkg", shapes, code=codes))


@pytest.mark.parametrize("consolidation", [False, True])
@pytest.mark.parametrize(("code", "peat_m", "below_m"), [("deep", None, 3.8), ("deep", 1.1, 0.2), ("on sand", 3, 3.8)])
def test_a_soil_map_column_is_its_profile_as_a_table(study, backend, code, peat_m, below_m, consolidation):
    study.set(end_year=2100, groundwater__glg=1.1, processes__consolidation=consolidation)
    *upper, (lowest_m, fraction) = PROFILES[code]
    table = study.profile(*upper, (lowest_m + below_m, fraction)).run(*backend)
    soil_map(study, [box(0, 0, 100, 100)], [code]).set(subsurface__profile=None)
    mapped = study.run(*backend, subsurface__peat_thickness_m=peat_m)
    for column in ("oxidation_t_co2", "subsidence_mm", "peat_area_ha"):
        assert mapped.summary[column].to_numpy() == approx(table.summary[column].to_numpy(), rel=1e-3, abs=1e-3)
    assert mapped.maps.peat_thickness.to_numpy() == approx(table.maps.peat_thickness.to_numpy(), rel=1e-5)


@pytest.fixture
def gap(study):
    """Voxels on 3 ha, a profile on 2 more, and 1 ha of a soil without one."""
    study.peat(1, 3)
    return soil_map(study, [box(200, 0, 500, 100), box(500, 0, 600, 100)], ["deep", "water"])


def test_the_soil_map_fills_what_geotop_lacks(gap, backend):
    plain = gap.run(*backend)
    assert "soil_map_ha" not in plain.totals and plain.summary.area_ha[2025] == 3
    run = gap.run(*backend, subsurface__fill_from_soil_map=True, output__voxels=True)
    assert list(run.summary.loc[2025, ["area_ha", "soil_map_ha", "skipped_ha"]]) == [5, 2, 1]
    assert run.maps.soil_map_share[0, 0].to_numpy() == approx([0, 0, 0, 1, 1, np.nan], nan_ok=True)
    assert run.maps.oxidation[0, 0, :3].to_numpy() == approx(plain.maps.oxidation[0, 0].to_numpy())
    assert "soil codes water, on 1 ha" in run.done.stderr
    beyond = gap.run(
        *backend, subsurface__fill_from_soil_map=True, subsurface__bbox=[WEST + 300, SOUTH, WEST + 800, SOUTH + 100]
    )
    assert list(beyond.summary.loc[2025, ["area_ha", "soil_map_ha", "skipped_ha"]]) == [2, 2, 3]


def test_a_store_keeps_its_cells_and_gives_others(gap):
    gap.set(subsurface__fill_from_soil_map=True, subsurface__cell_m=50)
    fine, coarse = gap.run(), gap.run(subsurface__cell_m=100, subsurface__fill_from_soil_map=False)
    peatvox("prepare", gap.scenario(), "--out", gap.folder / "site.h5")
    gap.set(
        subsurface__geotop="site.h5",
        subsurface__soil_map=None,
        subsurface__fill_from_soil_map=None,
        subsurface__cell_m=None,
    )
    assert gap.run(subsurface__cell_m=100, subsurface__fill_from_soil_map=False).bytes == coarse.bytes
    (gap.folder / "soil.gpkg").unlink()
    assert gap.run().bytes == fine.bytes


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"subsurface__cell_m": 30}, "must divide GeoTOP's 100 m"),
        ({"subsurface__peat_thickness_m": {"value": 150}}, "between 0 and 20"),
        ({"groundwater__glg": {"value": -2, "reference": "nap"}}, "the soil map has no ground level"),
        ({"subsurface__soil_map": None}, "needs subsurface.soil_map"),
    ],
)
def test_bad_input(gap, settings, cause):
    assert cause in gap.refusal(subsurface__fill_from_soil_map=True, **settings)


def test_a_thickness_map_in_centimetres(gap):
    thickness = gap.raster("thickness.tif", np.full((1, 6), 150))
    assert 'unit = "cm"' in gap.refusal(subsurface__fill_from_soil_map=True, subsurface__peat_thickness_m=thickness)


def test_a_grid_past_the_limit_and_a_sparse_one(study):
    soil_map(study, [box(0, 0, 100, 100), box(110_000, 110_000, 110_100, 110_100)], ["deep", "deep"])
    assert "past the limit" in study.refusal(subsurface__cell_m=10)
    run = study.run(subsurface__cell_m=50, output__map_years=[])
    assert run.record["cells"] == 8 and run.summary.area_ha[2025] == 2


@pytest.mark.parametrize("cell_m", [50, 25, 20, 10])
def test_the_cell_size_changes_no_total_on_uniform_inputs(study, cell_m, backend):
    mixed_polder(study, rows=4, columns=10).set(land_use__map=None, subsurface__lithology="sampled", ditches__width_m=8)
    lines = [box(0, 0, 100, 400).exterior.parallel_offset(-13).simplify(20)]
    study.set(
        ditches__lines=study.shapes("ditches.gpkg", [line.intersection(box(0, 0, 1000, 400)) for line in lines], id=[1])
    )
    coarse, fine = study.run(*backend), study.run(*backend, subsurface__cell_m=cell_m)
    assert fine.totals.select_dtypes("number").to_numpy() == approx(
        coarse.totals.select_dtypes("number").to_numpy(), rel=1e-3
    )


def test_fine_cells_take_their_own_surface_and_water(study):
    study.geotop(voxels(np.where(np.arange(12) < 1, CLAY, np.full((1, 2, 12), PEAT))))
    study.set(subsurface__cell_m=50, subsurface__bbox=[WEST + 50, SOUTH, WEST + 200, SOUTH + 50])
    surface = study.raster("surface.tif", [[-1, -1, -1.5, -1.5]], 50)
    run = study.run(subsurface__surface=surface, groundwater__glg=study.raster("glg.tif", [[1, 0.4, 0.4, 0.9]], 50))
    covered, bare, drier = run.maps.oxidation[0, 0].to_numpy()
    assert covered == 0 and 0 < bare < drier
    xr.testing.assert_equal(run.maps.x, run.maps.x.copy(data=WEST + np.array([75.0, 125, 175])))
