"""The options of a sweep are choices, and no uncertainty."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support import mixed_polder, peatvox

DRAWS = {
    "ensemble__members": 4,
    "ensemble__lithology": True,
    "ensemble__draw": {"oxidation.decay_per_year": {"normal": [0.021, 0.003]}},
}


@pytest.fixture
def sweep(study):
    options = {"groundwater.raise_m": [0, 0.3], "land_use.sres": ["none", "B2"]}
    return mixed_polder(study).run(command="ensemble", ensemble__sweep=options, **DRAWS)


def test_each_combination_is_an_ensemble_of_its_own(study, sweep):
    alone = study.run(command="ensemble", groundwater__raise_m=0.3, **DRAWS)
    for name in ("summary_percentiles", "percentiles"):
        table = sweep.table(f"sweep_{name}").query("combination == 3")
        assert set(table["groundwater.raise_m"]) == {0.3} and set(table["land_use.sres"]) == {"none"}
        assert table.net_t_co2e.to_numpy() == approx(alone.table(name).net_t_co2e.to_numpy())
    xr.testing.assert_equal(xr.load_dataset(sweep.folder / "sweep_maps_3.nc"), alone.maps)
    means = [xr.load_dataset(sweep.folder / f"sweep_maps_{number}.nc").oxidation_mean for number in (1, 2, 3, 4)]
    assert sweep.maps.oxidation_mean.to_numpy() == approx(np.mean(means, axis=0), abs=1e-4)
    assert "groundwater.raise_m = 0.3, land_use.sres = B2: 95th percentile" in sweep.done.stdout


def test_the_report_shows_each_and_explains_drawn_lithology(sweep):
    page = peatvox("report", sweep.folder, "--out", "-").stdout
    assert page.count("<h3>4 members in 2027</h3>") == 4 and page.count("Map: CO₂ from peat oxidation, 2027: mean") == 4
    assert "groundwater.raise_m = 0.3, land_use.sres = none" in page and "most likely lithology" in page
