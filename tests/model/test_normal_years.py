"""Normal years and drought years. All weather and soil here is synthetic."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import PEAT, box, daily_weather, peatvox, voxels

YEARS = list(range(2010, 2020))
DRIEST = 2018
FLOWS = ["oxidation_t_co2", "subsidence_mm", "ch4_t", "n2o_t", "net_t_co2e", "peat_net_t_co2e", "summer_supply_m3"]
DRIFT = {
    "groundwater__indexation": 0.3,
    "climate__warming_c": {2025: 0, 2060: 2},
    "climate__summer_rain_factor": {2025: 1, 2060: 0.8},
    "climate__summer_evaporation_factor": {2025: 1, 2045: 1.15},
}


def with_decade(study, seed=0):
    random = np.random.default_rng(seed)
    years = [daily_weather((year, year), 1.1 if year == DRIEST else random.uniform(1.7, 3)) for year in YEARS]
    for year in years:
        year["rain_mm"] = random.permutation(year.rain_mm)
        year["temperature_c"] += round(random.uniform(-1, 1), 1)
    study.ditches()
    pd.concat(years).to_csv(study.folder / "weather.csv", index=False)
    return study.set(weather__years=YEARS, weather__replay="normal", end_year=2034)


@pytest.fixture
def field(study):
    return with_decade(study.profile((8, 0.8)))


@pytest.fixture
def polder(study):
    """Every column has ditches of its own, and some lie under fen."""
    random = np.random.default_rng(2)
    shape = (12, 25)
    with_decade(study.geotop(voxels(np.full((*shape, 12), PEAT))))
    return study.set(
        groundwater__summer_depth_m=study.raster("summer.tif", random.uniform(0.1, 0.9, shape)),
        groundwater__winter_depth_m=study.raster("winter.tif", random.uniform(0.2, 1, shape)),
        land_use__map=study.raster("lgn.tif", random.choice([1, 2, 41], shape), dtype="uint8"),
    )


@pytest.mark.parametrize("seed", range(10))
def test_ten_normal_years_give_what_one_cycle_does(study, seed):
    random = np.random.default_rng(seed)
    study.profile((round(random.uniform(0.05, 0.3), 2), random.choice([0, 0.35, 0.6])), (6, 0.8))
    with_decade(study, seed).set(
        groundwater__summer_depth_m=random.uniform(0.2, 0.8),
        groundwater__winter_depth_m=random.uniform(0.3, 0.9),
        groundwater__ditch_spacing_m=random.uniform(30, 120),
        groundwater__infiltration=str(random.choice(["none", "passive", "pressure"])),
        land_use__class=str(random.choice(["grassland", "fen"])),
    )
    normal, cycle = (study.run(weather__replay=way, end_year=2044).summary[FLOWS] for way in ("normal", "sequence"))
    assert normal.oxidation_t_co2.loc[:2034].sum() == approx(cycle.oxidation_t_co2.loc[:2034].sum(), rel=0.02)
    # The water starts at ditch level, which weighs on one year of the first cycle, and on one pass in a hundred.
    assert normal.loc[2035:].sum().to_dict() == approx(cycle.loc[2035:].sum().to_dict(), rel=0.02, abs=1e-4)
    assert normal.oxidation_t_co2.std() < cycle.oxidation_t_co2.std() / 5


def test_a_series_has_normal_years_too(study, backend):
    dates = pd.date_range("2015-01-01", "2018-12-31")
    depth_m = 0.3 + (dates.year - 2014) * 0.1 * np.sin(np.pi * dates.dayofyear / 366)
    pd.DataFrame({"date": dates, "depth_m": depth_m}).to_csv(study.folder / "well.csv", index=False)
    study.profile((8, 0.8)).set(
        groundwater__mode="series", groundwater__wells="well.csv", groundwater__years=[2015, 2016, 2017], end_year=2030
    )
    cycle = study.run(*backend, groundwater__years=[2015, 2016, 2017, 2018]).co2
    normal = study.run(*backend, weather__replay="normal", drought__weather_year=2018, drought__years=[2028]).co2
    assert normal[[0, 1, 2, 4]] == approx(cycle[:3].mean(), rel=0.01) and normal[3] == approx(cycle[3], rel=0.01)
    assert "drought.weather_year" in study.refusal(drought__weather_year=2003, drought__years=[2028])


def test_interpolated_years_are_near_those_computed_in_full(field):
    """A run's first year is always computed in full. Without decay to speak of, the soil stays as it was."""
    field.set(oxidation__decay_per_year=1e-4)
    ends = {"groundwater__raise_m": (0, 0.25), "climate__warming_c": (0, 2), "climate__summer_rain_factor": (1, 0.7)}
    path = field.run(end_year=2065, **{key: {2025: a, 2065: b} for key, (a, b) in ends.items()}).summary
    for year in (2030, 2037, 2044, 2052, 2063):
        held = {key: a + (b - a) * (year - 2025) / 40 for key, (a, b) in ends.items()}
        full = field.run(end_year=2026, **held).summary.loc[2026]
        for column in ("oxidation_t_co2", "n2o_t"):
            assert path[column][year] == approx(full[column], rel=0.01), (year, column)


