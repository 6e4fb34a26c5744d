"""Arrays, tables and processes as people have them in notebooks."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import peatvox
import pytest
import rasterio
import xarray as xr
from pytest import approx
from support import box


@pytest.fixture
def model(study):
    return peatvox.Model(study.peat().scenario())


def co2(model, glg):
    return model.run({"groundwater.glg": glg}).summary.oxidation_t_co2[0]


@pytest.mark.parametrize(
    ("kind", "stored", "blank", "more"),
    [
        ("u1", 80, 255, {"_FillValue": np.uint8(255), "AREA_OR_POINT": "Area", "scale_factor": 1.0, "add_offset": 0.0}),
        ("i2", 300, -32768, {"_FillValue": -32768, "scale_factor": 0.1, "add_offset": 50, "notes": None}),
        ("i1", -96, -1, {"_FillValue": np.int8(-1), "_Unsigned": "true", "scale_factor": 0.5}),
        ("f4", 80, 1e20, {"missing_value": np.float32(1e20), "tags": {"by": "me"}, "is_final": True}),
    ],
)
def test_an_array_as_rioxarray_opens_it(model, kind, stored, blank, more):
    glg = (model.grid + stored).astype(kind).assign_attrs(units="cm", **more)
    glg[1, 1] = blank
    assert co2(model, glg.expand_dims(band=[1])) == approx(co2(model, 0.8) * 5 / 6)


def test_an_array_in_another_system_is_never_silently_taken_for_rd(model):
    in_utm = {"crs_wkt": rasterio.CRS.from_epsg(25831).to_wkt()}
    glg = (model.grid + 0.8).drop_vars("spatial_ref").assign_attrs(grid_mapping="utm")
    with pytest.warns(peatvox.InputWarning, match="which the array lacks") as caught:
        assert co2(model, glg) == approx(co2(model, 0.8))
    assert caught[0].filename == __file__
    with pytest.raises(peatvox.InputError, match="misses"):
        co2(model, glg.assign_coords(utm=((), 0, in_utm)))


def test_arrays_in_lists_and_tables(model):
    west = np.where([[True, False, False]] * 2, 1.0, np.nan)
    mixed = co2(model, np.nan_to_num(west, nan=0.8))
    assert co2(model, [west, 0.8]) == mixed == co2(model, [model.grid + west, np.full((2, 3), 0.8)])
    assert co2(model, [{"path": 100 * west, "unit": "cm"}, 0.8]) == approx(mixed) and mixed > co2(model, 0.8)


def test_an_index_of_observations_is_never_dropped(study):
    regions = study.shapes("r.gpkg", [box(0, 0, 100, 200), box(100, 0, 300, 200)], name=["a", "b"])
    glg = study.raster("glg.tif", [[0.45, 0.95, 0.95]] * 2)
    model = peatvox.Model(study.peat().scenario(regions__map=regions, groundwater__glg=glg))
    rows = pd.DataFrame({"region": ["a", "b"], "quantity": "water_depth_m", "value": 0.5})
    for table in (
        rows.set_index("region"),
        rows.set_index(["region", "quantity"]),
        rows.set_index("region", drop=False),
    ):
        assert model.calibrate(table).residuals.modelled.tolist() == approx([0.35, 0.6], abs=0.01)
    with pytest.raises(peatvox.InputError, match="index has labels but no name"):
        model.calibrate(rows.set_index("region").rename_axis(None))


def test_one_map_keeps_its_coordinate_system_and_can_be_an_input(model, tmp_path):
    depth = model.run().maps.water_depth.isel(time=0)
    for number, array in enumerate((depth, model.grid)):
        array.rename("own").to_netcdf(tmp_path / f"{number}.nc")
        with xr.open_dataset(tmp_path / f"{number}.nc") as saved:
            assert rasterio.CRS.from_wkt(saved.spatial_ref.crs_wkt).to_epsg() == 28992
    assert co2(model, depth) == approx(co2(model, 0.45), rel=1e-4)


def test_a_result_can_be_pickled(model, tmp_path):
    result = model.run()
    copy = pickle.loads(pickle.dumps(result))
    assert copy.totals.equals(result.totals) and copy.maps.identical(result.maps) and copy.record == result.record
    with pytest.raises(RuntimeError, match="pickled"):
        copy.write(tmp_path / "out")


FORKS = """
import multiprocessing, sys, threading
import peatvox

model = peatvox.Model(sys.argv[1], threads=2, backend="cpu")

def with_rise(rise_m):
    return model.run({"groundwater.raise_m": model.grid + rise_m})

def in_workers():
    with multiprocessing.get_context("fork").Pool(2) as pool:
        return [result.summary.net_t_co2e[0] for result in pool.map_async(with_rise, [0, 0.1, 0.2]).get(60)]

own = [with_rise(rise_m).summary.net_t_co2e[0] for rise_m in (0, 0.1, 0.2)]
assert in_workers() == own and with_rise(0).summary.net_t_co2e[0] == own[0]

class Stalling(dict):
    def items(self):
        has_begun.set()
        may_end.wait()
        return {}.items()

has_begun, may_end = threading.Event(), threading.Event()
threading.Thread(target=model.run, args=[Stalling(a=1)]).start()
has_begun.wait()
try:
    in_workers()
except RuntimeError as error:
    print(error)
finally:
    may_end.set()
"""


def test_after_a_fork_the_model_works_or_raises(study, with_package):
    words = [sys.executable, "-c", FORKS, study.peat(200, 200).scenario()]
    assert "is a fork" in subprocess.check_output(words, env=with_package, text=True, timeout=200)
