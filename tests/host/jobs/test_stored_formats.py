"""What earlier releases stored still opens, and work that no longer holds is done again."""

import json
import shutil

import h5py
import numpy as np
import plain_model
import pytest
import xarray as xr
import xxhash
from pytest import approx
from support import ROOT, Run, Study, box, mixed_polder, peatvox

JOBS = pytest.mark.parametrize(("command", "out"), [("run", "stopped_run"), ("ensemble", "stopped_ensemble")])


def sample(name, folder):
    """Never write a sample again: add a folder for a new version."""
    return shutil.copytree(ROOT / "tests/data" / name, folder, dirs_exist_ok=True)


def assert_same(run, other):
    assert run.bytes == other.bytes
    xr.testing.assert_equal(run.maps, other.maps)


def test_a_store_and_results_of_version_1_open(tmp_path, backend):
    stored = Run(sample("version_1", tmp_path) / "results")
    peatvox("run", tmp_path / "scenario.toml", "--out", tmp_path / "fresh", *backend)
    assert Run(tmp_path / "fresh").co2 == approx(stored.co2, rel=1e-4)
    assert "+0.0 %" in peatvox("compare", stored.folder, stored.folder).stdout
    peatvox("report", stored.folder)


@JOBS
@pytest.mark.parametrize("version", [1, 2])
def test_parts_of_earlier_physics_are_done_again(tmp_path, command, out, version):
    sample("version_1", tmp_path / "1")
    parts = sample(f"version_{version}", tmp_path / "parts") / out
    words = [command, tmp_path / "1/scenario.toml", *["--set", "land_use.class=fen"] * (version == 2), "--out"]
    assert "have changed" in peatvox(*words, parts, "--resume", "--set", "groundwater.glg=1", status=2).stderr
    said = peatvox(*words, parts, "--resume").stderr
    assert "resuming with 1 of 2" in said and "computed again" in said
    peatvox(*words, tmp_path / "fresh")
    assert_same(Run(parts), Run(tmp_path / "fresh"))


def test_a_version_2_store_and_a_version_3_checkpoint_open(tmp_path):
    sample("version_3", tmp_path)
    done = peatvox("run", tmp_path / "scenario.toml", "--out", tmp_path / "stopped_run", "--resume")
    assert "resuming with 1 of" in done.stderr
    regions = Run(tmp_path / "stopped_run").table("regions")
    assert regions.area_ha.to_numpy() == approx([1.5 * 1.3, 6 - 1.5 * 1.3, 6])
    assert regions.oxidation_t_co2_per_ha_per_year.to_numpy() == approx(
        plain_model.simulate([(6, 0.8)], 3)[0].mean(), rel=0.01
    )


@JOBS
@pytest.mark.parametrize(
    ("version", "case", "holds"),
    [(3, "all_rows", False), (3, "soil_map", False), (3, "ditch", False), (4, "ditch", True), (4, "soil_map", True)],
)
def test_a_part_serves_if_it_has_all_that_the_job_needs(tmp_path, command, out, version, case, holds):
    sample("version_3/jobs", tmp_path)
    sample("version_3/soil_map", tmp_path)
    words = [command, tmp_path / f"{case}.toml", "--out"]
    parts = sample(f"version_{version}/jobs/{case}/{out}", tmp_path / "parts")
    assert ("computed again" not in peatvox(*words, parts, "--resume").stderr) == holds
    peatvox(*words, tmp_path / "fresh")
    resumed, fresh = Run(parts), Run(tmp_path / "fresh")
    assert list(resumed.summary) == list(fresh.summary)
    # The samples may come from another kind of processor.
    assert resumed.summary.to_numpy() == approx(fresh.summary.to_numpy(), rel=1e-4)
    xr.testing.assert_allclose(resumed.maps, fresh.maps, rtol=1e-4, atol=1e-4)


def rewrite(part, name, change):
    """Changes a part's text, and gives it a fitting checksum."""
    with h5py.File(part, "r+") as file:
        text = json.dumps(change(json.loads(bytes(file[name][:])))).encode()
        kind = file[name].attrs.get_id("xxh128").dtype
        del file[name]
        file[name] = np.frombuffer(text, "u1")
        file[name].attrs.create("xxh128", xxhash.xxh128_hexdigest(text).encode(), dtype=kind)


@pytest.mark.parametrize("command", ["run", "ensemble"])
@pytest.mark.parametrize(
    "change",
    [lambda physics: physics | {"revision": 9999}, lambda physics: physics | {"summed": physics["summed"][1:]}],
    ids=["other revision", "lacks a row"],
)
def test_a_shard_of_other_physics_is_computed_again_by_merge(study, command, change):
    mixed_polder(study).set(ensemble__members=2, ensemble__lithology=True)
    for shard in ("1/2", "2/2"):
        peatvox(command, study.scenario(), "--out", study.folder / "shards", "--shard", shard)
    rewrite(next(study.folder.glob("shards/shard-1-*/part-*.h5")), "physics", change)
    assert peatvox("merge", study.folder / "shards").stderr.count("computed again") == 1
    assert_same(Run(study.folder / "shards"), study.run(command=command))


@pytest.mark.parametrize("command", ["run", "ensemble"])
def test_shards_from_before_and_after_a_change_of_an_unnamed_file_are_not_joined(tmp_path, command):
    study = Study(sample("version_3/soil_map", tmp_path)).peat(30, 40)
    soils = {"path": study.shapes("soil.gpkg", [box(0, 0, 4000, 3000)], code=["hV"]), "field": "code"}
    study.set(ensemble__sweep={"oxidation.q10": [2, 3]}, subsurface__soil_map=soils)
    words = [command, study.scenario(), "--out", tmp_path / "shards", "--shard"]
    peatvox(*words, "1/2")
    horizons = tmp_path / "SoilHorizons.csv"
    horizons.write_text(horizons.read_text().replace("60", "30"))
    peatvox(*words, "2/2")
    for refused in (["merge", tmp_path / "shards"], [*words, "1/2", "--resume"]):
        assert f"have changed since this was written: {horizons}" in peatvox(*refused, status=2).stderr


def test_a_store_of_version_3_opens(tmp_path):
    sample("version_3/soil_map", tmp_path)
    shutil.copy(ROOT / "tests/data/version_4/store.h5", tmp_path)
    study = Study(tmp_path).set(subsurface__soil_map={"path": "soil.gpkg", "field": "code"})
    stored = study.run(subsurface__geotop="store.h5", synthetic=True)
    assert "reading it" not in stored.done.stderr
    assert_same(stored, study.run(subsurface__geotop="geotop.nc", synthetic=True))