@pytest.mark.parametrize("replay", ["normal", "sequence"])
@pytest.mark.parametrize("changes", [{}, DRIFT], ids=["steady", "drifting"])
def test_totals_are_the_same_however_a_run_is_split(polder, replay, changes):
    drought = {"drought__weather_year": DRIEST, "drought__years": [2041]}
    polder.set(weather__replay=replay, end_year=2060, measures=[{"raise_m": 0.1, "first_year": 2048}])
    polder.set(**drought, **changes)
    whole = polder.run("--backend", "cpu", "--threads", 1)
    assert polder.run("--backend", "cpu", "--threads", 3).bytes == whole.bytes
    shorter = polder.run("--backend", "cpu", end_year=2044, measures=None)
    pd.testing.assert_frame_equal(shorter.summary[FLOWS], whole.summary.loc[:2044, FLOWS], check_exact=True)
    # Other neighbours in the vector lanes
    part = polder.run("--backend", "cpu", subsurface__bbox=[120_300, 450_200, 121_600, 450_900]).maps.oxidation
    np.testing.assert_array_equal(part, whole.maps.oxidation.sel(x=part.x, y=part.y))
    device = polder.run("--backend", "thrust-host")
    assert device.summary[FLOWS].to_numpy() == approx(whole.summary[FLOWS].to_numpy(), rel=1e-3)


@pytest.mark.parametrize("consolidates", [False, True])
def test_level_areas_and_new_land_uses_in_normal_years(polder, backend, consolidates):
    halves = [box(0, 0, 1000, 1200), box(1000, 0, 2500, 1200)]
    polder.set(
        groundwater__level_areas={"path": polder.shapes("areas.gpkg", halves, name=["A", "B"]), "field": "name"},
        land_use__changes=[{"from": "arable", "to": "open_water", "share": 0.5, "first_year": 2030}],
        measures=[{"infiltration": "passive", "first_year": 2035}],
        processes__consolidation=consolidates,
        end_year=2054,
    )
    normal = polder.run(*backend).summary[FLOWS]
    assert normal.to_numpy() == approx(polder.run("--backend", "cpu").summary[FLOWS].to_numpy(), rel=2e-3)
    cycle = polder.run(*backend, weather__replay="sequence").summary
    assert normal.net_t_co2e.loc[2045:].sum() == approx(cycle.net_t_co2e.loc[2045:].sum(), rel=0.02)


@pytest.mark.parametrize("replay", ["normal", "sequence"])
def test_drought_years_get_that_years_weather(field, replay):
    field.set(weather__replay=replay)
    plain = field.run().co2

    def spelt_out(*places):
        """A list with the dry year in those places, after the year that comes before it in this replay."""
        years = [DRIEST if at in places else year for at, year in enumerate(YEARS)]
        for at in places if replay == "normal" else ():
            years[at - 1] = YEARS[-1]
        return field.run(weather__replay="sequence", weather__years=years).co2[list(places)]

    once = field.run(drought__weather_year=DRIEST, drought__years=[2028]).co2
    assert list(once[:3]) == list(plain[:3]) and once[5:] == approx(plain[5:], rel=0.01)
    assert once[[3]] == approx(spelt_out(3), rel=0.01) and once[3] > 1.2 * plain[3]
    assert field.run(drought__weather_year=DRIEST, drought__every=5).co2[[4, 9]] == approx(spelt_out(4, 9), rel=0.01)


def test_a_measures_years_replace_the_list(field):
    replaced = field.run(measures=[{"weather_years": [2017, DRIEST], "first_year": 2029}]).co2
    assert list(replaced[:4]) == list(field.run().co2[:4])
    assert replaced[5:] == approx(field.run(weather__years=[2017, DRIEST]).co2[5:], rel=0.01)


def test_members_that_draw_their_weather_take_single_years(field):
    field.set(ensemble__members=3, ensemble__weather_years=YEARS)
    tables = []
    for replay in ("normal", "sequence"):
        peatvox("ensemble", field.scenario(weather__replay=replay), "--out", field.folder / replay)
        tables.append((field.folder / replay / "summary.csv").read_text())
    assert tables[0] == tables[1]


def test_observations_with_dates_take_single_years(field):
    co2 = field.run(weather__replay="sequence", oxidation__decay_per_year=0.03).summary.oxidation_t_co2
    table = field.text("seen.csv", f"quantity,value,first_year,last_year\noxidation_t_co2_ha,{co2[2033]},2033,2033\n")
    out = field.folder / "fit"
    peatvox("calibrate", field.scenario(), "--observations", table, "--fit", "oxidation.decay_per_year", "--out", out)
    fitted = (out / "fitted.toml").read_text()
    assert float(fitted.partition("decay_per_year = ")[2].split()[0]) == approx(0.03, rel=0.02)
    assert 'replay = "normal"' in fitted


def test_what_cannot_be_replayed_is_said(field):
    assert "List them in weather.years" in field.refusal(weather__years=None)
    assert "drought.weather_year is 1976, which the weather lacks" in field.refusal(drought__weather_year=1976)
    assert "drought.lowest_drop_m" in field.run(drought__lowest_drop_m=0.2).done.stderr
    assert (
        "no year of the run is a drought" in field.run(drought__weather_year=DRIEST, drought__years=[2090]).done.stderr
    )
    assert "drought.weather_year is not given" in field.run(drought__every=5).done.stderr
    seasonal = field.run(groundwater__mode="seasonal", drought__weather_year=DRIEST).done.stderr
    assert "drought.weather_year" in seasonal and "weather.replay" not in seasonal
