import json
import re
import shutil
import sqlite3
import zipfile

import numpy as np
import pandas as pd
import plain_model
import pyogrio.raw
import pytest
import shapely
import xarray as xr
from pytest import approx
from support import CLAY, peatvox, real_file, voxels


def real_voxels(name):
    """A table of x, y and z of each voxel's centre, and its class."""
    if name.endswith(".csv"):
        return pd.read_csv(real_file(name)).rename(columns={"lithoklasse": "lithok"})
    table = xr.load_dataset(real_file(name)).lithok.to_dataframe().dropna().reset_index()
    return table.assign(x=table.x + 50, y=table.y + 50, z=table.z + 0.25)


@pytest.mark.parametrize("name", ["geotop/utrecht_science_park.nc", "geotop/goeree_57000_425000.csv"])
def test_geotop_placement_and_peat(study, name, backend):
    table = real_voxels(name)
    run = study.run(*backend, subsurface__geotop=real_file(name), output__voxels=True)
    assert run.co2 == approx(study.run("--backend", "cpu", subsurface__geotop=real_file(name)).co2, rel=1e-5)
    top = table.groupby(["x", "y"]).z.transform("max")
    assert run.summary.area_ha[2025] == len(table.groupby(["x", "y"]))
    assert run.summary.peat_area_ha[2025] == len(table[(table.lithok == 1) & (top - table.z < 1.2)].groupby(["x", "y"]))
    upper = table[top - table.z < 5]
    found = xr.load_dataset(run.folder / "voxels.nc").sel(
        {axis: xr.DataArray(upper[axis].to_numpy()) for axis in "xyz"}
    )
    assert (upper.lithok == 1).any()
    assert (found.organic_left + found.organic_lost).to_numpy() == approx(
        (upper.lithok == 1).to_numpy() * 56 * (1 - np.exp(-0.8 / 0.12)), rel=1e-5
    )
    assert (
        study.run(
            subsurface__geotop=real_file(name), subsurface__lithology="expected", processes__consolidation=True
        ).co2[0]
        > 0
    )


@pytest.mark.parametrize("name", ["knmi/260_debilt.zip", "knmi/etmgeg_251.zip"])
def test_knmi_files_zipped_or_not(study, name):
    with zipfile.ZipFile(real_file(name)) as archive:
        path = archive.extract(archive.namelist()[0], study.folder)
        lines = archive.read(archive.namelist()[0]).decode("latin-1").splitlines()
    header = next(line for line in lines if line.startswith("# STN,")).replace(" ", "").split(",")
    table = pd.DataFrame([line.split(",") for line in lines if ",2018" in line[:11]], columns=header)
    plain = pd.DataFrame(
        {
            "date": table.YYYYMMDD,
            "rain_mm": table.RH.astype(int).clip(lower=0) / 10,
            "evaporation_mm": table.EV24.astype(int) / 10,
            "temperature_c": table.TG.astype(int) / 10,
        }
    )
    study.profile((4, 0.8)).ditches().set(weather__years=[2018], weather__csv=None)
    expected = study.run(weather__csv=study.text("plain.csv", plain.to_csv(index=False))).co2
    for source in (real_file(name), path):
        assert study.run(weather__knmi=source).co2 == approx(expected, rel=1e-6)


def test_knmi_refusals(study):
    study.profile((4, 0.8)).ditches().set(weather__csv=None)
    assert "this is a rain gauge" in study.refusal(weather__knmi=real_file("knmi/neerslaggeg_DE-BILT_550.txt"))
    assert "evaporation (EV24) of station 260 is missing from 1950-01-01" in study.refusal(
        weather__knmi=real_file("knmi/260_debilt.zip"), weather__years=[1950]
    )
    both = [real_file("knmi/260_debilt.zip"), {"path": real_file("knmi/etmgeg_251.zip"), "x": 152000, "y": 600000}]
    study.set(weather__years=[2018], subsurface__location=[140000, 457000])
    assert study.run(weather__knmi=both).bytes == study.run(weather__knmi=both[0]).bytes


def wells(name, *flags):
    done = peatvox("wells", real_file(f"wells/{name}"), "--json", *flags)
    return json.loads(done.stdout)[0], done.stderr


def test_both_files_of_one_well_give_the_same_depths(study):
    assert wells("B33F0080001_0.csv")[0] == wells("B33F0080001_1.csv")[0]
    study.peat().set(groundwater__mode="series", groundwater__years=[1990, 2000, 2008])
    first, second = (study.run(groundwater__wells=real_file(f"wells/B33F0080001_{kind}.csv")) for kind in (0, 1))
    assert first.bytes == second.bytes and first.co2[0] > 0


def test_deep_filter_is_read_and_warned_of():
    found, warnings = wells("B21B0214001_1.csv")
    rows = [line.split(",") for line in real_file("wells/B21B0214001_1.csv").read_text().splitlines()[18:]]
    assert found["lowest_m"]["2018"] == max(int(row[4]) for row in rows if row[2].endswith("2018") and row[4]) / 100
    assert "too deep to be phreatic" in warnings


