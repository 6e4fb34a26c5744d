"""What a raster declares about its numbers is honoured or refused."""

import netCDF4
import numpy as np
import pytest
import rasterio
import rasterio.warp
import xarray as xr
from pytest import approx
from support import PEAT, SOUTH, WEST, voxels

GLG_M = np.array([[0.5, 0.6, 0.7], [0.8, 1.3, 1.4]])
X, Y = WEST + 50 + 100 * np.arange(3.0), SOUTH + 50 + 100 * np.arange(2.0)


def netcdf(study, values, dtype="f4", x=X, y=Y, axes=None, mapping=None, **attributes):
    with netCDF4.Dataset(study.folder / "map.nc", "w", format="NETCDF3_CLASSIC") as file:
        for name, coordinates in (("y", y), ("x", x)):
            file.createDimension(name, len(coordinates))
            file.createVariable(name, "f8", (name,))[:] = coordinates
            file[name].setncatts(axes or {})
        variable = file.createVariable("glg", dtype, ("y", "x"))
        variable.set_auto_maskandscale(False)
        variable[:] = np.asarray(values).astype(dtype)
        variable.setncatts(attributes)
        if mapping:
            file.createVariable("projection", "i4").setncatts(mapping)
            variable.grid_mapping = "projection"
    return "map.nc"


def bands(study, layers, descriptions=(), name="bands.tif", dtype="float32", **options):
    transform = rasterio.Affine(100, 0, WEST, 0, -100, SOUTH + 200)
    shape = {"width": 3, "height": 2, "count": len(layers), "dtype": dtype}
    with rasterio.open(study.folder / name, "w", crs="EPSG:28992", transform=transform, **shape, **options) as file:
        file.write(np.array(layers)[:, ::-1].astype(dtype))
        for number, description in enumerate(descriptions, 1):
            file.set_band_description(number, description)
    return study.folder / name


@pytest.fixture
def right(study):
    return study.peat().run(groundwater__glg=study.raster("plain.tif", GLG_M)).co2


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (np.round(GLG_M * 100).astype("u1"), {"dtype": "i1", "_Unsigned": "true", "units": "centimeters"}),
        (np.round(GLG_M * 40_000).astype("u2"), {"dtype": "i2", "_Unsigned": "true", "scale_factor": 1 / 40_000}),
        (np.round((GLG_M - 1) * -100), {"dtype": "i2", "scale_factor": -0.01, "add_offset": 1.0}),
        (GLG_M * 10, {"units": "dm"}),
        (GLG_M / 0.3048, {"units": "feet"}),
        (GLG_M * 100, {"units": "cm-mv"}),
        (-GLG_M, {"units": "m+mv"}),
        (-1 - GLG_M, {"units": "m NAP"}),
        (GLG_M, {"x": X / 1000, "y": Y / 1000, "axes": {"units": "km"}}),
        (GLG_M[::-1, ::-1], {"x": X[::-1], "y": Y[::-1]}),
    ],
)
def test_declared_forms_give_the_plain_result(study, right, values, options):
    assert study.run(groundwater__glg=netcdf(study, values, **options)).co2 == approx(right, rel=1e-4)


