import os
import random
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support import CLAY, PROGRAM, SOUTH, WEST, Run, mixed_polder, peatvox, voxels

MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "btl", "self,vader"]
ENSEMBLE = {
    "ensemble__members": 3,
    "ensemble__sweep": {"groundwater.raise_m": [0, 0.2]},
    "ensemble__lithology": True,
    "ensemble__draw": {"oxidation.decay_per_year": {"normal": [0.021, 0.003]}},
}


@pytest.fixture(params=["run", "ensemble"])
def job(request, study):
    """Level areas in strips that cross the whole polder."""
    mixed_polder(study, rows=60).set(
        groundwater__level_areas=study.raster("areas.tif", np.tile(np.arange(40) % 7, (60, 1)))
    )
    study.set(
        groundwater__level_percentile=60, land_use__sres="B1", **(ENSEMBLE if request.param == "ensemble" else {})
    )
    study.command = request.param
    return study


def assert_same(a, b):
    assert a.bytes == b.bytes
    xr.testing.assert_equal(a.maps, b.maps)


def need_mpi():
    if not shutil.which("mpirun"):
        pytest.skip("needs mpirun")


def test_ranks_change_no_byte(job, backend):
    need_mpi()
    alone = job.run(*backend, command=job.command)
    for ranks in (1, 2, 3):
        shared = job.run(*backend, "--threads", 1, command=job.command, launcher=[*MPIRUN, "-n", str(ranks)])
        assert shared.record["ranks"] == ranks
        assert_same(shared, alone)


def test_one_failing_rank_ends_the_job_with_its_message(study):
    need_mpi()
    words = [PROGRAM, "run", mixed_polder(study).scenario(), "--out", study.folder / "out"]
    done = subprocess.run(
        [*MPIRUN, "-n", "1", *words, ":", "-n", "1", *words, "--set", "regions.map=gone.gpkg"],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 2 and "(rank 1)" in done.stderr and "gone.gpkg" in done.stderr
    assert not (study.folder / "out/totals.csv").exists()


def test_merged_shards_change_no_byte(job):
    whole = job.run(command=job.command)
    folders = [job.folder / "shards", job.folder / "elsewhere"]
    for shard in (1, 2, 3):
        if shard == 3:
            assert "the shards lack" in peatvox("merge", folders[0], status=2).stderr
        peatvox(job.command, job.scenario(), "--out", folders[shard == 3], "--shard", f"{shard}/3")
    peatvox("merge", *folders, "--out", job.folder / "merged")
    assert_same(Run(job.folder / "merged"), whole)
    peatvox(job.command, job.scenario(), "--out", folders[0], "--shard", "1/2")
    assert "overlap" in peatvox("merge", *folders, status=2).stderr


def stop_midway(words, out, number, delay_s):
    process = subprocess.Popen(
        [PROGRAM, *map(str, words)], stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
    )
    while process.poll() is None and not list(out.glob("checkpoint/part-*.h5")):
        time.sleep(0.002)
    time.sleep(delay_s)
    process.send_signal(number)
    return process.communicate()[1], process.returncode


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGUSR1])
def test_a_killed_job_resumes_to_the_same_bytes(job, number):
    job.set(processes__consolidation=True, end_year=2700 if job.command == "run" else 2100, regions__map=None)
    whole = job.run(command=job.command)
    out = job.folder / "killed"
    words = [job.command, job.scenario(), "--out", out, "--checkpoint-every", 0, "--threads", 1]
    message, status = stop_midway(words, out, number, random.Random(number).uniform(0, 0.1))
    assert status != 0 and not (out / "totals.csv").exists()
    assert number == signal.SIGKILL or "add --resume" in message
    assert (
        "inputs have changed since this was written: groundwater.ghg"
        in peatvox(*words, "--resume", "--set", "groundwater.ghg=glg.tif", status=2).stderr
    )
    first_member = out / "checkpoint/member-1.h5"
    finished_at = job.command == "ensemble" and first_member.stat().st_mtime_ns
    assert "resuming with 0" not in peatvox(*words, "--resume").stderr
    assert_same(Run(out), whole)
    assert not finished_at or first_member.stat().st_mtime_ns == finished_at


def test_resume_refuses_a_changed_file(study):
    words = ["run", mixed_polder(study).scenario(), "--out", study.folder / "out", "--shard", "1/2"]
    peatvox(*words)
    study.raster("glg.tif", np.full((30, 40), 1.5))
    assert "have changed since this was written: groundwater.glg" in peatvox(*words, "--resume", status=2).stderr


