"""Each form in which people have their files gives the clean file's result."""

import csv
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.warp
import shapely
import xarray as xr
from pytest import approx
from support import CLAY, PEAT, SOUTH, WEST, Run, box, daily_weather, peatvox, voxels

ENCODINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16_big_endian_without_mark": lambda text: text.encode("utf-16-be"),
    "windows_1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank_rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
}
LAYOUTS = {
    "semicolons_and_decimal_commas": lambda table: table.to_csv(index=False, sep=";", decimal=","),
    "tabs": lambda table: table.to_csv(index=False, sep="\t"),
    "quotes": lambda table: table.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "upper_case": lambda table: table.rename(columns=str.upper).to_csv(index=False),
    "column_order": lambda table: table.iloc[:, ::-1].to_csv(index=False),
    "title": lambda table: "Metingen, polder één\n,,\n" + table.to_csv(index=False) + ",,\n",
    "spaces": lambda table: table.to_csv(index=False).replace(",", " , "),
}


def saved(table, form):
    return LAYOUTS[form](table).encode() if form in LAYOUTS else ENCODINGS[form](table.to_csv(index=False))


@pytest.mark.parametrize("form", [*ENCODINGS, *LAYOUTS])
def test_tables(study, form):
    clean = study.profile((0.25, 0.35), (3, 0.8)).ditches().run()
    for name in ("profile.csv", "weather.csv"):
        (study.folder / name).write_bytes(saved(pd.read_csv(study.folder / name), form))
    assert study.run().bytes == clean.bytes
    areas = pd.DataFrame({"polder": ["Súdwest €"], "habitat": ["fen"], "area_ha": [2.5]})
    (study.folder / "areas.csv").write_bytes(saved(areas, form))
    assert pd.read_csv(io.StringIO(peatvox("habitat", study.folder / "areas.csv").stdout))[list(areas)].equals(areas)


@pytest.mark.parametrize(
    "spelling", ["%Y%m%d", "%d-%m-%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y 00:00", "%d %b %Y", "%Y/%m/%d"]
)
def test_dates(study, spelling):
    clean = study.profile((3, 0.8)).ditches().run()
    study.text("weather.csv", daily_weather((2025, 2027)).to_csv(index=False, date_format=spelling))
    assert study.run().bytes == clean.bytes


@pytest.mark.parametrize("form", [*ENCODINGS, "upper_case"])
def test_scenarios(study, form):
    clean = study.profile((3, 0.8)).run(groundwater__mode="seasonal")
    text = (study.folder / "scenario.toml").read_text()
    upper = text.replace("groundwater.ghg", "Groundwater.GHG").replace("seasonal", "Seasonal")
    (study.folder / "scenario.toml").write_bytes(upper.encode() if form == "upper_case" else ENCODINGS[form](text))
    peatvox("run", study.folder / "scenario.toml", "--out", study.folder / "again")
    assert Run(study.folder / "again").bytes == clean.bytes


@pytest.fixture
def uneven(study):
    """No two cells alike, and one without data."""
    classes = np.random.default_rng(2).choice([PEAT, CLAY], (3, 4, 12), p=[0.7, 0.3])
    classes[0, 0], classes[1, 2, :3] = -1, -1
    study.geotop(voxels(classes))
    study.glg = 0.5 + np.arange(12).reshape(3, 4) / 16
    study.set(groundwater__glg=study.raster("glg.tif", study.glg), subsurface__surface=-1.25)
    study.clean = study.run()
    return study


def assert_as_clean(study, **settings):
    xr.testing.assert_allclose(study.run(**settings).maps, study.clean.maps, rtol=1e-5)


GEOTOP_FORMS = {
    "zyx": lambda data: data.transpose("z", "y", "x"),
    "yxz_descending_y": lambda data: data.transpose("y", "x", "z").sortby("y", ascending=False),
    "descending_z": lambda data: data.sortby("z", ascending=False),
    "centres": lambda data: data.assign_coords(x=data.x + 50, y=data.y + 50, z=data.z + 0.25),
    "floats_with_nan": lambda data: data.astype(float).drop_encoding(),
    "only_lithok": lambda data: data[["lithok"]],
}


@pytest.mark.parametrize("form", [*GEOTOP_FORMS, "netcdf3"])
def test_geotop_saved_again(uneven, form):
    data = GEOTOP_FORMS.get(form, lambda same: same)(xr.load_dataset(uneven.folder / "geotop.nc"))
    assert_as_clean(uneven.geotop(data, "again.nc", format="NETCDF3_CLASSIC" if form == "netcdf3" else "NETCDF4"))


