"""Observations come from tests/plain_model.py, which shares no code with peatvox."""

import json

import numpy as np
import pandas as pd
import peatvox as package
import plain_model
import pytest
from pytest import approx
from support import SOUTH, WEST, Run, box, mixed_polder, peatvox

pytestmark = pytest.mark.filterwarnings("ignore::peatvox.InputWarning")
DECAY, LENGTH, OCR = "oxidation.decay_per_year", "oxidation.aeration_length_m", "processes.peat_ocr"
TRUTH = {DECAY: 0.028, LENGTH: 0.3}


@pytest.fixture(scope="module")
def sites():
    rows = []
    for number, ghg in enumerate(np.linspace(0, 0.7, 12)):
        co2 = plain_model.simulate([(4, 0.8)], 3, ghg, ghg + 0.3, decay=TRUTH[DECAY], aeration_m=TRUTH[LENGTH])[0]
        rows.append(("oxidation_t_co2_ha", co2[1:].mean(), 2026, 2027, ghg, ghg + 0.3, f"site {number % 4}"))
    columns = ["quantity", "value", "first_year", "last_year", "groundwater.ghg", "groundwater.glg", "group"]
    return pd.DataFrame(rows, columns=columns)


def calibrate(study, observations, *keys, flags=(), status=0):
    if isinstance(observations, pd.DataFrame):
        observations = study.text("observed.csv", observations.to_csv(index=False))
    words = ["--observations", observations, "--out", study.folder / "fit", *(["--fit", *keys] if keys else [])]
    return peatvox("calibrate", study.scenario(), *words, *flags, status=status)


def fitted(study):
    return pd.read_csv(study.folder / "fit/fitted.csv").set_index("key")


def record(study):
    return json.loads((study.folder / "fit/run.json").read_text())


def test_it_finds_the_parameters_and_writes_what_runs(study, sites):
    printed = calibrate(study.profile((4, 0.8)), sites, *TRUTH).stdout
    assert fitted(study).value.to_dict() == approx(TRUTH, rel=0.03)
    assert list(fitted(study).columns) == ["value", "standard_error"]
    assert printed.splitlines()[1].startswith("cross-validated") and "4 folds of 4 groups" in printed
    assert "<circle" in (study.folder / "fit/report.html").read_text()
    peatvox("run", study.folder / "fit/fitted.toml", "--out", study.folder / "run")
    truth = plain_model.simulate([(4, 0.8)], 3, decay=TRUTH[DECAY], aeration_m=TRUTH[LENGTH])[0]
    assert Run(study.folder / "run").co2 == approx(truth, rel=0.01)


def test_draws_keep_the_correlation_and_feed_an_ensemble(study, sites):
    noisy = sites.assign(value=sites.value + np.random.default_rng(1).normal(0, 0.8, len(sites)))
    calibrate(study.profile((4, 0.8)), noisy, *TRUTH)
    draws = pd.read_csv(study.folder / "fit/draws.csv").set_index("draw")
    assert draws.corr().iloc[0, 1] > 0.8
    assert draws.std().to_numpy() == approx(fitted(study).standard_error.to_numpy(), rel=0.15)
    peatvox("ensemble", study.folder / "fit/fitted.toml", "--set", "ensemble.members=5", "--out", study.folder / "band")
    members = pd.read_csv(study.folder / "band/members.csv")
    assert members[list(TRUTH)].to_numpy() == approx(draws[:5].to_numpy())


@pytest.mark.parametrize("knows_sd", [False, True])
def test_nine_in_ten_intervals_hold_the_truth(study, sites, knows_sd):
    model = package.Model(study.profile((4, 0.8)).scenario(), backend="cpu", threads=1)
    random, held = np.random.default_rng(2), []
    for _ in range(100):
        noisy = sites.assign(value=sites.value + random.normal(0, 0.8, len(sites)), group="one")
        intervals = model.calibrate(noisy.assign(sd=0.8) if knows_sd else noisy, list(TRUTH)).record["intervals_90"]
        held += [low <= TRUTH[key] <= high for key, (low, high) in intervals.items()]
    assert 0.84 <= np.mean(held) <= 0.96


