"""The weather never decides whether a target is met."""

import json

import pandas as pd
import pytest
from pytest import approx
from support import daily_weather, peatvox

RAIN_MM = [1.2, 2.6, 2.0, 3.2, 1.6]


@pytest.fixture
def moody(study):
    """Deep peat under five very different years, the first the driest. The calendar goes on with wetter ones."""
    rain_mm = RAIN_MM + [2.8, 3.4] * 13
    years = [daily_weather((year, year), rain) for year, rain in enumerate(rain_mm, 2025)]
    study.profile((8, 0.8)).ditches().set(end_year=2055)
    pd.concat(years).to_csv(study.folder / "weather.csv", index=False)
    return study.set(weather__years=list(range(2025, 2030)))


def solve(study, *flags, **changes):
    return json.loads(peatvox("solve", study.scenario(**changes), "--target", "-30%", "--json", *flags).stdout)


WEATHERS = {
    "cycle": {},
    "calendar": {"weather__years": None},
    "every fifth": {"groundwater__mode": "seasonal", "drought__lowest_drop_m": 0.6, "drought__every": 5},
    "listed": {"groundwater__mode": "seasonal", "drought__lowest_drop_m": 0.6, "drought__years": [2025, 2026, 2044]},
}


@pytest.mark.parametrize("weather", WEATHERS)
def test_a_run_never_meets_a_target_against_itself(moody, weather):
    run = moody.run(**WEATHERS[weather])
    for year in (2025, 2028, 2033, 2041, 2055):
        shown = peatvox("compare", run.folder, run.folder, "--year", year, "--target", "-5%").stdout
        assert "is missed" in shown and "the mean of 20" in shown


@pytest.mark.parametrize("weather", ["cycle", "every fifth", "listed"])
def test_solve_asks_the_same_rise_for_any_year(moody, weather):
    rises_m = [solve(moody, "--year", year, **WEATHERS[weather])["raise_m"] for year in (2025, 2030, 2033, 2034, 2055)]
    assert min(rises_m) > 0.05 and max(rises_m) - min(rises_m) <= 0.03


def test_solve_says_which_years_it_averaged(moody):
    found, net = solve(moody, "--year", 2040), moody.run().summary.net_t_co2e
    assert (found["years"], found["baseline_years"]) == ([2038, 2042], [2025, 2029])
    assert (found["baseline"], found["without_rise"]) == approx((net.loc[:2029].mean(), net.loc[2038:2042].mean()))
    assert solve(moody, "--year", 2055, "--from-year", 2054)["years"] == [2054, 2058]
    assert "the mean of 2038 to 2042" in peatvox("solve", moody.scenario(), "--target", "-9%", "--year", 2040).stdout


@pytest.mark.parametrize("changes", [{"weather__years": None}, {"measures": [{"weather_years": [2028]}]}], ids=str)
def test_the_baseline_gets_the_weather_of_the_target(moody, changes):
    found = solve(moody, "--year", 2050, **changes)
    assert found["without_rise"] == approx(found["baseline"], rel=0.02) and found["raise_m"] > 0.05


def test_a_flag_keeps_single_years(moody):
    run = moody.run()
    assert (
        "is met"
        in peatvox("compare", run.folder, run.folder, "--year", 2028, "--target", "-30%", "--single-year").stdout
    )
    found = solve(moody, "--year", 2028, "--single-year")
    assert found["raise_m"] == 0 and found["baseline"] == approx(run.summary.net_t_co2e[2025])


def test_the_averaged_years_keep_clear_of_a_measures_start(moody):
    before, after = moody.run(), moody.run(measures=[{"raise_m": 0.2, "first_year": 2040}])
    out = moody.folder / "difference.csv"
    for year, first, last in ((2039, 2035, 2039), (2040, 2040, 2044)):
        peatvox("compare", before.folder, after.folder, "--year", year, "--out", out)
        row = pd.read_csv(out).iloc[0]
        assert (row.year, row.first_year, row.last_year) == (year, first, last)
        assert row.b == approx(after.summary.net_t_co2e.loc[first:last].mean())
    late = moody.run(measures=[{"raise_m": 0.2, "first_year": 2054}])
    assert "measures change within 2051 to 2055" in peatvox("compare", before.folder, late.folder).stderr
    wetter = moody.run(weather__years=[2028])
    assert "different weather" in peatvox("compare", before.folder, wetter.folder).stderr
    assert "the mean of 2051 to 2055" in peatvox("report", before.folder, after.folder, "--out", "-").stdout
