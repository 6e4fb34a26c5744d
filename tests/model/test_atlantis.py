import numpy as np
import plain_model
import pytest
from pytest import approx
from support import Atlantis


def test_atlantis_model_with_its_own_law(study, backend):
    model = Atlantis(study)
    run = model.run(*backend, oxidation__law="atlantis")
    aerated_m = np.array([[0.5, 0.3], [0.3, 0.3]])
    assert run.maps.oxidation[0].to_numpy() == approx(0.003 * aerated_m * 365.25 * 0.55 * 44 / 1.2, rel=1e-4)
    assert run.maps.subsidence[0].to_numpy() == approx(3 * aerated_m * 365.25 / 112, rel=1e-4)
    assert run.areas() == {"grassland": 0.25}
    assert run.co2[1] < run.co2[0]  # its water level stays unless it is indexed
    model.subsurface = model.subsurface.transpose("layer", "x", "y").sortby("y")
    assert model.run(*backend, oxidation__law="atlantis").bytes == run.bytes


def test_atlantis_model_compacts_down_to_its_domain_base(study):
    run = Atlantis(study).run(processes__consolidation=True)
    expected = plain_model.simulate([(0.2, 0), (3, 0.8)], 3, 0.8, 0.8, indexation=0, consolidation=True)
    assert float(run.maps.consolidation_mm[-1, 1, 1]) == approx(expected[2].sum(), rel=0.01)


def test_atlantis_forcing_files(study, backend):
    model = Atlantis(study)
    maps = model.run(
        *backend,
        processes__deep_subsidence=True,
        groundwater__level_percentile=50,
        atlantis__stage_change=model.forcing("stage.nc", ["2027-01-01"], stage_change=-0.1),
        atlantis__stage_indexation=model.forcing("index.nc", ["2026-01-01"], weir_area=[[1, -1], [1, 1]], factor=0.5),
        atlantis__deep_subsidence=model.forcing("deep.nc", ["2025-01-01", "2025-07-01"], subsidence=0.002),
    ).maps.sortby("y", ascending=False)
    assert maps.deep_mm.to_numpy() == approx(4)
    sunk_m, depth_m = maps.subsidence.to_numpy() / 1000, maps.water_depth.to_numpy()
    followed_m = np.full((2, 2), np.median(sunk_m[0].ravel()[[0, 2, 3]]))
    followed_m[0, 1] = sunk_m[0, 0, 1]
    assert depth_m[1] - depth_m[0] == approx(0.5 * followed_m - sunk_m[0], abs=1e-6)
    assert depth_m[2] - depth_m[1] == approx(0.1 - (sunk_m[1] - sunk_m[0]), abs=1e-6)


def test_atlantis_negative_thickness_names_the_cell(study):
    model = Atlantis(study)
    model.subsurface["thickness"][0, 1, 1] = -1
    model.subsurface.to_netcdf(study.folder / "subsurface.nc")
    assert "x 120037.5, y 450037.5, layer 2: the thickness is -1 m" in study.refusal()


def test_variables_by_layer_go_before_the_table(study, backend):
    model = Atlantis(study)
    plain = model.run(*backend, oxidation__law="atlantis")
    model.subsurface["oxidation_rate"] = model.subsurface.thickness * [0, 0.006 / 4, 0, 0]
    model.subsurface["oxidation_rate"][0, 0] = np.nan
    faster = model.run(*backend, oxidation__law="atlantis")
    assert (faster.maps.oxidation[0] / plain.maps.oxidation[0]).to_numpy() == approx(
        np.array([[2, 2], [1, 2]]), rel=1e-4
    )


def test_a_rigid_row_does_not_consolidate(study):
    model = Atlantis(study)
    table = study.folder / "parameters.csv"
    table.write_text(table.read_text().replace("0.03,0.3,0.022", "0,0,0").replace("0.005,0.065,0.003", "0,0,0"))
    run = model.run(processes__consolidation=True)
    assert float(abs(run.maps.consolidation_mm).max()) == 0 and run.co2[0] > 0


@pytest.mark.parametrize("weir_area", [1, -1])
def test_indexation_follows_the_whole_period_since_the_last_map(study, backend, weir_area):
    model = Atlantis(study)
    model.subsurface["phreatic_level"][:] = -1.8
    maps = model.forcing("index.nc", ["2030-01-01", "2035-01-01"], weir_area=weir_area, factor=1)
    run = model.run(*backend, end_year=2035, oxidation__law="atlantis", atlantis__stage_indexation=maps)
    depth_m = run.maps.water_depth[:, 0, 0].to_numpy()
    assert depth_m[[5, 10]] == approx(0.8, abs=1e-5)
    assert (depth_m[[4, 9]] < 0.79).all()


def test_clay_shrinks_no_nearer_to_the_water_than_the_model_says(study, backend):
    model = Atlantis(study)
    table = study.folder / "parameters.csv"
    table.write_text(table.read_text().replace("1200,0.6,0.5", "1200,0.6,1.7"))
    shrunk_mm = []
    for thickness_m in (0, 0.7, 0.9):
        model.subsurface["no_shrinkage_thickness"] = model.subsurface.zbase * 0 + thickness_m
        shrunk_mm.append(float(model.run(*backend, processes__shrinkage=True).maps.shrinkage_mm[0, 1, 1]))
    assert shrunk_mm[0] > 0 and shrunk_mm[1:] == approx([shrunk_mm[0] / 2, 0], rel=1e-3)


def test_stress_taken_afresh_makes_each_lowering_a_new_load(study, backend):
    """A transcription of Atlantis's column gives 581 mm of consolidation in 1,014 mm."""
    study.profile((4, 0.8), (4, 0)).set(end_year=2104, groundwater__ghg=0.8, groundwater__glg=0.8)
    study.set(processes__consolidation=True, oxidation__law="atlantis", oxidation__atlantis_rate_kg_m3_day=0.003)
    carried, afresh = (study.run(*backend, processes__stress=way).summary for way in ("carried", "atlantis"))
    assert afresh.consolidation_mm.sum() == approx(581, rel=0.1)
    assert afresh.subsidence_mm.sum() == approx(1014, rel=0.1)
    assert carried.subsidence_mm.sum() == approx(492, rel=0.1)


def test_stress_that_runs_away_on_thick_peat_is_warned_of(study):
    study.profile((8, 0.8)).set(end_year=2104, processes__consolidation=True)
    assert "has run away" in study.run(processes__stress="atlantis").done.stderr
    assert "has run away" not in study.run().done.stderr
