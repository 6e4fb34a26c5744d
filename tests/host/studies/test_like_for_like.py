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
        assert "is missed" in shown and ("the mean of 20" in shown) == (weather in ("cycle", "calendar"))


@pytest.mark.parametrize("weather", ["cycle", "every fifth", "listed"])
def test_solve_asks_the_same_rise_for_any_year_without_a_drought(moody, weather):
    rises_m = [solve(moody, "--year", year, **WEATHERS[weather])["raise_m"] for year in (2027, 2030, 2033, 2035, 2055)]
    assert min(rises_m) > 0.05 and max(rises_m) - min(rises_m) <= 0.03


def test_a_target_in_a_drought_year_makes_up_for_it(moody):
    dry = WEATHERS["listed"]
    usual, found = (solve(moody, "--year", year, **dry) for year in (2043, 2044))
    assert found["baseline_years"] == [2027, 2027] and found["raise_m"] > usual["raise_m"] + 0.1
    for year in (2043, 2044):
        warnings = peatvox("solve", moody.scenario(**dry), "--target", "-30%", "--year", year).stderr
        assert ("with a drought" in warnings) == (year == 2044)


def test_solve_takes_normal_years_and_says_so(moody):
    found, net = solve(moody, "--year", 2040), moody.run(weather__replay="normal").summary.net_t_co2e
    assert (found["weather"], found["years"], found["baseline_years"]) == ("normal", [2040, 2040], [2025, 2025])
    assert (found["baseline"], found["without_rise"]) == approx((net[2025], net[2040]))
    assert "normal years" in peatvox("solve", moody.scenario(), "--target", "-9%", "--year", 2040).stdout


def test_weather_that_never_repeats_is_the_same_on_both_sides(moody):
    found = solve(moody, "--year", 2040, weather__years=None)
    assert found["years"] == found["baseline_years"] == [2035, 2044] and found["weather"] == "calendar"
    assert found["without_rise"] == approx(found["baseline"]) and found["raise_m"] > 0.05


def test_a_measures_weather_does_not_pass_unnoticed(moody):
    for years in ([2028], [2026, 2028]):
        scenario = moody.scenario(measures=[{"weather_years": years}])
        assert "weather" in peatvox("solve", scenario, "--target", "-30%").stderr


def test_run_ends_on_the_mean_of_its_last_cycle(moody):
    run = moody.run()
    lines = run.done.stdout.splitlines()
    total = next(line.split() for line in lines if line.startswith("total  "))
    assert lines[0].startswith("land use as the mean of 2051 to 2055")
    assert float(total[-2]) == approx(run.summary.subsidence_mm.loc[2051:].mean(), rel=0.005)


def test_a_drought_in_a_cycle_is_also_given_in_full(moody):
    before, after = moody.run(), moody.run(drought__weather_year=2025, drought__years=[2033])
    shown = peatvox("compare", before.folder, after.folder, "--year", 2033).stdout.partition("in 2033 alone")[2]
    for column in ("net_t_co2e", "subsidence_mm"):
        extra = (after.summary[column] - before.summary[column])[2033]
        row = next(line.split() for line in shown.splitlines() if line.startswith(column))
        assert (float(row[3]), float(row[-1])) == approx((extra, extra), rel=0.005)
    report = peatvox("report", before.folder, after.folder, "--year", 2033, "--out", "-").stdout
    for notice in ("For a map of the drought in 2033", "There are no maps of 2033", "may differ even in sign"):
        assert notice in report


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
