import json

import numpy as np
import pandas as pd
import plain_model
import pytest
import xarray as xr
from pytest import approx
from support import SOUTH, WEST, box, daily_weather, peatvox

DATES = pd.date_range("2025-01-01", "2027-12-31")
SEASONAL_M = 0.45 + 0.2 * np.cos(2 * np.pi * (DATES.dayofyear.to_numpy() - 227) / 365)


def well(study, name="well.csv", depth_m=SEASONAL_M, x=WEST, keep=slice(None)):
    table = pd.DataFrame({"date": DATES, "depth_m": depth_m, "x": x, "y": SOUTH + 50})
    return study.text(name, table[keep].to_csv(index=False))


@pytest.mark.parametrize("form", ["well", "netcdf", "idf"])
def test_series_of_a_seasonal_water_table_agrees_with_it(study, form, backend):
    study.peat(2, 3).set(groundwater__indexation=0.5, subsurface__surface=-1.0)
    extra_m = np.zeros((2, 3)) if form == "well" else np.arange(6).reshape(2, 3) / 20
    seasonal = study.run(
        groundwater__ghg=study.raster("ghg.tif", 0.25 + extra_m),
        groundwater__glg=study.raster("glg.tif", 0.65 + extra_m),
    )
    heads_m = -1 - SEASONAL_M[:, None, None] - extra_m
    if form == "well":
        study.set(groundwater__wells=well(study))
    elif form == "netcdf":
        coordinates = {"time": DATES, "y": SOUTH + np.array([150, 50]), "x": WEST + np.array([50, 150, 250])}
        xr.DataArray(heads_m[:, ::-1], coordinates, name="head").to_netcdf(study.folder / "heads.nc")
        study.set(groundwater__heads="heads.nc")
    else:
        for date, head_m in list(zip(DATES, heads_m, strict=True))[::14]:
            study.idf(f"head_{date:%Y%m%d}_l1.idf", head_m)
        study.set(groundwater__heads="head_*_l1.idf")
    series = study.run(*backend, groundwater__mode="series")
    assert series.co2 == approx(seasonal.co2, rel=0.01)
    assert series.maps.subsidence.to_numpy() == approx(seasonal.maps.subsidence.to_numpy(), rel=0.01)


def test_depths_are_interpolated_between_wells(study):
    wells = [well(study, "a.csv", 0.3, WEST + 50), well(study, "b.csv", 0.7, WEST + 250)]
    run = study.peat(1, 3).run(groundwater__mode="series", groundwater__wells=wells)
    assert run.maps.water_depth[0, 0].to_numpy() == approx([0.3, 0.5, 0.7], abs=1e-4)


def test_well_gaps(study):
    study.peat().set(groundwater__mode="series")
    short = study.run(groundwater__wells=well(study, keep=(DATES < "2026-03-01") | (DATES > "2026-04-29")))
    assert "bridged 1 short gap in 2026 (2026-03-01 to 2026-04-29)" in short.done.stderr
    long = well(study, keep=(DATES < "2026-03-01") | (DATES > "2026-04-30"))
    assert "missing from 2026-03-01 to 2026-04-30" in study.refusal(groundwater__wells=long)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,depth_m\n2025-01-01,0.4\n", "has no coordinates"),
        ("date,head_m_nap,x,y\n2025-01-01,-1.4,1,1\n", "no ground level"),
        ("date,depth_m,head_m_nap\n2025-01-01,0.4,\n2025-01-02,,-1.4\n", "mixed reference levels"),
    ],
)
def test_bad_wells(study, text, words):
    assert words in study.peat().refusal(groundwater__mode="series", groundwater__wells=study.text("well.csv", text))


