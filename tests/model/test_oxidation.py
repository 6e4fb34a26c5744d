import numpy as np
import pandas as pd
import plain_model
import pytest
import xarray as xr
from pytest import approx
from support import CLAY, PEAT, ROOT, SAND, Run, box, mixed_polder, peatvox, real_file, voxels

CASES = ROOT / "tests/data/reference"
EXPECTED = pd.read_csv(CASES / "expected.csv")


@pytest.mark.parametrize("case", EXPECTED.case.unique())
def test_reference_case(case, backend, tmp_path):
    is_ditch = case.startswith(("ditch", "normal"))
    weather = ("--set", f"weather.knmi={real_file('knmi/260_debilt.zip')}") if is_ditch else ()
    peatvox("run", CASES / f"{case}.toml", "--out", tmp_path, *backend, *weather)
    run, expected = Run(tmp_path), EXPECTED[EXPECTED.case == case]
    assert run.record["backend"] == backend[1]
    assert list(run.summary.index) == list(expected.year)
    for column in ("oxidation_t_co2", "subsidence_mm"):
        assert run.summary[column].to_numpy() == approx(
            expected[column].to_numpy(), rel=0.02 if is_ditch else 0.01, abs=0.05
        )


@pytest.mark.parametrize("seed", range(12))
def test_random_profiles_meet_the_same_tolerance(study, seed):
    random = np.random.default_rng(seed)
    horizons = [
        (round(random.uniform(0.05, 0.6), 2), float(random.choice([0, 0.1, 0.2, 0.35, 0.8]))) for _ in range(4)
    ] + [(3, 0.7)]
    ghg = random.uniform(-0.1, 0.6)
    water = {"ghg": ghg, "glg": ghg + random.uniform(0.1, 1), "indexation": random.uniform()}
    run = study.profile(*horizons).run(end_year=2100, **{f"groundwater__{key}": value for key, value in water.items()})
    co2, thinning, *_ = plain_model.simulate(horizons, 76, **water)
    assert run.co2 == approx(co2, rel=0.01, abs=0.05)
    assert run.summary.subsidence_mm.to_numpy() == approx(thinning, rel=0.01, abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_thick_layers_of_rich_peat_meet_it_for_two_centuries(study, seed):
    random = np.random.default_rng(seed)
    cover_m, peat_m = random.choice([0, 0.13, 0.35]), random.choice([0.25, 1, 4])
    horizons = [(cover_m, 0), (peat_m, random.choice([0.65, 0.8, 0.95])), (2, 0)]
    ghg = round(random.uniform(-0.1, 0.6), 2)
    water = {"ghg": ghg, "glg": ghg + float(random.choice([0, 0.1, 0.9])), "indexation": random.uniform()}
    run = study.profile(*horizons).run(end_year=2224, **{f"groundwater__{key}": value for key, value in water.items()})
    co2, thinning, *_ = plain_model.simulate(horizons, 200, **water)
    assert run.co2 == approx(co2, rel=0.01, abs=0.05)
    assert run.summary.subsidence_mm.to_numpy() == approx(thinning, rel=0.01, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_carbon_balances_and_maps_add_up(study, seed, backend):
    run = mixed_polder(study, seed).run(*backend, end_year=2060, land_use__sres="B1", output__voxels=True)
    assert run.record["carbon_balance"]["relative_error"] < 1e-5
    voxel_maps = xr.load_dataset(run.folder / "voxels.nc").astype(float)
    assert float(voxel_maps.organic_lost.sum()) * 10 * 0.55 * 44 / 12 == approx(run.co2.sum(), rel=1e-5)
    assert voxel_maps.organic_lost.min() >= 0
    assert float((voxel_maps.organic_lost + voxel_maps.organic_left).max()) == approx(
        56 * (1 - np.exp(-0.8 / 0.12)), rel=1e-5
    )
    last, sums = run.summary.loc[2060], run.maps.isel(time=-1).astype(float).sum()
    columns = {
        "oxidation": "oxidation_t_co2",
        "soil_co2": "soil_t_co2",
        "forest_co2": "forest_t_co2",
        "ch4": "ch4_t",
        "n2o": "n2o_t",
        "net_co2e": "net_t_co2e",
        "forest_value": "forest_value_eur",
        "peat_share": "peat_area_ha",
    }
    for variable, column in columns.items():
        assert float(sums[variable]) == approx(last[column], rel=1e-5)
    assert float(sums.subsidence) / 1200 == approx(run.summary.subsidence_mm.sum(), rel=1e-5)
    methods = run.table("methods").query("year == 2060").groupby("method").t_co2.sum()
    for method in ("nir", "ipcc2006", "ipcc2013"):
        assert float(sums[method]) == approx(methods[method], rel=1e-5)


def test_a_higher_water_table_never_emits_more(study):
    mixed_polder(study)
    maps = [
        study.run(end_year=2025, groundwater__raise_m=rise).maps.oxidation.to_numpy() for rise in (-0.3, 0, 0.01, 0.3)
    ]
    assert (np.diff(maps, axis=0) <= 0).all()
    assert maps[-1].sum() < maps[0].sum() / 2


@pytest.mark.parametrize("processes", [False, True])
def test_threads_change_no_digit(study, backend, processes):
    mixed_polder(study).set(end_year=2040, land_use__sres="A1", processes__consolidation=processes)
    assert len({study.run(*backend, "--threads", threads).bytes for threads in (1, 2, 5)}) == 1


def test_a_small_device_takes_batches(study):
    mixed_polder(study, rows=60).set(land_use__sres="B1")
    whole, parts = study.run("--backend", "thrust-host"), study.run("--backend", "thrust-host", "--device-memory", 1)
    assert whole.record["batches"] == 1 and parts.record["batches"] > 2
    assert parts.bytes == whole.bytes
    assert whole.co2 == approx(study.run("--backend", "cpu").co2, rel=1e-5)
    assert "Raise --device-memory" in study.refusal("--backend", "thrust-host", "--device-memory", 0.01)


def test_expected_lithology_is_a_share_of_each_layer(study):
    classes = np.full((1, 3, 12), CLAY)
    study.geotop(voxels(classes, percent=np.broadcast_to(np.array([100, 40, 3])[:, None], classes.shape)))
    assert study.run().co2[0] == 0
    run = study.run(subsurface__lithology="expected")
    full, part, little = run.maps.oxidation[0, 0].to_numpy()
    assert (part, little) == approx((0.4 * full, 0.03 * full), rel=1e-4)
    assert run.summary.peat_area_ha[2025] == 2


def test_organic_fraction_by_unit_and_class(study):
    study.geotop(voxels([[[PEAT] * 12, [CLAY] * 12]], strat=1130))
    run = study.run(subsurface__organic_fraction_by_unit={1130: 0.3}, subsurface__organic_fraction_by_class={2: 0.1})
    expected = [plain_model.simulate([(2, fraction)], 1)[0, 0] for fraction in (0.3, 0.1)]
    assert run.maps.oxidation[0, 0].to_numpy() == approx(expected, rel=0.01)


def test_a_surface_map_cuts_stretches_and_tops_up(study):
    study.geotop(voxels([[[PEAT, SAND] + [SAND] * 10] * 4]))
    run = study.run(subsurface__surface=study.raster("ahn.tif", [[-1.3, -0.8, -0.3, 3.4028e38]]))
    profiles = [[(0.2, 0.8)], [(0.7, 0.8)], [(0.2, 0), (1.0, 0.8)], [(0.5, 0.8)]]
    assert run.maps.oxidation[0, 0].to_numpy() == approx(
        [plain_model.simulate(rows, 1)[0, 0] for rows in profiles], rel=0.01
    )
    assert "no data in 1 cells" in run.done.stderr


def test_drought_every_nth_year_and_listed_years(study):
    study.profile((4, 0.8)).set(end_year=2034, drought__lowest_drop_m=0.2)
    every = study.run(drought__every=5)
    assert list(every.summary.index[every.co2 > 1.1 * every.co2[0]]) == [2029, 2034]
    assert study.run(drought__years=[2029, 2034]).bytes == every.bytes


def test_sharp_temperature_and_aeration_settings_stay_accurate(study):
    run = study.profile((4, 0.8)).run(
        climate__damping_depth_m=0.4, oxidation__aeration_length_m=0.1, oxidation__decay_per_year=0.3
    )
    z, day = np.arange(0.0005, 1.2, 0.001), np.arange(1, 366)[:, None]
    water = 0.45 + 0.2 * np.cos(2 * np.pi * (day - 227) / 365)
    celsius = 10.5 + 7.5 * np.exp(-z / 0.4) * np.cos(2 * np.pi * (day - 203) / 365 - z / 0.4)
    exposure = (np.clip((water - z) / 0.1, 0, 1) * 3 ** (celsius / 10 - 1)).mean(0)
    oxidisable = 0.112 * (1 - np.exp(-0.8 / 0.12)) * (1 - 0.25 / 19)
    assert run.co2[0] == approx((oxidisable * (1 - np.exp(-0.3 * exposure))).sum() * 0.55 * 44 / 1.2, rel=0.01)


@pytest.mark.parametrize("percentile", [None, 25, 100])
def test_a_level_area_drops_by_its_statistic(study, backend, percentile):
    study.geotop(voxels([[[PEAT] * 12, [CLAY] + [PEAT] * 11, [PEAT] * 12, [SAND] * 12]]))
    study.set(
        groundwater__glg=study.raster("glg.tif", [[0.7, 0.9, 1.1, 0.8]]), end_year=2026, groundwater__indexation=0.8
    )
    areas = study.shapes("areas.gpkg", [box(0, 0, 400, 100)], name=["one"])
    coupled = study.run(*backend, groundwater__level_areas=areas, groundwater__level_percentile=percentile).maps
    sunk_m = coupled.subsidence[0, 0].to_numpy().astype(float) / 1000
    drop_m = 0.8 * (sunk_m.mean() if percentile is None else np.percentile(sunk_m, percentile))
    deepening_m = (coupled.water_depth[1] - coupled.water_depth[0])[0, :3].to_numpy()
    assert deepening_m == approx(drop_m - sunk_m[:3], abs=1e-6)


def test_one_large_level_area_gives_the_same_on_any_thread_count(study):
    mixed_polder(study, rows=160, columns=160).set(groundwater__level_areas=study.raster("areas.tif", [[7]], 16000))
    assert study.run("--threads", 1).bytes == study.run("--threads", 3).bytes


def test_measures_hold_where_and_when_they_say(study):
    study.peat(1, 2).set(land_use__map=study.raster("lgn.tif", [[1, 2, 1, 2]] * 2, 50), end_year=2028)
    study.set(regions__map=study.raster("regions.tif", [[1, 2]]))
    measure = {"regions": ["2"], "land_uses": ["arable"], "first_year": 2026, "last_year": 2027, "raise_m": 0.2}
    ratio = study.run(measures=[measure]).totals.set_index(["year", "region", "land_use"]).oxidation_t_co2
    ratio /= study.run().totals.set_index(["year", "region", "land_use"]).oxidation_t_co2
    assert list(ratio.index[abs(ratio - 1) > 0.01]) == [(2026, "2", "arable"), (2027, "2", "arable")]
    assert ratio.min() == approx(
        plain_model.simulate([(2, 0.8)], 1, raise_m=0.2)[0, 0] / plain_model.simulate([(2, 0.8)], 1)[0, 0], rel=0.01
    )