@pytest.mark.parametrize(
    ("mark", "options"),
    [
        (99, {"valid_max": np.float32(10)}),
        (-3, {"valid_range": np.float32([0, 10])}),
        (2.5, {"missing_value": np.float32([7, 2.5])}),
        (netCDF4.default_fillvals["f4"], {}),
        (netCDF4.default_fillvals["i2"], {"dtype": "i2", "scale_factor": 0.01}),
    ],
)
def test_declared_blanks_are_no_data(study, mark, options):
    values = GLG_M / options.get("scale_factor", 1)
    values[0, 0] = mark
    assert study.peat().run(groundwater__glg=netcdf(study, values, **options)).summary.skipped_ha[2025] == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"units": "kg m-2"}, "cannot be converted to m"),
        ({"units": "m/day"}, "cannot be converted to m"),
        ({"units": "furlongen"}, "cannot be converted to m"),
        ({"positive": "up"}, "counts upward, but not from where"),
        ({"valid_max": np.float32(0.1)}, "valid range"),
        ({"mapping": {"crs_wkt": "no such thing"}}, "is not understood"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_its_cause(study, options, cause):
    message = study.peat().refusal(groundwater__glg=netcdf(study, GLG_M, **options))
    assert cause in message and "misses the area" not in message


@pytest.mark.parametrize(("unit", "value"), [("m s-1", 1e-3 / 86400), ("mm/jaar", 365.2422), ("cm d-1", 0.1)])
def test_the_time_in_a_unit_is_converted(study, unit, value):
    study.peat().ditches()
    seepage = netcdf(study, np.full((2, 3), value), units=unit)
    assert study.run(groundwater__seepage_mm_day=seepage).co2 == approx(
        study.run(groundwater__seepage_mm_day=1).co2, rel=1e-4
    )


def test_projection_by_cf_attributes_alone(study, right):
    (x_m,), (y_m,) = rasterio.warp.transform("EPSG:28992", "EPSG:25831", [WEST], [SOUTH])
    x, y = x_m + np.arange(-50, 350, 2.0), y_m + np.arange(-50, 250, 2.0)
    rd = np.array(rasterio.warp.transform("EPSG:25831", "EPSG:28992", *(v.ravel() for v in np.meshgrid(x, y))))
    column, row = ((rd - [[WEST], [SOUTH]]) // 100).astype(int)
    mapping = {
        "grid_mapping_name": "transverse_mercator",
        "longitude_of_central_meridian": 3.0,
        "latitude_of_projection_origin": 0.0,
        "scale_factor_at_central_meridian": 0.9996,
        "false_easting": 500_000.0,
        "false_northing": 0.0,
        "semi_major_axis": 6378137.0,
        "inverse_flattening": 298.257222101,
    }
    values = GLG_M[row.clip(0, 1), column.clip(0, 2)].reshape(len(y), len(x))
    assert study.run(groundwater__glg=netcdf(study, values, x=x, y=y, mapping=mapping)).co2 == approx(right, rel=0.01)


def test_a_map_on_the_corners_is_warned_of(study):
    run = study.peat().run(groundwater__glg=netcdf(study, GLG_M, x=X - 50, y=Y - 50))
    assert "half a cell off the grid" in run.done.stderr


def test_a_choice_of_bands_is_asked_for(study, right):
    path = bands(study, [GLG_M * 0, GLG_M], ["GHG", "GLG"])
    assert '1 "GHG", 2 "GLG"' in study.refusal(groundwater__glg=path)
    assert "has the bands" in study.refusal(groundwater__glg={"path": path, "variable": "gvg"})
    for choice in ({"variable": "glg"}, {"band": 2}):
        assert study.run(groundwater__glg={"path": path, **choice}).co2 == approx(right)


def test_a_choice_of_rasters_is_asked_for(study, right):
    bands(study, [GLG_M * 2], name="two.gpkg", RASTER_TABLE="other")
    path = bands(study, [GLG_M], name="two.gpkg", RASTER_TABLE="glg", APPEND_SUBDATASET="YES")
    assert "has the layers" in study.refusal(groundwater__glg=path)
    assert study.run(groundwater__glg={"path": path, "layer": "glg"}).co2 == approx(right)


@pytest.mark.parametrize("kind", ["mask", "alpha"])
def test_hidden_pixels_are_no_data(study, kind):
    is_shown = np.array([[0, 255, 255], [255, 255, 0]], "u1")
    if kind == "alpha":
        path = bands(study, [GLG_M, is_shown], ALPHA="YES")
    else:
        path = bands(study, [GLG_M])
        with rasterio.open(path, "r+") as file:
            file.write_mask(is_shown[::-1])
    assert study.peat().run(groundwater__glg=path).summary.skipped_ha[2025] == 2


def test_scale_and_unit_of_a_band(study, right):
    path = bands(study, [np.round(GLG_M * 200 - 20)], dtype="int16")
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets, file.units = [0.5], [10], ["centimetre"]
    assert study.run(groundwater__glg=path).co2 == approx(right)


def test_geotop_follows_the_conventions_too(study):
    data = voxels(np.where(np.arange(12) < 1, 2, np.full((2, 3, 12), PEAT)))
    plain = study.geotop(data).run(subsurface__surface=-1.2).bytes
    turned = data.assign_coords(z=("z", -100 * data.z.to_numpy(), {"units": "cm", "positive": "down"}))
    turned = turned.assign_coords({axis: (axis, data[axis].to_numpy() / 1000, {"units": "km"}) for axis in "xy"})
    assert study.geotop(turned).run(subsurface__surface=-1.2).bytes == plain
    elsewhere = data.assign(crs=xr.DataArray(0, attrs={"epsg_code": "EPSG:25831"}))
    assert "must be in RD" in study.geotop(elsewhere).refusal()