def test_wells_command_finds_levels_and_the_drop(study):
    depth_m = SEASONAL_M + np.where(DATES.year == 2026, 0.17, 0) * (SEASONAL_M > 0.64)
    (found,) = json.loads(peatvox("wells", well(study, depth_m=depth_m), "--year", 2026, "--json").stdout)
    assert found["drop_m"] == approx(0.17) and found["lowest_m"]["2025"] == approx(0.65)
    assert found["ghg_m"] == approx(0.255, abs=0.005) and found["hydrological_years"] == 2
    assert "drought.lowest_drop_m = 0.17" in peatvox("wells", study.folder / "well.csv", "--year", 2026).stdout


def test_ditch_mode_follows_its_equations(study, backend):
    weather = daily_weather((2025, 2027))
    run = (
        study.profile((4, 0.8))
        .ditches()
        .run(*backend, climate__summer_rain_factor=0.7, groundwater__seepage_mm_day=0.1, output__map_every=1)
    )
    is_summer = weather.date.dt.month.between(4, 9)
    weather["rain_mm"] *= np.where(is_summer, 0.7, 1)
    depth, deficit, days = 0.6, 0, []
    for day, summer in zip(weather.itertuples(), is_summer, strict=True):
        demand_mm = np.clip((1.4 - depth) / 0.6, 0, 1) * day.evaporation_mm - day.rain_mm - 0.1
        balance = (0.5 if summer else 0.6) + 0.345 * demand_mm
        depth = max(0, balance + (depth - balance) * np.exp(-1 / (0.15 * 345)))
        deficit = max(deficit + day.evaporation_mm - day.rain_mm, 0) if summer else 0
        days.append((depth, deficit))
    years = pd.DataFrame(days, columns=["depth", "deficit"]).groupby(weather.date.dt.year)
    assert run.maps.water_depth.to_numpy().ravel() == approx(years.depth.mean().to_numpy(), abs=1e-4)
    assert run.summary.rainfall_deficit_mm.to_numpy() == approx(years.deficit.max().to_numpy())


@pytest.mark.parametrize(
    ("ditch_m", "spacing_m", "seepage_mm", "specific_yield"),
    [(0.2, 30, 0, 0.15), (0.5, 60, 0, 0.05), (1.0, 120, -0.4, 0.15), (0.7, 10, 0, 0.3), (0.6, 900, 0.3, 0.15)],
)
def test_spans_stand_for_daily_water_depths(study, backend, ditch_m, spacing_m, seepage_mm, specific_yield):
    """From a table that is mostly at the surface to one that feeds no evaporation, or would settle 20 m off."""
    study.profile((0.15, 0), (4, 0.8)).ditches().set(
        groundwater__summer_depth_m=ditch_m,
        groundwater__winter_depth_m=ditch_m,
        groundwater__ditch_spacing_m=spacing_m,
        groundwater__seepage_mm_day=seepage_mm,
        groundwater__specific_yield=specific_yield,
    )
    weather = daily_weather((2025, 2027))[:365]
    resistance, depth, depths = 105 + spacing_m**2 / 15, ditch_m, []
    for day in weather.itertuples():
        demand_mm = np.clip((1.4 - depth) / 0.6, 0, 1) * day.evaporation_mm - day.rain_mm - seepage_mm
        balance = ditch_m + resistance * demand_mm / 1000
        depth = max(0, balance + (depth - balance) * np.exp(-1 / (specific_yield * resistance)))
        depths.append(depth)
    run = study.run(*backend, end_year=2025, climate__warming_c=float(10.5 - weather.temperature_c.mean()))
    lost_kg_m2 = plain_model.Layers([(0.15, 0), (4, 0.8)]).loss(np.array(depths)[:, None]).sum()
    assert float(run.maps.water_depth[0, 0, 0]) == approx(np.mean(depths), abs=1e-4)
    assert run.co2[0] == approx(lost_kg_m2 * 0.55 * 44 / 1.2, rel=0.02, abs=0.05)


