import pandas as pd
import pytest
from pytest import approx
from support import peatvox


def test_profile_with_units_in_its_header(study):
    right = study.profile((0.3, 0.1), (2, 0.8)).run().co2
    given = study.text("units.csv", "Thickness [cm];Organic fraction (%)\n30;10\n200;80\n")
    assert study.run(subsurface__profile=given).co2 == approx(right)
    wrong = study.text("wrong.csv", "thickness_m (kg),organic_fraction\n2,0.8\n")
    assert "cannot be converted" in study.refusal(subsurface__profile=wrong)


def test_weather_with_units_in_its_header(study):
    right = study.profile((2, 0.8)).ditches().run().co2
    table = pd.read_csv(study.folder / "weather.csv")
    columns = {"rain (m/day)": table.rain_mm / 1000, "evaporation [mm/d]": table.evaporation_mm}
    pd.DataFrame({"date": table.date, **columns, "temperature (K)": table.temperature_c + 273.15}).to_csv(
        study.folder / "units.csv", index=False
    )
    assert study.run(weather__csv="units.csv").co2 == approx(right, rel=1e-5)


def test_an_unused_column_is_warned_of_where_a_default_takes_its_place(study):
    study.peat().set(processes__consolidation=True)
    misspelt = study.text("misspelt.csv", "lithology,overconsolidation\n1,1.5\n")
    assert '"overconsolidation" is not used' in study.run(processes__parameters=misspelt).done.stderr
    labelled = study.text("labelled.csv", "lithology,name,ocr\n1,peat,1.5\n")
    assert "not used" not in study.run(processes__parameters=labelled).done.stderr


@pytest.mark.parametrize("separator", ["\t", ";", "|"])
def test_a_mark_that_may_set_off_thousands_is_refused(study, separator):
    path = study.text("areas.txt", "polder,habitat,area_ha\nA,fen,1.311\nB,fen,12\n".replace(",", separator))
    assert '"1.311" is ambiguous' in peatvox("habitat", path, status=2).stderr
