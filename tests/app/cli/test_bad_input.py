import netCDF4
import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support import PEAT, SAND, WEST, peatvox, voxels


def test_one_message_lists_every_fault(study):
    message = study.peat().refusal(
        groundwater__indexaton=1, regions__map="nowhere.gpkg", groundwater__glg=0.1, start_year="soon"
    )
    assert "scenario.toml:5: groundwater.indexaton is an unknown key. Did you mean groundwater.indexation?" in message
    assert "nowhere.gpkg, which does not exist" in message
    assert "scenario.toml:3: groundwater.glg (0.1 m) is shallower than ghg" in message
    assert 'start_year must be a whole number, not "soon"' in message


def test_faults_in_several_maps_come_together(study):
    message = study.peat().refusal(
        land_use__map=study.raster("lgn.tif", [[1, 99, 1], [1, 1, 77]]),
        groundwater__glg=study.raster("glg.tif", [[1]], west=WEST + 5000),
    )
    assert "code 99 at x 120150, y 450050, which is not in the legend" in message and "code 77" in message
    assert "glg.tif misses the area" in message


def test_a_few_crossed_levels_are_swapped_and_many_refused(study):
    study.peat(11, 10)
    ghg, glg = np.full((11, 10), 0.25), np.full((11, 10), 0.65)
    ghg[3, 4], glg[3, 4] = 0.65, 0.25
    run = study.run(groundwater__ghg=study.raster("ghg.tif", ghg), groundwater__glg=study.raster("glg.tif", glg))
    assert "in 1 of 110 cells, first at x 120450, y 450350; swapped them" in run.done.stderr
    assert run.bytes == study.run().bytes
    glg[0, 0] = 0.1
    assert "in 2 of 110 cells" in study.refusal(
        groundwater__ghg="ghg.tif", groundwater__glg=study.raster("glg.tif", glg)
    )


def test_centimetres_are_judged_by_the_peat(study):
    study.geotop(voxels([[[PEAT] * 12] + [[SAND] * 12] * 3]))
    assert study.run(groundwater__glg=study.raster("deep.tif", [[0.65, 30, 40, 50]])).co2[0] > 0
    assert "Are these centimetres?" in study.refusal(groundwater__glg=study.raster("cm.tif", [[65, 90, 90, 90]]))
    assert "Are these centimetres?" in study.refusal(groundwater__ghg=25, groundwater__glg=65)


def test_cells_without_data_are_skipped_unless_filled(study):
    whole = study.peat(1, 3).run()
    glg = study.raster("glg.tif", [[0.65, -1, 0.65]], nodata=-1)
    lgn = study.raster("lgn.tif", [[1, 1, 1, 1, 1, 0]] * 2, 50, "uint8")
    run = study.run(groundwater__glg=glg, land_use__map=lgn)
    assert (run.summary.skipped_ha[2025], run.summary.area_ha[2025]) == (1.5, 1.5)
    assert "1 ha lack groundwater data" in run.done.stderr and "0.5 ha have no land-use" in run.done.stderr
    assert np.isnan(run.maps.oxidation[0, 0, 1]) and run.co2 == approx(whole.co2 / 2)
    filled = study.run(groundwater__glg={"path": glg, "fill": 0.65}, land_use__map={"path": lgn, "fill": "grassland"})
    assert filled.bytes == whole.bytes


def test_geotop_that_cannot_be_placed_or_is_cut_short(study):
    data = voxels(np.full((20, 20, 12), PEAT))
    assert "has no coordinates for its dimension x" in study.geotop(data.drop_vars("x")).refusal()
    assert "has no variable kans_1" in study.geotop(data[["lithok"]]).refusal(subsurface__lithology="expected")
    assert "misses this file" in study.refusal(subsurface__bbox=[0, 0, 1000, 1000])
    for form in ("NETCDF3_CLASSIC", "NETCDF4"):
        path = study.geotop(data, format=form).folder / "geotop.nc"
        path.write_bytes(path.read_bytes()[:-9000])
        assert "cut short" in study.refusal()


def test_cuda_without_a_gpu(study, gpu_fault):
    if not gpu_fault:
        pytest.skip("there is a GPU")
    assert "no usable GPU" in study.peat().refusal("--backend", "cuda")
    assert "back end: cpu" in study.run().done.stderr


def test_limits_refuse_before_memory_is_taken(study):
    study.peat()
    assert "past the limit of 1000" in study.refusal(end_year=4000)
    sweep = {
        key: list(np.linspace(0, 1, 50).tolist())
        for key in ("groundwater.raise_m", "groundwater.indexation", "climate.warming_c")
    }
    assert "limit of 100000 members" in study.refusal(command="ensemble", ensemble__sweep=sweep)
    assert "longer than the limit" in study.refusal(subsurface__geotop=study.text("long.csv", "x" * 2_000_000))
    with netCDF4.Dataset(study.folder / "huge.nc", "w") as file:
        for name, values in {"x": 100.0 * np.arange(50_000), "y": 100.0 * np.arange(50_000), "z": [0.0]}.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
        file.createVariable("lithok", "i2", ("x", "y", "z"), zlib=True)
    assert "past the limit of 100000000" in study.refusal(subsurface__geotop="huge.nc")


def test_a_failed_run_leaves_earlier_results_whole(study):
    first = study.peat().run(output__geotiff=True)
    files = {path.name: path.read_bytes() for path in first.folder.iterdir()}
    peatvox("run", study.scenario(groundwater__ghg=25, groundwater__glg=65), "--out", first.folder, status=2)
    assert {path.name: path.read_bytes() for path in first.folder.iterdir()} == files
    (first.folder / "notes.txt").write_text("mine")
    peatvox("run", study.scenario(), "--out", first.folder, "--set", "end_year=2026")
    assert {path.name for path in first.folder.iterdir()} == {
        "totals.csv",
        "summary.csv",
        "methods.csv",
        "regions.csv",
        "maps.nc",
        "run.json",
        "notes.txt",
    }
    assert xr.load_dataset(first.folder / "maps.nc").time.dt.year.to_numpy().tolist() == [2025, 2026]


def test_a_setting_without_effect_is_warned_of(study):
    assert "groundwater.infiltration has no effect" in study.peat().run(groundwater__infiltration="passive").done.stderr
