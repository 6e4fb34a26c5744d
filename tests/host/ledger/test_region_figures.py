import numpy as np
import pandas as pd
import plain_model
import pyogrio.raw
import pytest
import shapely
from pytest import approx
from support import CLAY, PEAT, box, mixed_polder, peatvox, voxels


def test_regions_sum_up_the_totals(study):
    run = mixed_polder(study).run()
    regions = run.table("regions").set_index("region")
    totals = (
        run.totals.assign(sunk=run.totals.subsidence_mm * run.totals.area_ha).groupby("region").sum(numeric_only=True)
    )
    totals.loc["total"] = totals.sum()
    assert list(regions.index) == ["Oost", "West", "total"]
    assert regions.net_t_co2e_cumulative.to_numpy() == approx(totals.net_t_co2e.to_numpy())
    assert regions.oxidation_t_co2_per_year.to_numpy() == approx(totals.oxidation_t_co2.to_numpy() / 3)
    assert regions.oxidation_t_co2_per_ha_per_year.to_numpy() == approx(
        (totals.oxidation_t_co2 / totals.area_ha).to_numpy()
    )
    assert regions.subsidence_mm_cumulative.to_numpy() == approx(
        (3 * totals.sunk / totals.area_ha).to_numpy(), rel=1e-5
    )


def test_subsidence_over_peatland_leaves_out_what_sinks_elsewhere(study, backend):
    study.set(processes__deep_subsidence=True, deep_subsidence__rate_mm=2)
    alone = study.peat(1, 1).run(*backend).summary.subsidence_mm.sum()
    classes = np.full((1, 3, 12), CLAY)
    classes[0, 0] = PEAT
    regions = study.shapes("regions.gpkg", [box(0, 0, 200, 100), box(200, 0, 300, 100)], name=["mixed", "clay"])
    table = study.geotop(voxels(classes)).run(*backend, regions__map=regions).table("regions")
    assert table.peat_subsidence_mm_cumulative.to_numpy() == approx([np.nan, alone, alone], nan_ok=True, rel=1e-5)
    assert table.subsidence_mm_cumulative.to_numpy() == approx([6, (alone + 6) / 2, (alone + 12) / 3], rel=1e-5)


def test_maps_of_the_peat_left_and_its_last_year(study, backend):
    run = study.profile((0.3, 0.8), (2, 0)).run(*backend, end_year=2150, output__map_every=25)
    end_year = run.summary.index[run.summary.peat_area_ha == 0][0]
    years = run.maps.time.dt.year.to_numpy()
    assert run.maps.peat_end_year[:, 0, 0].to_numpy() == approx(
        np.where(years >= end_year, end_year, np.nan), nan_ok=True
    )
    left_m = run.maps.peat_left[:, 0, 0].to_numpy()
    assert left_m[1] == approx(0.3 - plain_model.simulate([(0.3, 0.8), (2, 0)], 26)[1].sum() / 1000, rel=0.02)
    assert left_m[-1] < 0.05 and (np.diff(left_m) <= 0).all()


def test_regions_from_a_raster_get_the_outlines_of_their_cells(study):
    run = study.peat().run(regions__map=study.raster("regions.tif", [[1, 1, 2], [1, 2, 2]]))
    _, _, shapes, (names, *_) = pyogrio.raw.read(run.folder / "regions.gpkg")
    assert list(names) == ["1", "2", "total"]
    assert shapely.from_wkb(shapes[0]).equals(box(0, 0, 200, 100) | box(0, 100, 100, 200))


def test_a_users_file_of_that_name_is_kept(study):
    own = mixed_polder(study, rows=2, columns=10).settings["regions.map"]
    before = own.read_bytes()
    assert "regions.gpkg is not from a run" in peatvox("run", study.scenario(), "--out", study.folder).stderr
    peatvox("run", study.scenario(output__tables=["regions"]), "--out", study.folder, status=2)
    assert own.read_bytes() == before


def test_tables_and_years_are_chosen(study):
    whole = mixed_polder(study).set(end_year=2035).run()
    run = study.run(output__tables=["totals"], output__table_years=[2027], output__table_every=10)
    assert sorted(path.name for path in run.folder.glob("*.csv")) == ["summary.csv", "totals.csv"]
    pd.testing.assert_frame_equal(run.totals, whole.totals.query("year in (2025, 2027, 2035)").reset_index(drop=True))
    pd.testing.assert_frame_equal(run.summary, whole.summary)
    assert "only the whole is compared" in peatvox("compare", run.folder, whole.folder, "--year", 2030).stderr
    assert "outside the run" in study.refusal(output__table_years=[2050])
    assert "Choose from totals" in study.refusal(output__tables=["total"])


@pytest.mark.parametrize("command", ["run", "ensemble"])
def test_dutch_tables_hold_the_same(study, command):
    mixed_polder(study, rows=2, columns=10)
    study.set(
        regions__map=study.shapes(
            "names.gpkg", [box(0, 0, 300, 200), box(300, 0, 1000, 200)], name=["1.5", "Oost; één, 2"]
        )
    )
    plain = study.set(ensemble__members=2, ensemble__lithology=True).run(command=command)
    folder = study.folder / "dutch"
    peatvox(command, study.scenario(output__csv="dutch"), "--out", folder)
    for path in plain.folder.glob("*.csv"):
        assert (folder / path.name).read_bytes().startswith(b"\xef\xbb\xbf")
        dutch = pd.read_csv(folder / path.name, sep=";", decimal=",", dtype={"region": str})
        pd.testing.assert_frame_equal(dutch, plain.table(path.stem))
    peatvox("report", folder)


def test_compare_gives_cumulative_savings_in_a_short_table(study):
    study.peat(20, 20).set(regions__map=study.raster("regions.tif", 1 + np.arange(400).reshape(20, 20)))
    now, wetter = study.run(), study.run(groundwater__raise_m=0.2)
    out = study.folder / "difference.csv"
    printed = peatvox("compare", now.folder, wetter.folder, "--year", 2026, "--out", out, "--cumulative").stdout
    saved = (now.summary.net_t_co2e - wetter.summary.net_t_co2e).loc[:2026].sum()
    assert len(printed.splitlines()) < 30 and f"so B saves {saved:.0f}" in printed
    assert pd.read_csv(out).cumulative_saving.sum() == approx(saved)