@pytest.mark.parametrize("limit_kb", [1, 12, 40, 90])
@pytest.mark.parametrize("how", ["quota", "full disk"])
def test_no_space_gives_an_error_and_no_half_result(study, how, limit_kb):
    out = study.folder / "out"
    out.mkdir()
    if (
        how == "full disk"
        and subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "none", out], capture_output=True).returncode
    ):
        pytest.skip("may not mount a small file system")
    try:
        peatvox("run", mixed_polder(study).scenario(), "--out", out)
        if how == "full disk":
            (out / "ballast").write_bytes(bytes(shutil.disk_usage(out).free - 1024 * limit_kb))
        before = {path.name: path.read_bytes() for path in out.iterdir()}
        limit = (1024 * limit_kb,) * 2 if how == "quota" else resource.getrlimit(resource.RLIMIT_FSIZE)
        done = peatvox(
            "run",
            study.scenario(end_year=2026),
            "--out",
            out,
            status=1,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
        )
        assert "cannot write" in done.stderr
        assert {path.name: path.read_bytes() for path in out.iterdir()} == before
    finally:
        if os.path.ismount(out):
            subprocess.run(["umount", out], check=True)


def test_ensemble_members_are_ordinary_runs(study, backend):
    ensemble = mixed_polder(study).run(*backend, command="ensemble", **ENSEMBLE)
    members = ensemble.table("members").set_index("member")
    assert (
        list(members["groundwater.raise_m"]) == [0, 0, 0, 0.2, 0.2, 0.2] and members["subsurface.seed"].nunique() == 3
    )
    runs = [study.run(*backend, **settings) for settings in members.to_dict("records")]
    assert ensemble.summary.oxidation_t_co2.to_numpy() == approx(np.concatenate([run.co2 for run in runs]))
    found = ensemble.table("percentiles").query("year == 2027 and region == 'West' and land_use == 'arable'").net_t_co2e
    nets = ensemble.totals.query("year == 2027 and region == 'West' and land_use == 'arable'").net_t_co2e
    assert found.to_numpy() == approx(np.percentile(nets, [5, 50, 95]))
    maps = np.array([run.maps.oxidation for run in runs], float)
    assert ensemble.maps.oxidation_mean.to_numpy() == approx(maps.mean(0), abs=1e-4)
    assert ensemble.maps.oxidation_std.to_numpy() == approx(maps.std(0, ddof=1), abs=1e-4)


def test_draws_follow_their_distributions(study):
    draws = {
        "climate.warming_c": {"normal": [1, 0.5]},
        "groundwater.raise_m": {"uniform": [0, 0.2]},
        "oxidation.q10": {"lognormal": [3, 0.1]},
        "groundwater.indexation": {"triangular": [0, 0.2, 1]},
    }
    run = (
        study.profile((2, 0.8))
        .ditches()
        .run(
            command="ensemble",
            end_year=2025,
            ensemble__members=300,
            ensemble__draw=draws,
            ensemble__weather_years=[2025, 2026],
        )
    )
    members = run.table("members")
    assert members[list(draws)].mean().to_numpy() == approx([1, 0.1, 3.015, 0.4], rel=0.1)
    assert members[list(draws)].std().to_numpy() == approx([0.5, 0.0577, 0.302, 0.216], rel=0.15)
    assert (members["weather.years"] == "[2026]").mean() == approx(0.5, abs=0.1)


def test_sampled_lithology_follows_the_probability_whatever_the_bbox(study):
    study.geotop(voxels(np.full((40, 40, 12), CLAY), percent=30)).set(subsurface__lithology="sampled")
    whole = study.run()
    assert whole.co2[0] == approx(study.run(subsurface__lithology="expected").co2[0], rel=0.1)
    part = study.run(subsurface__bbox=[WEST + 500, SOUTH + 700, WEST + 900, SOUTH + 1500]).maps.oxidation
    xr.testing.assert_equal(part, whole.maps.oxidation.sel(x=part.x, y=part.y))


def test_a_store_serves_any_scenario_without_its_sources(study):
    mixed_polder(study)
    scenarios = [
        {},
        {"subsurface__lithology": "expected", "processes__consolidation": True, "end_year": 2080},
        {"subsurface__bbox": [WEST + 500, SOUTH, WEST + 2000, SOUTH + 900], "land_use__sres": "A1"},
    ]
    raw = [study.run(**settings) for settings in scenarios]
    peatvox("prepare", study.scenario(), "--out", study.folder / "store.h5")
    study.set(subsurface__geotop="store.h5")
    study.raster("glg.tif", np.full((30, 40), 1.5))
    assert study.run().co2[0] > 1.1 * raw[0].co2[0]  # a changed map is read again
    for name in ("geotop.nc", "ghg.tif", "glg.tif", "lgn.tif", "regions.gpkg"):
        (study.folder / name).unlink()
    for settings, expected in zip(scenarios, raw, strict=True):
        assert_same(study.run(**settings), expected)
    assert_same(study.run(groundwater__ghg=None, groundwater__glg=None, land_use__map=None, regions__map=None), raw[0])


def test_a_damaged_or_newer_store_is_refused(study):
    path = study.folder / "store.h5"
    peatvox("prepare", mixed_polder(study).scenario(), "--out", path)
    study.set(subsurface__geotop=path)
    whole = path.read_bytes()
    path.write_bytes(whole[:50_000] + b"\xff" * 8 + whole[50_008:])
    assert "fails its checksum" in study.refusal()
    path.write_bytes(whole[:-100])
    assert "cut short" in study.refusal()
    path.write_bytes(whole)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    assert "format version 99, which is too new" in study.refusal()
