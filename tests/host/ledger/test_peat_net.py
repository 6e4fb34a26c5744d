import numpy as np
from pytest import approx
from support import CLAY, PEAT, SAND, voxels


def test_it_is_the_net_of_the_cells_that_are_peatland(study, backend):
    """Deep peat, peat that runs out, humous clay and sand, each under grass, forest and drained fen."""
    classes = np.full((3, 4, 12), SAND)
    classes[:, 0], classes[:, 1, 0], classes[:, 2] = PEAT, PEAT, CLAY
    run = study.geotop(voxels(classes)).run(
        *backend,
        land_use__map=study.raster("lgn.tif", np.repeat([[1], [11], [41]], 4, axis=1), dtype="uint8"),
        subsurface__organic_fraction_by_class={"2": 0.12},
        subsurface__peatland_thickness_m=0.45,
        end_year=2060,
    )
    maps, summary = run.maps.astype(float), run.summary.iloc[[0, -1]]
    assert summary.peat_area_ha.to_list() == [6, 3]
    for column, name in (("peat_net_t_co2e", "net_co2e"), ("peat_oxidation_t_co2", "oxidation")):
        assert summary[column].to_numpy() == approx((maps[name] * maps.peat_share).sum(["x", "y"]).to_numpy(), rel=1e-5)
    assert (summary.peat_oxidation_t_co2 < 0.9 * summary.oxidation_t_co2).all()
