"""Synthetic wells in the layouts of DINOloket and BRO."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import SOUTH, WEST, peatvox

DATES = pd.to_datetime(
    [f"{year}-{month}-{day}" for year in (2024, 2025, 2026) for month in range(1, 13) for day in (14, 28)]
)
DEPTH_CM = np.round(50 - 30 * np.cos(2 * np.pi * (DATES.dayofyear.to_numpy() - 45) / 365)).astype(int)
HEAD_M = -1 - DEPTH_CM / 100


def plain(study, name="plain.csv", depths=DEPTH_CM / 100, x=WEST, y=SOUTH):
    pd.DataFrame({"date": DATES, "depth_m": depths, "x": x, "y": y}).to_csv(study.folder / name, index=False)
    return study.folder / name


def dinoloket(
    study, levels, column="Stand (cm t.o.v. MV)", surveys=("-100,01-01-2020,-70,-150,-200",), name="dino.csv", ends=None
):
    """A survey is the ground, its first day, the pipe's top and the filter's top and bottom."""
    lines = [
        "Locatie,Filternummer,X-coordinaat,Y-coordinaat,MAAIVELD NAP,Startdatum,"
        "MEETPUNT NAP,BOVENKANT FILTER,ONDERKANT FILTER"
    ]
    lines += [f"B99,001,{WEST},{SOUTH},{survey}" for survey in surveys]
    lines += ["", f"Locatie,Filternummer,Peildatum,{column},Bijzonderheid,Opmerking"]
    for index, (date, level) in enumerate(zip(DATES, levels, strict=True)):
        lines.append(f"B99,001,{date:%d-%m-%Y},{level},{(ends or {}).get(index, ',')}")
    return study.text(name, "\n".join(lines) + "\n")


def gld_xml(points):
    return (
        '<r xmlns:w="w"><GLD_O><broId>GLD000000000001</broId><GroundwaterMonitoringTube><broId>GMW000000000007</broId>'
        f"<tubeNumber>2</tubeNumber></GroundwaterMonitoringTube>{''.join(points)}</GLD_O></r>"
    )


def point(date, value, more=""):
    return (
        f"<w:MeasurementTVP><w:time>{date:%FT%T}+01:00</w:time>"
        + f'<w:value uom="m">{value}</w:value>{more}</w:MeasurementTVP>'
    )


GMW_XML = f"""<r><GMW_PPO><broId>GMW000000000007</broId>
<deliveredLocation><location srsName="urn:ogc:def:crs:EPSG::28992"><pos>{WEST} {SOUTH}</pos></location>
</deliveredLocation>
<deliveredVerticalPosition><verticalDatum>NAP</verticalDatum><groundLevelPosition uom="m">-1</groundLevelPosition>
</deliveredVerticalPosition>
<monitoringTube><tubeNumber>1</tubeNumber><screen><screenTopPosition uom="m">-20</screenTopPosition></screen>
</monitoringTube>
<monitoringTube><tubeNumber>2</tubeNumber><screen><screenTopPosition uom="m">-2</screenTopPosition></screen>
</monitoringTube>
</GMW_PPO></r>"""


def statistics(path, *flags):
    done = peatvox("wells", path, "--json", *flags)
    return json.loads(done.stdout)[0], done.stderr


@pytest.fixture
def right(study):
    study.peat().set(groundwater__mode="series", end_year=2025)
    return study.run(groundwater__wells=plain(study)).co2


def test_remarks_never_break_a_row(study, right):
    remarks = {26: ',pipe 2" wide, bent, loose', 27: ',"open quote', 30: ',"two\nlines, 3,4"', 33: ",Locatie, moved"}
    assert study.run(groundwater__wells=dinoloket(study, DEPTH_CM, ends=remarks)).co2 == approx(right)


def test_each_reading_takes_the_survey_of_its_day(study, right):
    surveys = ["-130,01-01-2026,-90,,", "-100,01-01-2020,-70,,", "-110,01-07-2025,-60,,"]
    ground_cm = np.select([DATES >= "2026", DATES >= "2025-07"], [-130, -110], -100)
    pipe_cm = np.select([DATES >= "2026", DATES >= "2025-07"], [-90, -60], -70)
    for column, levels in (
        ("STAND (NAP)", ground_cm - DEPTH_CM),
        ("Stand (cm t.o.v. MP)", pipe_cm - ground_cm + DEPTH_CM),
    ):
        assert study.run(groundwater__wells=dinoloket(study, levels, column, surveys)).co2 == approx(right)


def test_metres_in_dinolokets_layout(study, right):
    assert study.run(groundwater__wells=dinoloket(study, DEPTH_CM / 100, "Stand (m t.o.v. MV)")).co2 == approx(right)
    path = dinoloket(study, HEAD_M.round(2), "STAND (NAP)", ["-1.0,01-01-2020,,,"])
    assert "look like metres" in study.refusal(groundwater__wells=path)
    assert study.run(groundwater__wells={"path": path, "unit": "m"}).co2 == approx(right)


def test_a_dry_summer_counts_at_the_bottom_of_the_filter(study):
    is_dry = (DATES >= "2025-06") & (DATES < "2025-10")
    path = dinoloket(study, np.where(is_dry, "", DEPTH_CM), ends=dict.fromkeys(np.flatnonzero(is_dry), "D,"))
    found, warnings = statistics(path)
    assert found["lowest_m"] == approx({"2024": 0.8, "2025": 1, "2026": 0.8})
    assert found["hydrological_years"] == 2 and found["glg_m"] > 0.89
    assert "8 readings are dry" in warnings


def test_a_deep_filter_of_which_only_the_bottom_is_known(study):
    assert "too deep to be phreatic" in statistics(dinoloket(study, DEPTH_CM, surveys=["-100,01-01-2020,,,-1500"]))[1]
    assert statistics(dinoloket(study, DEPTH_CM, surveys=["-100,01-01-2020,,,-300"]))[1] == ""


@pytest.mark.parametrize("is_epoch", [False, True])
def test_bros_compact_table_takes_the_assessed_value(study, right, is_epoch):
    times = (
        (DATES - pd.Timestamp("1970-01-01 01:00")) // pd.Timedelta("1ms") if is_epoch else DATES.strftime("%FT%T+01:00")
    )
    rows = [
        f"{time},0.3,,{head:.2f}," if index % 2 else f"{time},{head:.2f},,,"
        for index, (time, head) in enumerate(zip(times, HEAD_M, strict=True))
    ]
    header = "Tijdstip,Voorlopige Waarde [m],Voorlopige Opmerking,Beoordeelde Waarde [m],Beoordeelde Opmerking"
    path = study.text("series.csv", "\n".join([header, *rows, "2025-08-01T00:00:00+02:00,0.5,,0.5,afgekeurd"]))
    run = study.run(groundwater__wells={"path": path, "x": WEST, "y": SOUTH, "ground_level_m": -1})
    assert run.co2 == approx(right) and "left out 1 readings" in run.done.stderr


def test_a_zipped_download_ties_a_series_to_its_well(study, right):
    with zipfile.ZipFile(study.folder / "download.zip", "w") as archive:
        archive.writestr("series/gld.xml", gld_xml(map(point, DATES, HEAD_M)))
        archive.writestr("wells/gmw.xml", GMW_XML)
        archive.writestr("leesmij.pdf", b"%PDF\0\1")
    run = study.run(groundwater__wells="download.zip")
    assert run.co2 == approx(right)
    assert "found no well in leesmij.pdf" in run.done.stderr and "phreatic" not in run.done.stderr


def test_a_reading_below_the_sensor_is_dry(study):
    below = '<w:censoredReason href="nil/BelowDetectionRange"/>'
    below += '<w:qualifier><Quantity><uom code="m"/><value>-2.2</value></Quantity></w:qualifier>'
    path = study.text("gld.xml", gld_xml([*map(point, DATES, HEAD_M), point(pd.Timestamp("2025-08-01"), "", below)]))
    assert statistics(path, "--ground-level", -1)[0]["lowest_m"]["2025"] == approx(1.2)


def test_one_place_has_one_weight(study, right):
    other = plain(study, "other.csv", DEPTH_CM / 100 + 0.3, WEST + 300)
    both = study.run(groundwater__wells=["plain.csv", other]).co2
    twice = [dinoloket(study, DEPTH_CM), dinoloket(study, -100 - DEPTH_CM, "STAND (NAP)", name="again.csv")]
    assert study.run(groundwater__wells=[*twice, "plain.csv", other]).co2 == approx(both)
    assert both > right


def test_a_well_in_a_file_for_each_year(study, right):
    table = pd.read_csv(study.folder / "plain.csv")
    for year, rows in table.groupby(table.date.str[:4]):
        rows.to_csv(study.folder / f"year_{year}.csv", index=False)
    assert study.run(groundwater__wells="year_*.csv").co2 == approx(right)


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"depths": DEPTH_CM + 0.5}, "centimetres"),
        ({"depths": DEPTH_CM / 10 + 3}, "centimetres"),
        ({"depths": -DEPTH_CM / 100}, "check the sign"),
        ({"x": 4.87, "y": 52.04}, "degrees"),
        ({"x": SOUTH, "y": WEST}, "swapped"),
        ({"x": WEST / 1000, "y": SOUTH / 1000}, "kilometres"),
    ],
)
def test_an_implausible_well_is_refused(study, right, form, cause):
    assert cause in study.refusal(groundwater__wells=plain(study, **form))
    assert study.run(groundwater__wells={"path": plain(study, depths=DEPTH_CM), "unit": "cm"}).co2 == approx(right)


def test_a_station_that_lacks_a_quantity_is_left_out_by_name(study):
    right = study.peat().ditches().run().co2
    table = pd.read_csv(study.folder / "weather.csv")
    lines = ["# 901 4.9 52.0 1.0 Near", "# 902 5.2 52.1 1.0 Far", "# STN,YYYYMMDD,TG,RH,EV24"]
    for row in table.itertuples():
        start = f"{row.date.replace('-', '')},{row.temperature_c * 10:.0f},{row.rain_mm * 10:.0f}"
        lines += [f"901,{start},", f"902,{start},{row.evaporation_mm * 10:.0f}"]
    run = study.run(weather__csv=None, weather__knmi=study.text("knmi.txt", "\n".join(lines)))
    assert run.co2 == approx(right) and "(station 901) has no rain, evaporation or temperature" in run.done.stderr