def test_ditch_settings_as_number_map_polygon_field_or_measure(study):
    study.peat().ditches().set(subsurface__surface=-1.0)
    plain = study.run(groundwater__infiltration="pressure")
    fields = study.shapes("peil.gpkg", [box(0, 0, 300, 200)], zomer=[-1.5], drains=["Pressure"])
    mapped = study.run(
        groundwater__summer_depth_m={"path": fields, "field": "zomer", "reference": "NAP"},
        groundwater__winter_depth_m={"value": -160, "unit": "cm", "reference": "nap"},
        groundwater__ditch_spacing_m=study.raster("spacing.tif", [[60]], 300),
        groundwater__infiltration={"path": fields, "field": "drains"},
    )
    assert mapped.co2 == approx(plain.co2, rel=1e-5)
    later = study.run(measures=[{"first_year": 2026, "infiltration": "pressure"}])
    assert later.co2[0] == study.run().co2[0]
    assert later.co2[2] == approx(plain.co2[2], rel=1e-3) and later.co2[2] < 0.8 * study.run().co2[2]


def test_cells_take_the_nearest_station(study):
    study.peat(1, 2).ditches()
    paths = [study.weather("wet.csv", rain_mm=3), study.weather("dry.csv", rain_mm=1)]
    alone = [float(study.run(weather__csv=path).maps.oxidation[0, 0, 0]) for path in paths]
    both = study.run(
        weather__csv=[{"path": path, "x": x, "y": SOUTH} for path, x in zip(paths, (WEST, WEST + 200), strict=True)]
    )
    assert list(both.maps.oxidation[0, 0]) == alone and alone[0] < alone[1]
    assert "has no coordinates" in study.refusal(weather__csv=paths)


def test_weather_gaps(study):
    study.profile((4, 0.8)).ditches()
    table = daily_weather((2025, 2027))
    table.loc[200:204, "evaporation_mm"] = np.nan
    bridged = study.run(weather__csv=study.text("gap.csv", table.to_csv(index=False)))
    assert "evaporation: bridged 1 short gap in 2025 (2025-07-20 to 2025-07-24)" in bridged.done.stderr
    assert bridged.co2 == approx(study.run().co2, rel=1e-3)
    table.loc[205, "evaporation_mm"] = np.nan
    assert "gap.csv: evaporation is missing from 2025-07-20 to 2025-07-25" in study.refusal(
        weather__csv=study.text("gap.csv", table.to_csv(index=False))
    )
    assert "2028 is needed" in study.refusal(end_year=2028)


def solve(study, *flags):
    return json.loads(peatvox("solve", study.scenario(), "--json", *flags).stdout)


def test_solver_finds_the_smallest_rise(study):
    found = solve(study.peat(), "--target", "-49%", "--year", 2026)
    net = [study.run(groundwater__raise_m=found["raise_m"] - less).summary.net_t_co2e[2026] for less in (0, 0.001)]
    assert found["met"] and found["goal"] == approx(0.51 * study.run().summary.net_t_co2e[2025])
    assert net[0] == approx(found["value"]) and net[0] <= found["goal"] < net[1]
    assert (
        solve(study, "--target", f"{found['goal'] - found['baseline']}t", "--year", 2026)["raise_m"] == found["raise_m"]
    )


def test_solver_counts_methane_and_names_the_best(study):
    study.peat().set(groundwater__ghg=0.4, groundwater__glg=0.5)
    found = solve(study, "--target", "-95%")
    assert not found["met"] and 0.2 < found["raise_m"] < 0.45
    assert found["value"] < study.run(groundwater__raise_m=1).summary.net_t_co2e[2027]
    assert "No rise of up to 1 m meets the target" in peatvox("solve", study.scenario(), "--target", "-95%").stdout


def test_solver_in_one_region_needs_more(study):
    study.peat(1, 2).set(regions__map=study.raster("regions.tif", [[1, 2]]))
    assert (
        solve(study, "--target", "-10%", "--region", "2")["raise_m"] > 1.5 * solve(study, "--target", "-10%")["raise_m"]
    )