def test_peats_ocr_from_subsidence(study, monkeypatch):
    monkeypatch.setitem(plain_model.SOILS, "peat", (0.03, 0.30, 0.022, 1.7, 10500, 3500))
    rows = [
        ("subsidence_mm", plain_model.simulate([(4, 0.8)], 10, ghg, 0.8, consolidation=True)[1:].sum() / 10, ghg)
        for ghg in (0.2, 0.4, 0.6)
    ]
    study.profile((4, 0.8)).set(end_year=2034, groundwater__glg=0.8, processes__consolidation=True)
    calibrate(study, pd.DataFrame(rows, columns=["quantity", "value", "groundwater.ghg"]), OCR)
    assert fitted(study).value[OCR] == approx(1.7, rel=0.03)


def test_cross_validation_leaves_the_group_out(study, sites):
    odd = sites.assign(value=sites.value * np.where(sites.group == "site 1", 1.5, 1))
    calibrate(study.profile((4, 0.8)), odd, *TRUTH)
    residuals = pd.read_csv(study.folder / "fit/residuals.csv")
    is_odd = residuals.group == "site 1"
    assert residuals.cross_validated[is_odd].to_numpy() == approx(sites.value[is_odd].to_numpy(), rel=0.02)
    errors = record(study)["errors"]
    assert (
        errors["cross_validated"]["oxidation_t_co2_ha"]["mean_absolute"]
        > errors["fitted"]["oxidation_t_co2_ha"]["mean_absolute"]
    )


def test_without_keys_it_scores_points_regions_and_the_whole(study):
    mixed_polder(study).set(land_use__map=None, groundwater__level_areas="regions.gpkg")
    run = study.run(output__map_every=1)
    maps, regions = run.maps, run.table("regions").set_index("region")
    place = {"x": WEST + 250, "y": SOUTH + 150}
    rows = [
        {
            "quantity": "water_depth_m",
            "value": float(maps.water_depth.sel(place)[1:].mean()),
            "first_year": 2026,
            **place,
        },
        {"quantity": "subsidence_mm", "value": float(maps.subsidence.sel(place)[1]) / 2, "last_year": 2026, **place},
        {"quantity": "oxidation_t_co2_ha", "value": regions.oxidation_t_co2_per_ha_per_year["West"], "region": "West"},
    ]
    for table in (rows[:2], rows, [{"quantity": "subsidence_mm", "value": regions.subsidence_mm_per_year["total"]}]):
        calibrate(study, pd.DataFrame(table))
        residuals = pd.read_csv(study.folder / "fit/residuals.csv")
        assert residuals.modelled.to_numpy() == approx(residuals.observed.to_numpy(), rel=1e-4)
    assert not (study.folder / "fit/fitted.csv").exists()


def test_a_subsidence_map(study):
    mixed_polder(study, rows=50, columns=60).set(land_use__map=None)
    sunk_mm = study.run(oxidation__decay_per_year=0.03).maps.subsidence[-1].to_numpy() / 3
    path = study.raster("insar.tif", -sunk_mm + np.random.default_rng(1).normal(0, 1, sunk_mm.shape))
    assert "--sinking" in calibrate(study, path, DECAY, status=2).stderr
    calibrate(study, path, DECAY, flags=["--sinking", "negative", "--years", 2025, 2027])
    assert fitted(study).value[DECAY] == approx(0.03, rel=0.02)
    assert record(study)["errors"]["cross_validated"]["subsidence_mm"]["root_mean_square"] == approx(1, rel=0.05)


def test_a_well(study):
    study.peat().ditches()
    depths_m = study.run(groundwater__entry_resistance_days=250, output__map_every=1).maps.water_depth[:, 0, 0]
    days = pd.date_range("2025-01-01", "2027-12-31")
    well = pd.DataFrame(
        {"date": days, "depth_m": depths_m.to_numpy()[days.year - 2025], "x": WEST + 50, "y": SOUTH + 50}
    )
    calibrate(study, study.text("well.csv", well.to_csv(index=False)), "groundwater.entry_resistance_days")
    assert fitted(study).value.item() == approx(250, rel=0.03)


