import pandas as pd
import pytest
from pytest import approx

HEADER = "year,season,warming_c,rain_percent,evaporation_percent\n"


def test_seasons_change_their_own_days(study, backend):
    study.profile((4, 0.8)).ditches().set(
        start_year=2028, end_year=2028, weather__csv=study.weather(years=(2028, 2028))
    )
    rows = "2036,year,2,0,10\n2036,lente,,30,\n2036,summer,,-40,20\n2036,winter,,20,\n"
    run = study.run(*backend, climate__table=study.text("knmi.csv", HEADER + rows), climate__reference_year=2020)
    table = pd.read_csv(study.folder / "weather.csv", parse_dates=["date"])
    season = table.date.dt.month % 12 // 3
    table["rain_mm"] *= season.map({0: 1.1, 1: 1.15, 2: 0.8, 3: 1})
    table["evaporation_mm"] *= season.map({0: 1.05, 1: 1.05, 2: 1.1, 3: 1.05})
    changed = study.run(
        *backend, weather__csv=study.text("changed.csv", table.to_csv(index=False)), climate__warming_c=1
    )
    assert run.summary.to_numpy() == approx(changed.summary.to_numpy(), rel=1e-4)


def test_a_warmer_summer_counts_for_more_than_a_warmer_winter(study):
    study.profile((4, 0.8))
    summer, winter = (
        study.run(climate__table=study.text("t.csv", f"year,season,warming_c\n2020,year,0\n2020,{season},4\n")).co2[0]
        for season in ("summer", "winter")
    )
    assert summer > study.run(climate__warming_c=1).co2[0] > winter > study.run().co2[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2050,summer,2,-10,8\n", "has no warming_c for the winter of 2050"),
        ("2050,moesson,2,-10,8\n", "is no season"),
        ("2050,year,2,-10,8\n2050,year,1,0,4\n", "come twice"),
        ("2000,year,2,-10,8\n", "not after climate.reference_year"),
    ],
)
def test_bad_tables(study, rows, cause):
    assert cause in study.profile((4, 0.8)).refusal(climate__table=study.text("t.csv", HEADER + rows))
