import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import peatvox
import pytest
import xarray as xr
from pytest import approx
from support import ROOT, Run, mixed_polder


def test_a_file_gives_the_command_lines_tables_and_maps(study):
    expected = mixed_polder(study).run()
    result = peatvox.run(study.scenario())
    pd.testing.assert_frame_equal(result.totals, expected.totals, check_dtype=False)
    assert result.maps.sortby("y").to_array().to_numpy() == approx(
        expected.maps.drop_vars("crs").to_array().sel(variable=list(result.maps)).to_numpy(), nan_ok=True
    )
    result.write(study.folder / "written")
    assert Run(study.folder / "written").bytes == expected.bytes


def test_a_dict_with_numpy_and_xarray_maps(study):
    glg = 0.5 + np.arange(6).reshape(2, 3) / 8
    expected = study.peat().run(
        groundwater__glg=study.raster("glg.tif", glg), groundwater__raise_m={2025: 0, 2027: 0.1}
    )
    water = {"ghg": np.float32(0.25), "glg": glg[::-1], "raise_m": {2025: 0, 2027: 0.1}}
    model = peatvox.Model(
        {"end_year": 2027, "subsurface": {"geotop": study.folder / "geotop.nc"}, "groundwater": water}
    )
    in_cm = (model.grid + 100 * glg[::-1]).assign_attrs(units="cm")
    for result in (model.run(), model.run({"groundwater.glg": in_cm.sortby("y").T}), model.run()):
        xr.testing.assert_allclose(
            result.maps.oxidation.sortby("y").drop_vars(["time", "spatial_ref"]),
            expected.maps.oxidation.drop_vars("time"),
        )
    assert list(model.run({"land_use.map": np.full((2, 3), 2)}).totals.land_use.unique()) == ["arable"]
    with pytest.warns(peatvox.InputWarning, match="2 ha lack groundwater"):
        model.run({"groundwater.glg": np.ma.masked_greater(glg, 0.9)})
    with pytest.raises(peatvox.InputError, match="2 rows"):
        model.run({"groundwater.glg": glg.T})


def test_a_loaded_model_does_not_read_unchanged_files_again_but_notices_changed_ones(study):
    model = peatvox.Model(mixed_polder(study).scenario())
    before = model.run().summary.oxidation_t_co2[0]
    geotop = study.folder / "geotop.nc"
    stamp = geotop.stat()
    geotop.write_bytes(bytes(stamp.st_size))
    os.utime(geotop, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert model.run({"groundwater.raise_m": 0.2}).summary.oxidation_t_co2[0] < before
    study.raster("glg.tif", np.full((30, 40), 1.6))
    assert model.run().summary.oxidation_t_co2[0] > before


def test_errors_are_the_command_lines(study):
    message = study.peat().refusal(groundwater__indexaton=1)
    with pytest.raises(peatvox.InputError, match=r"Did you mean groundwater\.indexation") as caught:
        peatvox.run(study.folder / "scenario.toml")
    assert str(caught.value) in message


def test_other_threads_run_and_ctrl_c_stops_it(study):
    model = peatvox.Model(study.peat(300, 300).scenario(), threads=1, progress=False)
    model.run()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts with it ignored
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        model.run({"end_year": 3000, "processes.deep_subsidence": True, "deep_subsidence.rate_mm": 1})
    assert "_session.run" in str(caught.traceback[-1].statement)
    assert model.run().summary.area_ha[0] == 90000


def test_the_manuals_example_runs(tmp_path, with_package):
    example = (ROOT / "docs/python.md").read_text().partition("```python\n")[2].partition("```")[0]
    printed = subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, env=with_package, text=True)
    assert "the target of" in printed and (tmp_path / "results/maps.nc").exists()


def test_the_example_plots(demo, tmp_path, with_package):
    subprocess.run(
        [sys.executable, ROOT / "examples/two_droughts.py", demo.folder / "scenario.toml", tmp_path / "plot.png"],
        check=True,
        env=with_package,
    )
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_starts_without_pandas(with_package):
    program = "import sys, peatvox.__main__; assert 'pandas' not in sys.modules; from peatvox import *; Model"
    subprocess.run([sys.executable, "-c", program], check=True, env=with_package)
    assert "compare" in dir(peatvox) and not hasattr(peatvox, "compere")