@pytest.mark.parametrize(
    ("keys", "factor", "finding"),
    [
        ([DECAY, "oxidation.organic_density_kg_m3"], 1, "cannot tell"),
        ([DECAY, "ledger.dry_depth_m"], 1, "ledger.dry_depth_m has no effect"),
        (["oxidation.carbon_fraction"], 4, "oxidation.carbon_fraction ends on a bound"),
    ],
)
def test_it_names_what_the_data_leave_open(study, sites, keys, factor, finding):
    study.profile((4, 0.8)).set(oxidation__aeration_length_m=TRUTH[LENGTH])
    assert finding in calibrate(study, sites.assign(value=factor * sites.value), *keys).stderr
    assert finding in (study.folder / "fit/report.html").read_text()


@pytest.mark.parametrize(
    ("change", "words", "cause"),
    [
        ({"quantity": "co2"}, [DECAY], 'observed.csv:2: "co2" is no quantity'),
        ({"groundwater.gvg": 1}, [DECAY], "observed.csv:2: groundwater.gvg"),
        ({}, ["oxidation.decay"], "Did you mean"),
        ({}, ["groundwater.mode"], "no number"),
        ({}, ["groundwater.ghg"], "set it for each row"),
        ({"x": 5, "y": 52}, [DECAY], "lies on no cell"),
        ({"region": "Zuid"}, [DECAY], "Zuid"),
        ({"last_year": 2030}, [DECAY], "do not lie within the run"),
        ({}, [DECAY, LENGTH, "oxidation.q10", "oxidation.max_depth_m"], "3 observations for 4 keys"),
        ({}, [DECAY, LENGTH, "--max-runs", 4], "did not converge"),
    ],
)
def test_bad_input_leaves_no_fitted_file(study, sites, change, words, cause):
    assert cause in calibrate(study.peat(), sites[:3].assign(**change), *words, status=2).stderr
    assert list((study.folder / "fit").iterdir()) == []


def test_a_map_of_calibrations_gives_each_cell_its_set(study, backend):
    study.peat(1, 3).ditches().set(groundwater__infiltration="pressure", groundwater__pressure_level="medium")
    words = ["west", "east", "north"]
    path = study.shapes("parts.gpkg", [box(100 * at, 0, 100 * at + 100, 100) for at in range(3)], part=words)
    for own in ({}, {"groundwater__entry_resistance_days": 30, "oxidation__decay_per_year": 0.03}):
        apart = [float(study.run(*backend, calibration=word, **own).maps.oxidation[0, 0, 0]) for word in words]
        assert study.run(*backend, calibration=path, **own).maps.oxidation[0, 0].to_numpy() == approx(apart, rel=1e-5)
        assert len(set(apart)) == 3
    assert study.run(calibration="north", **own).record["scenario"]["oxidation"]["decay_per_year"] == 0.03


@pytest.mark.parametrize("key", ["entry_resistance_days", "transmissivity_m2_day", "drain_resistance_days"])
def test_resistances_take_maps(study, key, backend):
    study.peat(1, 2).ditches().set(groundwater__infiltration="passive")
    apart = [float(study.run(*backend, **{f"groundwater__{key}": value}).maps.oxidation[0, 0, 0]) for value in (5, 300)]
    mapped = study.run(*backend, **{f"groundwater__{key}": study.raster("map.tif", [[5, 300]])})
    assert mapped.maps.oxidation[0, 0].to_numpy() == approx(apart, rel=1e-5) and apart[0] != apart[1]


def test_a_unit_in_the_header_is_honoured_or_refused(study):
    def scored(header, row, status=0):
        return calibrate(study, study.text("units.csv", f"quantity,{header}\n{row}\n"), status=status)

    def residuals(header, row):
        scored(header, row)
        return pd.read_csv(study.folder / "fit/residuals.csv").select_dtypes("number").fillna(0).to_numpy()

    study.profile((4, 0.8))
    for quantity, unit, plain, given in [
        ("water_depth_m", "cm-mv", "0.4,0.05", "40,5"),
        ("subsidence_mm", "cm/yr", "8,1", "0.8,0.1"),
        ("oxidation_t_co2_ha", "kg CO2/ha/yr", "12,2", "12000,2000"),
    ]:
        assert residuals(f"value ({unit}),sd", f"{quantity},{given}") == approx(
            residuals("value,sd", f"{quantity},{plain}")
        )
    assert "does not fit water_depth_m" in scored("value (cm NAP)", "water_depth_m,-240", status=2).stderr
    assert "takes no unit" in scored("value,first_year (BP)", "water_depth_m,0.4,2025", status=2).stderr
