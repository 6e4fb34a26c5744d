"""No command replaces or removes an input, nor a file that it did not write."""

import numpy as np
import peatvox as package
import pytest
from support import Run, peatvox

MINE = "my own work\n"
SWEEP = ("--set", 'ensemble.sweep={"groundwater.raise_m" = [0, 0.1]}')


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_refused(study, name, *words):
    before = contents(study.folder)
    assert name in peatvox(*words, status=2, cwd=study.folder).stderr
    assert contents(study.folder) == before


@pytest.fixture
def polder(study):
    study.peat().scenario()
    for out in ("now", "other"):
        peatvox("run", "scenario.toml", "--out", out, cwd=study.folder)
    study.text("areas.csv", "polder,habitat,area_ha\nA,fen,1\n")
    (study.folder / "out").mkdir()
    return study


@pytest.mark.parametrize("force", [(), ("--force",)])
def test_an_input_in_the_output_folder_is_neither_replaced_nor_removed(polder, force):
    peatvox("run", polder.scenario(output__geotiff=True), "--out", polder.folder / "out")
    for geotiff in (True, False):
        polder.scenario(greenhousepeat__subsidence_mm="out/subsidence_2025.tif", output__geotiff=geotiff)
        assert_refused(polder, "subsidence_2025.tif: is an input", "run", "scenario.toml", "--out", "out", *force)


def test_an_input_is_known_through_a_link(polder):
    polder.raster("out/oxidation_2025.tif", np.full((2, 3), 0.7))
    (polder.folder / "glg.tif").symlink_to("out/oxidation_2025.tif")
    polder.scenario(groundwater__glg="glg.tif", output__geotiff=True)
    assert_refused(polder, "is an input", "run", "scenario.toml", "--out", "out", "--force")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("out/summary.csv", ("run", "scenario.toml", "--out", "out")),
        ("out/run.json", ("run", "scenario.toml", "--out", "out")),
        ("now/totals.csv", ("run", "scenario.toml", "--out", "now")),
        ("out/members.csv", ("ensemble", "scenario.toml", "--out", "out", *SWEEP)),
        ("out/report.html", ("demo", "--out", "out")),
        ("out/summary.csv", ("demo", "--out", "out")),
        ("out/bench.toml", ("bench", "--columns", 10, "--out", "out")),
        ("store.h5", ("prepare", "scenario.toml", "--out", "store.h5")),
        ("polder.toml", ("report", "now", "--out", "polder.toml")),
        ("now/report.html", ("report", "now")),
        ("notes.csv", ("compare", "now", "other", "--out", "notes.csv")),
        ("notes.csv", ("habitat", "areas.csv", "--out", "notes.csv")),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_a_users_file_needs_force_and_own_output_does_not(polder, name, words):
    polder.text(name, MINE)
    assert_refused(polder, name, *words)
    peatvox(*words, "--force", cwd=polder.folder)
    assert (polder.folder / name).read_bytes() != MINE.encode()
    peatvox(*words, cwd=polder.folder)


@pytest.mark.parametrize(
    "words",
    [
        ("compare", "now", "other", "--out", "now/totals.csv"),
        ("report", "now", "other", "--out", "other/maps.nc"),
        ("report", "now", "--out", "geotop.nc"),
        ("habitat", "areas.csv", "--out", "areas.csv"),
    ],
    ids=str,
)
def test_force_never_takes_an_input(polder, words):
    assert_refused(polder, f"{words[-1]}: is an input", *words, "--force")


def test_prepare_keeps_the_store_that_it_reads(polder):
    peatvox("prepare", "scenario.toml", "--out", "store.h5", cwd=polder.folder)
    assert_refused(
        polder, "is an input", "prepare", polder.scenario(subsurface__geotop="store.h5"), "--out", "store.h5"
    )


def test_a_run_does_not_take_an_ensembles_place(polder):
    peatvox("ensemble", "scenario.toml", "--out", "out", *SWEEP, cwd=polder.folder)
    assert_refused(polder, "percentiles.csv", "run", "scenario.toml", "--out", "out")
    peatvox("ensemble", "scenario.toml", "--out", "shards", "--shard", "1/1", *SWEEP, cwd=polder.folder)
    assert_refused(polder, "part-", "run", "scenario.toml", "--out", "shards", "--shard", "1/1")
    assert_refused(polder, "summary.csv", "merge", "shards", "--out", "now")


def test_files_beside_a_checkpoint_stay(polder):
    (polder.folder / "out/checkpoint").mkdir()
    kept = [polder.text(f"out/checkpoint/{name}", MINE) for name in ("part-list.txt", "member-notes.h5", "part-a.h5")]
    peatvox("run", "scenario.toml", "--out", "out", cwd=polder.folder)
    assert [path.read_text() for path in kept] == [MINE] * 3


@pytest.mark.parametrize("name", ["scenario.toml", "inputs/weather.txt"])
def test_a_second_demo_keeps_edits(study, name):
    peatvox("demo", "--out", study.folder)
    with (study.folder / name).open("a") as file:
        file.write("# mine\n")
    assert_refused(study, name, "demo", "--out", ".")


def test_an_outdated_report_is_set_aside_and_says_so(polder):
    peatvox("report", "now", cwd=polder.folder)
    polder.text("now/comparison.html", MINE)
    peatvox("run", "scenario.toml", "--out", "now", "--set", "groundwater.raise_m=0.2", cwd=polder.folder)
    now = polder.folder / "now"
    assert not (now / "report.html").exists() and "Outdated" in (now / "report.outdated.html").read_text()
    assert (now / "comparison.html").read_text() == MINE
    peatvox("report", now)
    assert not (now / "report.outdated.html").exists()


def test_python_writes_by_the_same_rules(polder):
    result = package.run(polder.folder / "scenario.toml")
    mine = polder.text("out/summary.csv", MINE)
    with pytest.raises(package.InputError, match=r"summary\.csv"):
        result.write(mine.parent)
    assert mine.read_text() == MINE
    result.write(mine.parent, force=True)
    assert Run(mine.parent).bytes == Run(polder.folder / "now").bytes