@pytest.mark.parametrize("name", ["B31H0759001.csv", "GLD000000012893_full.csv"])
def test_wells_without_ground_level(name):
    assert "no ground level" in peatvox("wells", real_file(f"wells/{name}"), status=2).stderr
    rows = [line.replace('"', "").split(",") for line in real_file(f"wells/{name}").read_text().splitlines()]
    if name.startswith("GLD"):
        assert "left out 17 readings" in wells(name, "--ground-level", 1.5)[1]
        readings = [
            (row[0][:10], float(row[1])) for row in rows if row[0].startswith("2022-") and row[2] == "goedgekeurd"
        ]
        year, lowest_m = "2022", pd.DataFrame(readings).groupby(0)[1].mean().min()
    else:
        year, lowest_m = "1990", min(int(row[5]) for row in rows[14:] if row[2].endswith("1990") and row[5]) / 100
    assert wells(name, "--ground-level", 1.5)[0]["lowest_m"][year] == approx(1.5 - lowest_m)


@pytest.mark.parametrize("name", ["four_areas_with_horizons.gpkg", "groene_hart_units.gpkg"])
def test_soil_map_replaces_the_top(study, name):
    path = real_file(f"soil/{name}")
    database = sqlite3.connect(f"file:{path}?immutable=1", uri=True)
    units = dict(
        database.execute(
            "select maparea_id, soilunit_code from soilarea_soilunit order by soilunit_sequencenumber desc"
        )
    )
    database.close()
    profiles, horizons = (
        pd.read_csv(real_file(f"soil/{table}.csv"), comment="#") for table in ("SoilProfiles", "SoilHorizons")
    )
    _, _, geometries, (areas,) = pyogrio.raw.read(path, layer="soilarea", columns=["maparea_id"])
    for area, shape in {
        units[area]: (area, shape) for area, shape in zip(areas, shapely.from_wkb(geometries), strict=True)
    }.values():
        inside = shape.buffer(-75).representative_point()
        if inside.is_empty:
            continue
        study.geotop(
            voxels(np.full((1, 1, 12), CLAY)).assign_coords(x=[inside.x // 100 * 100], y=[inside.y // 100 * 100])
        )
        run = study.run(subsurface__soil_map=path)
        rows = horizons[
            horizons.normalsoilprofile_id == profiles[profiles.soilunit == units[area]].normalsoilprofile_id.min()
        ]
        layers = list(zip(rows.zbottom - rows.ztop, rows.organicmattercontent / 100, strict=True))
        is_peatland = sum(thickness for thickness, fraction in layers if fraction >= 0.15) >= 0.05
        assert run.co2[0] == approx(plain_model.simulate(layers, 1)[0, 0] if is_peatland else 0, rel=0.01, abs=0.05), (
            units[area]
        )
        assert ("no standard profile" in run.done.stderr) == rows.empty
    assert study.runs >= 3
    if "units" in name:
        assert "has soil codes but no profiles" in study.refusal(subsurface__soil_map=shutil.copy(path, study.folder))


def test_a_well_measured_from_the_pipe_only():
    assert "top of the pipe (MP) only" in peatvox("wells", real_file("wells/B02H1007001_1.csv"), status=2).stderr


@pytest.mark.parametrize(("name", "bottom_m"), [("B22D0155001_1.csv", 2.0), ("B58A0212001_1.csv", 2.96)])
def test_wells_that_fall_dry(name, bottom_m):
    rows = [
        line.split(",") for line in real_file(f"wells/{name}").read_text().splitlines() if line.startswith(name[:8])
    ]
    dry = [row for row in rows if row[6] == "D"]
    found, warnings = wells(name)
    assert f"{len(dry)} readings are dry" in warnings
    year = next(row[2][-4:] for row in dry if row[2][3:5] == "08")
    deepest_m = max([int(row[4]) / 100 for row in rows if row[2].endswith(year) and row[4]], default=0)
    assert found["lowest_m"][year] == approx(max(bottom_m, deepest_m))


def test_bro_compact_table_and_xml(study):
    path = real_file("wells/GLD000000012893_series.csv")
    table = pd.read_csv(path)
    assert f"{table.Tijdstip.str[:10].nunique()} days measured" in peatvox("wells", path, "--ground-level", 1.5).stdout
    path = real_file("wells/GLD000000009526_IMBRO_A.xml")
    readings = re.findall(r'time>(\d{4})[^<]*</ns5:time>\s*<ns5:value uom="m">([^<]+)', path.read_text())
    lows = wells(path.name, "--ground-level", 30)[0]["lowest_m"]
    assert len(lows) >= 3
    for year, depth_m in lows.items():
        assert depth_m == approx(30 - min(float(head) for own, head in readings if own == year))
