import numpy as np
import plain_model
import pytest
from pytest import approx
from support import CLAY, PEAT, SAND, mixed_polder, voxels

PARTS = ["oxidation_mm", "consolidation_mm", "shrinkage_mm"]
UNRIPE = "lithology,shrinkage_degree,mass_fraction_lutum,mass_fraction_organic\n1,,,\n2,1.7,0.6,0.05\n"


@pytest.mark.parametrize(
    ("horizons", "options"),
    [
        ([(4, 0.8)], {}),
        ([(0.3, 0), (3, 0.8), (2, 0)], {"indexation": 0.5, "raise_m": -0.2}),
        ([(0.2, 0.35), (2, 0.7), (3, 0)], {"fill": (5, 0.5), "deep_mm": 1.5, "indexation": 0.7}),
        ([(1, 0), (1.5, 0.8)], {"unripe": (1.7, 0.6, 0.05), "ghg": 0.5, "glg": 1.1}),
    ],
)
def test_every_back_end_agrees_with_float64(study, backend, horizons, options):
    study.profile(*horizons).set(end_year=2099, processes__consolidation=True)
    study.set(
        **{f"groundwater__{key}": options[key] for key in ("ghg", "glg", "indexation", "raise_m") if key in options}
    )
    if "fill" in options:
        study.set(
            processes__fill=True,
            fill__year=2030,
            fill__thickness_m=0.5,
            processes__deep_subsidence=True,
            deep_subsidence__rate_mm=1.5,
        )
    if "unripe" in options:
        study.set(processes__shrinkage=True, processes__parameters=study.text("soils.csv", UNRIPE))
    run = study.run(*backend)
    co2, *parts = plain_model.simulate(horizons, 75, consolidation=True, **options)
    assert run.co2 == approx(co2, rel=0.01, abs=0.05)
    assert run.summary.subsidence_mm.to_numpy() == approx(sum(parts) + options.get("deep_mm", 0), rel=0.01)
    for name, expected in zip(PARTS, parts, strict=True):
        assert run.summary[name].sum() == approx(expected.sum(), rel=0.01)
        assert float(run.maps[name][-1, 0, 0]) == approx(run.summary[name].sum(), rel=1e-4, abs=1e-3)
    assert run.summary.oxidation_share.to_numpy() == approx(
        (run.summary.oxidation_mm / run.summary.subsidence_mm).to_numpy(), abs=1e-4
    )


def test_creep_and_a_load_step_meet_their_closed_forms(study, backend):
    """Under water and without oxidation no layer's stress changes, but for the fill's weight."""
    study.profile((2, 0)).set(end_year=2099, groundwater__ghg=-1, groundwater__glg=-1, processes__consolidation=True)
    a, b, c, ocr, wet, _ = plain_model.SOILS["clay"]
    age, days = ocr ** ((b - a) / c), 365.25 * np.arange(1, 76)
    creep_mm = 2000 * (1 - (1 + days / age) ** -c)
    assert study.run(*backend).summary.subsidence_mm.cumsum().to_numpy() == approx(creep_mm, rel=1e-3)
    loaded = study.run(*backend, processes__fill=True, fill__thickness_m=0.5)
    stress = (wet - 9810) * np.arange(0.0005, 2, 0.001)
    ratio = 1 + 0.5 * (19000 - 9810) / np.maximum(stress, 10)
    strain = a * np.log(ratio) + c * np.log(1 + days[-1] / age * ratio ** ((b - a) / c))
    assert loaded.summary.subsidence_mm.sum() == approx((1 - np.exp(-strain)).sum(), rel=0.01)


def test_only_the_holocene_compacts_and_clay_takes_part(study):
    strat = np.array([1100] * 4 + [3030] * 8)
    run = study.geotop(voxels(np.full((1, 1, 12), CLAY), strat)).run(processes__consolidation=True)
    assert run.summary.subsidence_mm.to_numpy() == approx(
        plain_model.simulate([(2, 0)], 3, consolidation=True)[2], rel=0.01
    )


def test_the_mineral_share_of_expected_lithology_compacts_too(study):
    classes = np.full((1, 3, 12), CLAY)
    study.geotop(voxels(classes, percent=np.broadcast_to(np.array([0, 30, 100])[:, None], classes.shape)))
    run = study.run(subsurface__lithology="expected", processes__consolidation=True)
    for name in ("consolidation_mm", "oxidation"):
        clay, mixed, peat = run.maps[name][0, 0].to_numpy()
        assert mixed == approx(0.7 * clay + 0.3 * peat, rel=0.01)


def test_the_extended_layout_leaves_oxidation_as_it_is(study):
    mixed_polder(study).set(end_year=2070)
    assert study.run(processes__deep_subsidence=True, deep_subsidence__rate_mm=0).co2 == approx(
        study.run().co2, rel=1e-5
    )


@pytest.mark.parametrize("depth_m", [-2, 4.9])
def test_extremes_stay_finite(study, backend, depth_m):
    study.profile((0, 0.8), (0.1, 1), (0, 0), (0.2, 0))
    run = study.run(
        *backend,
        end_year=2600,
        groundwater__ghg=depth_m,
        groundwater__glg=depth_m,
        processes__consolidation=True,
        oxidation__decay_per_year=1,
    )
    assert np.isfinite(run.summary.to_numpy(float)).all()
    assert 0 < run.summary.subsidence_mm.sum() < 300


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (
            "geology,lithology\n1090,1\n",
            "no row for unit (geology) 1090 with lithoclass (lithology) 6, which the cell at x 120150",
        ),
        ("lithology,a,b\n1,0.3,0.03\n", "soils.csv:2: b (0.03) must be larger than a (0.3)"),
        ("lithology,ocr\n6,2\n1,0.9\n", "soils.csv:3: ocr is 0.9"),
    ],
)
def test_bad_parameters(study, table, words):
    study.geotop(voxels([[[PEAT] * 12, [SAND] * 12]]))
    assert words in study.refusal(processes__consolidation=True, processes__parameters=study.text("soils.csv", table))
