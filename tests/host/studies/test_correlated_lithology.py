import numpy as np
import peatvox
from pytest import approx
from support import PEAT, SAND, SOUTH, WEST, voxels

CORRELATED = {"subsurface.correlation_m": 1000, "subsurface.vertical_correlation_m": 2}


def district(study):
    classes = np.where(np.arange(4) < 2, PEAT, np.full((20, 20, 4), SAND))
    chances = np.where(classes == PEAT, np.where(np.arange(20)[:, None] < 10, 20, 70), 0)
    return study.geotop(voxels(classes, percent=chances)).set(subsurface__lithology="sampled", end_year=2025)


def test_voxels_keep_their_chances_and_the_band_widens(study):
    model = peatvox.Model(district(study).scenario())

    def peat_m(changes):
        return np.array([model.run(changes | {"subsurface.seed": seed}).maps.peat_thickness[0] for seed in range(400)])

    alone, together = peat_m({}), peat_m(CORRELATED)
    for found in (alone, together):
        assert [found[:, :, :10].mean(), found[:, :, 10:].mean()] == approx([0.2, 0.7], abs=0.03)
    assert together.mean(axis=(1, 2)).std() > 8 * alone.mean(axis=(1, 2)).std()
    by_distance = [
        np.corrcoef(together[:, 0, :10].ravel(), together[:, rows, :10].ravel())[0, 1] for rows in (1, 5, 10)
    ]
    assert by_distance == approx([0.9, 0.5, 0], abs=0.12)
    assert np.mean(together == 0.5) < 0.4 * np.mean(alone == 0.5)


def test_no_back_end_or_bbox_changes_a_draw(study, backend):
    whole = district(study).set(**CORRELATED).run().maps.oxidation[0, 5:, 7:].to_numpy()
    part = study.run(*backend, subsurface__bbox=[WEST + 700, SOUTH + 500, WEST + 2000, SOUTH + 2000])
    assert part.maps.oxidation[0].to_numpy() == approx(whole, rel=1e-4)
