import sys

import peatvox
import pytest
from support import ROOT, real_file

sys.path.insert(0, str(ROOT / "scripts"))
import somers


def test_the_western_calibration_on_the_soils_that_were_not_fitted():
    data = real_file("somers/west.csv").parent.parent
    real_file("knmi/260_debilt.zip")
    rows = somers.observations(data, "west")
    rows = rows[rows.pressure_level.isna() & ~rows.group.isin(somers.FITTED_SOILS)].drop(columns="pressure_level")
    found = peatvox.Model(somers.scenario(data) | {"calibration": "west"}).calibrate(rows)
    assert rows.group.nunique() == 5
    assert found.errors["fitted"]["oxidation_t_co2_ha"]["mean_share"] == pytest.approx(0, abs=0.075)


def test_the_defaults_on_the_soils_that_they_were_not_fitted_to():
    data = real_file("somers/west.csv").parent.parent
    real_file("knmi/260_debilt.zip")
    rows = somers.observations(data, "west")
    rows = rows[rows.pressure_level.isna() & (rows.group != "hV")].drop(columns="pressure_level")
    found = peatvox.Model(somers.scenario(data)).calibrate(rows)
    assert len(rows) == 7 * 84
    assert found.errors["fitted"]["oxidation_t_co2_ha"]["mean_share"] <= 0.11
