import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from support import SOUTH, WEST


@pytest.fixture
def heads(study):
    study.peat().set(groundwater__mode="series", subsurface__surface=-1, end_year=2026)
    times = pd.date_range("2024-12-01", "2027-01-31")
    sinking_m = -1.3 - np.arange(len(times))[:, None, None] / 2000 - np.arange(6).reshape(2, 3) / 20
    coordinates = {"time": times, "y": SOUTH + np.array([50, 150]), "x": WEST + np.array([50, 150, 250])}
    return xr.DataArray(sinking_m, coordinates, name="head")


def saved(study, heads, name="heads.nc"):
    heads.to_netcdf(study.folder / name)
    return name


@pytest.fixture
def right(study, heads):
    return study.run(groundwater__heads=saved(study, heads, "whole.nc")).co2


def test_files_by_year_each_in_its_own_unit(study, heads, right):
    saved(study, heads.loc[:"2026-01-01"], "part_a.nc")
    saved(study, (100 * heads.loc["2026-01-01":]).assign_attrs(units="cm"), "part_b.nc")
    for form in ("part_*.nc", ["part_b.nc", "part_a.nc"]):
        assert study.run(groundwater__heads=form).co2 == approx(right, rel=1e-5)
    saved(study, heads - 1, "part_deeper_layer.nc")
    assert "files of one layer only" in study.refusal(groundwater__heads="part_*.nc")


def test_blanks_in_single_cells_are_bridged(study, heads, right):
    heads.loc["2025-03-01"] = np.nan
    heads.loc["2024-12-20":"2025-01-20", SOUTH + 50, WEST + 50] = np.nan
    heads.loc["2026-07-01":"2026-08-29", SOUTH + 150, WEST + 50] = np.nan
    run = study.run(groundwater__heads=saved(study, heads))
    assert run.co2 == approx(right, rel=1e-5) and "bridged 8 short gaps" in run.done.stderr


def test_a_long_blank_is_named_and_a_second_map_fills_it(study, heads, right):
    heads.loc["2026-07-01":"2026-08-30", SOUTH + 150, WEST + 50] = np.nan
    run = study.run(groundwater__heads=saved(study, heads))
    assert run.summary.skipped_ha[2025] == 1 and "more than 60 days in 1 cells, as on 2026-07-01" in run.done.stderr
    assert study.run(groundwater__heads=["heads.nc", "whole.nc"]).co2 == approx(right)
    heads.loc["2025-05-01":"2025-09-01"] = np.nan
    message = study.refusal(groundwater__heads=saved(study, heads))
    assert "blank for more than 60 days" in message and "misses the area" not in message


def test_means_of_periods_stand_at_their_middle(study, heads, right):
    means = heads.resample(time="MS").mean().to_dataset()
    starts = means.time.to_index()
    means["bounds"] = ("time", "side"), np.stack([starts, starts + pd.offsets.MonthBegin()], axis=1)
    means.time.attrs["bounds"] = "bounds"
    means.time.encoding["units"] = "days since 2000-01-01"
    assert study.run(groundwater__heads=saved(study, means)).co2 == approx(right, rel=2e-3)


def test_a_calendar_without_leap_days_is_refused(study, heads):
    days = ("time", np.arange(heads.time.size), {"units": "days since 2024-12-01", "calendar": "noleap"})
    assert "standard calendar" in study.refusal(groundwater__heads=saved(study, heads.assign_coords(time=days)))
