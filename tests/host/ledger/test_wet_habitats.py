"""A name does not make land wet."""

import numpy as np
import pytest
from pytest import approx
from support import mixed_polder

GASES = ["soil_t_co2", "ch4_t", "n2o_t", "net_t_co2e"]


def gases(run):
    return run.summary[GASES].to_numpy()


@pytest.mark.parametrize("use", ["fen", "reedland"])
@pytest.mark.parametrize(("depth_m", "wet"), [(-0.1, 1), (0.2, 1), (0.25, 0.75), (0.35, 0.25), (0.4, 0), (0.7, 0)])
def test_marsh_is_meadowbird_land_as_far_as_it_is_dry(study, backend, use, depth_m, wet):
    study.peat(1, 1).set(groundwater__ghg=depth_m - 0.1, groundwater__glg=depth_m + 0.1, land_use__class=use)
    run, by_factor = study.run(*backend), study.run(ledger__wet_habitats="factor")
    meadow = study.run(land_use__class="meadowbird")
    assert gases(run) == approx(wet * gases(by_factor) + (1 - wet) * gases(meadow), rel=1e-4, abs=1e-5)
    assert run.maps.net_co2e.sum(["x", "y"]).to_numpy() == approx(run.summary.net_t_co2e[[2025, 2027]], rel=1e-5)
    assert (
        run.table("methods")
        .query("method == 'habitat'")
        .equals(by_factor.table("methods").query("method == 'habitat'"))
    )
    assert ("1 ha of wet habitat (fen and reedland) are mostly drained" in run.done.stderr) == (wet < 0.5)


@pytest.mark.parametrize("seed", range(8))
def test_renaming_drained_farmland_never_lowers_soil_co2(study, seed):
    random = np.random.default_rng(seed)
    mean_m, swing_m = random.uniform(0.4, 1.2, (30, 40)), random.uniform(0, 0.4, (30, 40))
    mixed_polder(study, seed).set(end_year=2060, subsurface__lithology=["most-likely", "expected"][seed % 2])
    study.raster("ghg.tif", mean_m - swing_m)
    study.raster("glg.tif", mean_m + swing_m)
    changes = [
        {
            "from": use,
            "to": str(random.choice(["fen", "reedland"])),
            "share": random.uniform(0, 1),
            "first_year": int(random.integers(2025, 2050)),
        }
        for use in ("grassland", "arable")
    ]
    before, after = study.run(), study.run(land_use__changes=changes)
    assert after.areas(2060)["grassland"] < before.areas(2060)["grassland"]
    assert (after.summary.soil_t_co2 >= before.summary.soil_t_co2 * (1 - 1e-6)).all()
    assert (after.maps.soil_co2 >= before.maps.soil_co2 - 1e-4).all()


def test_marsh_on_a_soil_that_is_no_peatland_counts_its_oxidation_where_dry(study):
    run = study.profile((1, 0.1)).run(land_use__class="fen")
    assert run.summary.soil_t_co2.to_numpy() == approx(run.co2) and run.co2[0] > 1


def test_farmland_under_water_is_warned_of(study):
    study.peat(1, 3)
    assert "under water" not in study.run(groundwater__raise_m=0.3).done.stderr
    run = study.run(groundwater__raise_m=study.raster("raise.tif", [[0, 0.5, 0.8]]))
    assert "2 ha of farmland stand under water" in run.record["warnings"][0]
    late = study.run(end_year=2050, measures=[{"raise_m": 0.6, "first_year": 2045}])
    assert "3 ha of farmland stand under water" in late.done.stderr
    assert "under water" not in study.run(groundwater__raise_m=0.6, land_use__class="reedland").done.stderr
