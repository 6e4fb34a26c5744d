"""Peatland lasts as long as its peat does."""

import numpy as np
import plain_model
import pytest
from pytest import approx
from support import CLAY, PEAT, SAND, mixed_polder, voxels


def method(run, name, column="t_co2"):
    return run.table("methods").query(f"method == '{name}'").groupby("year")[column].sum()


@pytest.mark.parametrize("consolidation", [False, True])
@pytest.mark.parametrize(
    "horizons",
    [
        [(0.2, 0.8), (2, 0)],
        [(0.6, 0.8), (2, 0)],
        [(0.3, 0), (0.45, 0.7), (2, 0)],
        [(0.5, 0.2), (2, 0)],
        [(0.3, 0.8), (0.7, 0), (1, 0.8)],
    ],
    ids=str,
)
def test_status_ends_when_the_plain_model_runs_out_of_peat(study, backend, horizons, consolidation):
    peat_m = []
    plain_model.simulate(
        horizons,
        200,
        0.5,
        1.0,
        consolidation=consolidation,
        watch=lambda soil: peat_m.append((soil.peat_m(1.2), soil.peat_m(0.8))),
    )
    peatland_years, thick_years = np.cumprod(np.array(peat_m) >= [0.05, 0.4], axis=0).sum(axis=0)
    study.profile(*horizons).set(groundwater__ghg=0.5, groundwater__glg=1.0, processes__consolidation=consolidation)
    run = study.run(*backend, end_year=2224, greenhousepeat__subsidence_mm=4)
    is_peatland = run.summary.peat_area_ha
    assert is_peatland.is_monotonic_decreasing and set(is_peatland) <= {0, 1}
    assert is_peatland.sum() == approx(peatland_years, abs=1, rel=0.04)
    assert (method(run, "nir") == 19).sum() == approx(thick_years, abs=1, rel=0.04)
    for name in ("nir", "ipcc2006", "ipcc2013", "habitat", "greenhousepeat_min"):
        assert ((method(run, name) > 0) == is_peatland).all() and (method(run, name, "area_ha") == is_peatland).all()
    assert ((run.summary.n2o_t > 0) == is_peatland).all() and ((run.summary.ch4_t > 0) == is_peatland).all()


def test_peat_below_the_reach_of_the_air_keeps_a_wet_column_peatland(study, backend):
    study.geotop(voxels([[[PEAT, CLAY, PEAT, PEAT], [PEAT, SAND, SAND, SAND]]]))
    run = study.run(*backend, end_year=2225, subsurface__surface=-1.4, groundwater__ghg=0.1, groundwater__glg=0.3)
    assert run.maps.peat_share.to_numpy().ravel().tolist() == [1, 1, 1, 0]


def test_deep_fill_ends_the_status_in_the_year_after(study):
    run = study.peat(1, 1).run(end_year=2028, processes__fill=True, fill__thickness_m=1.5, fill__year=2026)
    assert run.summary.peat_area_ha.tolist() == [1, 1, 0, 0]


def test_water_keeps_its_peat_and_maps_add_up_to_the_totals(study, backend):
    mixed_polder(study).set(
        end_year=2224, subsurface__surface=-1.3, greenhousepeat__subsidence_mm=4, land_use__sres="B1"
    )
    run = study.run(*backend)
    peat_ha = run.totals.pivot_table("peat_area_ha", "year", "land_use", "sum")
    assert peat_ha.open_water[2224] == peat_ha.open_water[2025] and peat_ha.arable[2224] < peat_ha.arable[2025] - 5
    last = run.maps.isel(time=-1).astype(float).sum()
    assert [last.peat_share, last.n2o, last.net_co2e] == approx(
        run.summary.loc[2224, ["peat_area_ha", "n2o_t", "net_t_co2e"]].tolist(), rel=1e-5
    )
    for name in ("nir", "ipcc2013", "greenhousepeat_max"):
        assert float(last[name]) == approx(method(run, name)[2224], rel=1e-5)
    assert study.run(*backend, "--threads", 1).bytes == run.bytes
    assert study.run(*backend, end_year=2100).summary.equals(run.summary.loc[:2100])