def test_geotop_csv_unsorted_in_several_files(uneven):
    table = (
        xr.load_dataset(uneven.folder / "geotop.nc")
        .to_dataframe()
        .dropna()
        .reset_index()
        .sample(frac=1, random_state=1)
    )
    table = table.assign(x=table.x + 50, y=table.y + 50, z=table.z + 0.25, kans_1=table.kans_1 / 100)
    table = table.rename(columns={"lithok": "lithoklasse", "strat": "lithostrat", "kans_1": "kans_1_veen"})
    files = [uneven.text(f"part{index}.csv", table[index::3].to_csv(index=False)) for index in range(3)]
    assert_as_clean(uneven, subsurface__geotop=files)
    assert_as_clean(uneven, subsurface__geotop="part*.csv", subsurface__lithology="expected")
    part = {"subsurface__bbox": [WEST + 100, SOUTH + 100, WEST + 300, SOUTH + 300]}
    assert uneven.run(subsurface__geotop=files, **part).bytes == uneven.run(**part).bytes != uneven.clean.bytes


@pytest.mark.parametrize("mark", [3.4028e38, -3.4028235e38, -9999, np.nan])
def test_undeclared_no_data_stays_out_of_the_mean(uneven, mark):
    fine = np.kron(uneven.glg, np.ones((4, 4)))
    fine[::3, ::2] = mark
    assert_as_clean(uneven, groundwater__glg=uneven.raster("fine.tif", fine, 25))


def test_rasters_in_other_forms(uneven):
    scaled = uneven.raster("scaled.tif", (uneven.glg - 0.5) * 16, dtype="int16")
    with rasterio.open(scaled, "r+") as file:
        file.scales, file.offsets = [1 / 16], [0.5]
    coordinates = {"y": SOUTH + 50 + 100 * np.arange(3), "x": WEST + 50 + 100 * np.arange(4)}
    xr.DataArray(uneven.glg, coordinates, name="glg").sortby("y", ascending=False).to_netcdf(uneven.folder / "down.nc")
    xr.DataArray(100 * uneven.glg, coordinates, name="glg", attrs={"units": "cm"}).T.to_netcdf(
        uneven.folder / "turned.nc"
    )
    for source in (
        scaled,
        "down.nc",
        "turned.nc",
        uneven.raster("bare.tif", uneven.glg, crs=None),
        uneven.raster("glg.asc", uneven.glg, crs=None),
        uneven.idf("single.idf", uneven.glg),
        uneven.idf("double.IDF", uneven.glg, "<f8"),
        {"path": uneven.raster("cm.tif", 100 * uneven.glg), "unit": "cm"},
        {"path": uneven.raster("nap.tif", -1.25 - uneven.glg), "reference": "nap"},
    ):
        assert_as_clean(uneven, groundwater__glg=source)


def test_a_raster_in_degrees(uneven):
    longitude, latitude = np.meshgrid(4.86 + 5e-5 * (np.arange(800) + 0.5), 52.02 + 5e-5 * (np.arange(800) + 0.5))
    x, y = np.reshape(
        rasterio.warp.transform("EPSG:4326", "EPSG:28992", longitude.ravel(), latitude.ravel()), (2, 800, 800)
    )
    plane = uneven.raster(
        "degrees.tif",
        np.clip(0.5 + ((x - WEST - 50) + 4 * (y - SOUTH - 50)) / 1600, 0.3, 3),
        5e-5,
        crs="EPSG:4326",
        west=4.86,
        south=52.02,
    )
    found = uneven.run(groundwater__glg=plane).maps.water_depth
    xr.testing.assert_allclose(found, uneven.clean.maps.water_depth, atol=0.003)


@pytest.mark.parametrize("pixel_m", [5, 25, 30, 250])
def test_land_use_keeps_its_hectares(study, pixel_m):
    count = 1500 // pixel_m
    codes = np.random.default_rng(3).choice([1, 2, 16], (count, count), p=[0.8, 0.15, 0.05])
    areas = study.peat(15, 15).run(land_use__map=study.raster("lgn.tif", codes, pixel_m, "uint8")).areas()
    assert areas["arable"] == approx((codes == 2).sum() * pixel_m**2 / 1e4, rel=1e-6)


def test_polygons_in_other_forms(study):
    west, east = box(0, 0, 100, 200), box(100, 0, 200, 200)
    study.peat(2, 3)
    clean = study.run(regions__map=study.shapes("clean.gpkg", [west, east], name=["Súd", "Oost"]))
    assert set(clean.totals.region) == {"Súd", "Oost", "outside"}
    study.shapes("polders.shp", [west, east], name=["Súd", "Oost"])
    with zipfile.ZipFile(study.folder / "polders.zip", "w") as archive:
        for path in study.folder.glob("polders.[sdpc]*"):
            archive.write(path, f"map/{path.name}")
    parts = shapely.MultiPolygon([box(0, 0, 100, 90), box(0, 110, 100, 200)])
    crossed = shapely.Polygon(np.array([(100, 0), (200, 0), (100, 200), (200, 200)]) + np.array([WEST, SOUTH]))
    in_degrees = shapely.transform(
        [west, east], lambda xy: np.transpose(rasterio.warp.transform("EPSG:28992", "EPSG:4326", *xy.T))
    )
    for source in (
        "polders.zip",
        study.shapes("odd.gpkg", [parts, crossed], name=["Súd", "Oost"]),
        study.shapes("degrees.gpkg", in_degrees, "EPSG:4326", name=["Súd", "Oost"]),
    ):
        assert study.run(regions__map=source).bytes == clean.bytes
