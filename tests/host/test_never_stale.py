"""Whatever is changed, keys or the contents of any file, what was loaded gives what a fresh start gives."""

import gzip
import json
import shutil
import urllib.parse
import urllib.request
import zipfile

import numpy as np
import pandas as pd
import peatvox as package
import pytest
import xarray as xr
from pytest import approx
from support import CLAY, PEAT, ROOT, SAND, SOUTH, WEST, Atlantis, Study, box, daily_weather, peatvox, voxels

pytestmark = pytest.mark.filterwarnings("ignore::peatvox.InputWarning")

SHAPE = (4, 6)
SETTINGS = {
    "end_year": 2027,
    "subsurface.geotop": "geotop.nc",
    "subsurface.soil_map": {"path": "soil.gpkg", "field": "code"},
    "groundwater.ghg": "ghg.vrt",
    "groundwater.glg": "glg.tif",
    "groundwater.summer_depth_m": "ghg.vrt",
    "groundwater.winter_depth_m": 0.6,
    "groundwater.ditch_spacing_m": {"path": "spacing.geojson.gz", "field": "spacing"},
    "groundwater.heads": "head_*.idf",
    "groundwater.years": [2025],
    "weather.csv": "weather.csv",
    "weather.years": [2025, 2026],
    "climate.table": "climate.csv",
    "land_use.map": "lgn.zip",
    "land_use.legend": "legend.csv",
    "regions.map": {"path": "regions.shp", "field": "name"},
    "ledger.n2o_factors": "n2o.csv",
}
CHOICES = {
    "start_year": [2025, 2026],
    "end_year": [2026, 2027, 2028],
    "groundwater.mode": ["seasonal", "ditch", "series"],
    "groundwater.raise_m": [0, 0.1, "west.tif"],
    "groundwater.indexation": [0, 1],
    "weather.replay": ["sequence", "normal"],
    "drought.weather_year": [None, 2025],
    "groundwater.level_areas": [None, "regions.shp"],
    "subsurface.lithology": ["most-likely", "expected", "sampled"],
    "subsurface.cell_m": [100, 50],
    "regions.shares": ["centre", "area"],
    "oxidation.max_depth_m": [1.2, 0.5],
    "oxidation.decay_per_year": [0.021, 0.03],
    "land_use.sres": ["none", "B1"],
    "processes.consolidation": [False, True],
    "ditches.share": [None, 0.1],
    "atlantis.stage_change": [None, "stage.nc"],
    "measures": [None, [{"raise_m": 0.2, "first_year": 2026}]],
}
# Each is swapped for the same file of the other edition, which may lack it.
FILES = [
    "geotop.nc",
    "soil.gpkg",
    "SoilProfiles.csv",
    "SoilHorizons.csv",
    "ghg.vrt",
    "inner.vrt",
    "west.tif",
    "east.tif",
    "east.tif.aux.xml",
    "glg.tif",
    "glg.tif.aux.xml",
    "spacing.geojson.gz",
    "head_20250301_l1.idf",
    "head_20250615_l1.idf",
    "weather.csv",
    "climate.csv",
    "lgn.zip",
    "legend.csv",
    "regions.shp",
    "regions.dbf",
    "n2o.csv",
    "stage.nc",
]


def write_mosaic(study, name, tiles, columns, offset=0):
    """`tiles` gives each file's first column and width."""
    sources = "".join(
        f'<ComplexSource><SourceFilename relativeToVRT="1">{tile}</SourceFilename><SourceBand>1</SourceBand>'
        f'<ScaleOffset>{offset}</ScaleOffset><SrcRect xOff="0" yOff="0" xSize="{width}" ySize="4"/>'
        f'<DstRect xOff="{first}" yOff="0" xSize="{width}" ySize="4"/></ComplexSource>'
        for tile, (first, width) in tiles.items()
    )
    return study.text(
        name,
        f'<VRTDataset rasterXSize="{columns}" rasterYSize="4"><SRS>EPSG:28992</SRS>'
        f"<GeoTransform>{WEST},100,0,{SOUTH + 400},0,-100</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{sources}</VRTRasterBand></VRTDataset>',
    )


def write_soil_map(study, east_m=300, profile=1, percent=60):
    study.text("SoilProfiles.csv", f"normalsoilprofile_id,soilunit\n{profile},hV\n")
    header = "normalsoilprofile_id,ztop,zbottom,organicmattercontent\n"
    study.text("SoilHorizons.csv", f"{header}1,0,1.2,{percent}\n2,0,1.2,{percent - 10}\n")
    return {"path": study.shapes("soil.gpkg", [box(0, 0, east_m, 400)], code=["hV"]), "field": "code"}


def write_edition(study, edition):
    random = np.random.default_rng(edition)
    classes = random.choice([PEAT, CLAY, SAND], (*SHAPE, 8), p=[0.6, 0.3, 0.1])
    study.geotop(voxels(classes, percent=random.integers(0, 101, classes.shape)))
    write_soil_map(study, 200 + 100 * edition, 1 + edition, 60 - 30 * edition)
    study.raster("west.tif", random.uniform(0, 0.3, SHAPE))
    study.raster("east.tif", random.uniform(0, 0.3, (4, 3)))
    write_mosaic(study, "inner.vrt", {"east.tif": (0, 3)}, 3, 0.02 * edition)
    write_mosaic(study, "ghg.vrt", {"west.tif": (0, 3), "inner.vrt": (3, 3)}, 6, 0.03 * edition)
    study.raster("glg.tif", random.uniform(0.6, 1, SHAPE))
    spacing = study.shapes("spacing.geojson", [box(0, 0, 600, 400)], spacing=[40 + 100 * edition])
    (study.folder / "spacing.geojson.gz").write_bytes(gzip.compress(spacing.read_bytes()))
    for day in [*pd.date_range("2025-01-01", "2026-01-01", freq="MS"), *[pd.Timestamp("2025-06-15")] * edition]:
        study.idf(f"head_{day:%Y%m%d}_l1.idf", random.uniform(-1.9, -1.2, SHAPE))
    daily_weather((2025, 2028), 2.2 - edition).to_csv(study.folder / "weather.csv", index=False)
    study.text("climate.csv", f"year,season,warming_c\n2050,year,{1 + edition}\n")
    with zipfile.ZipFile(study.folder / "lgn.zip", "w") as archive:
        archive.write(study.raster("lgn.tif", random.choice([1, 1, 2], (8, 12)), 50, "uint8"), "lgn.tif")
        archive.writestr("readme.txt", "Synthetic. " * (1 + edition))
    study.text("legend.csv", f"code,land_use\n1,grassland\n2,{['arable', 'fen'][edition]}\n")
    border_m = 230 + 110 * edition
    halves = [box(0, 0, border_m, 400), box(border_m, 0, 600, 400)]
    study.shapes("regions.shp", halves, name=["West", "Oost"][:: 1 - 2 * edition])
    study.text("n2o.csv", f"land_use,n2o_n_kg_ha\ngrassland,{4 + edition}\n")
    grid = {"y": SOUTH + np.arange(350, 0, -100), "x": WEST + np.arange(50, 600, 100)}
    change = (("time", "y", "x"), np.full((1, *SHAPE), -0.1 - 0.1 * edition))
    xr.Dataset({"stage_change": change}, {"time": pd.to_datetime(["2026-01-01"]), **grid}).to_netcdf(
        study.folder / "stage.nc"
    )
    if edition:
        band = '<PAMDataset><PAMRasterBand band="1">{}</PAMRasterBand></PAMDataset>'
        study.text("glg.tif.aux.xml", band.format("<Scale>1.2</Scale>"))
        study.text("east.tif.aux.xml", band.format("<NoDataValue>-1</NoDataValue>"))


@pytest.fixture(scope="module")
def editions(tmp_path_factory):
    folders = [tmp_path_factory.mktemp("edition") for _ in range(2)]
    for edition, folder in enumerate(folders):
        write_edition(Study(folder), edition)
    return folders


class Changer:
    """A folder of inputs, of which any file can be swapped."""

    def __init__(self, editions, folder, seed, files=FILES):
        shutil.copytree(editions[0], folder, dirs_exist_ok=True)
        self.editions, self.folder, self.random = editions, folder, np.random.default_rng(seed)
        self.edition_of, self.keys = dict.fromkeys(files, 0), {}

    def swap(self, name):
        self.edition_of[name] ^= 1
        other = self.editions[self.edition_of[name]] / name
        (self.folder / name).write_bytes(other.read_bytes()) if other.exists() else (self.folder / name).unlink()

    def steps(self, choices):
        """Every file twice, and as often two keys at once, all in random order."""
        for step in self.random.permutation(2 * [*self.edition_of, *[""] * len(self.edition_of)]):
            if step:
                self.swap(step)
            for key in [] if step else self.random.choice(list(choices), 2, replace=False):
                self.keys[str(key)] = choices[key][self.random.integers(len(choices[key]))]
            yield f"{step} {self.keys}"


def figures(result):
    return result.totals.to_csv(), result.maps.to_array().to_numpy().tobytes()


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("uses_store", [False, True])
def test_a_loaded_model_follows_random_changes(editions, tmp_path, monkeypatch, backend, uses_store, seed):
    monkeypatch.chdir(tmp_path)
    changer = Changer(editions, tmp_path, seed, FILES[uses_store:])
    store = {"subsurface.geotop": "store.h5"} if uses_store else {}
    if uses_store:
        peatvox("prepare", Study(tmp_path).scenario(**SETTINGS), "--out", "store.h5")
    loaded, seen = package.Model(SETTINGS | store, backend=backend[1], threads=1), set()
    for step in changer.steps(CHOICES):
        fresh = figures(package.run(SETTINGS | changer.keys, backend=backend[1], threads=1))
        assert figures(loaded.run(changer.keys)) == fresh, step
        if uses_store:
            assert figures(package.run(SETTINGS | store | changer.keys, backend=backend[1], threads=1)) == fresh, step
        seen.add(fresh)
    assert len(seen) > 40


def ask(address, route, **query):
    with urllib.request.urlopen(f"{address}api/{route}?{urllib.parse.urlencode(query)}") as reply:
        return reply.read()


def test_the_server_follows_random_changes(editions, tmp_path, serve, backend):
    changer = Changer(editions, tmp_path, seed=3)
    address = serve("serve", Study(tmp_path).scenario(**SETTINGS), *backend)
    choices = {"mode": CHOICES["groundwater.mode"], "raise_m": [0, 0.1], "year": [2025, 2027], "sres": ["none", "B1"]}
    for step in changer.steps(choices):
        year = changer.keys.get("year", 2025)
        totals, path = (json.loads(ask(address, route, **changer.keys)) for route in ("totals", "path"))
        by_region = {row["region"]: row for row in json.loads(ask(address, "regions", **changer.keys))["rows"]}
        for is_baseline, found, years in ((0, totals, path["years"]), (1, totals["baseline"], path["baseline"])):
            (tmp_path / "asked.toml").write_bytes(ask(address, "scenario.toml", baseline=is_baseline, **changer.keys))
            fresh = package.run(tmp_path / "asked.toml", backend=backend[1], threads=1)
            assert [row["net_t_co2e"] for row in years] == approx(fresh.summary.net_t_co2e.to_list(), 1e-6), step
            rows = fresh.totals[fresh.totals.year == year]
            assert found["total"]["net_t_co2e"] == approx(rows.net_t_co2e.sum(), 1e-6), step
        assert {name: row["net_t_co2e"] for name, row in by_region.items()} == approx(
            rows.groupby("region").net_t_co2e.sum().to_dict(), 1e-6
        ), step


@pytest.fixture(params=["SoilHorizons.csv", "east.tif", "glg.tif.aux.xml", "regions.dbf"])
def unnamed(request):
    """A file that is read though no key names it."""
    return request.param


def test_a_store_and_run_json_see_a_file_that_no_key_names(editions, study, unnamed):
    changer = Changer(editions, study.folder, seed=0)
    peatvox("prepare", study.set(**SETTINGS).scenario(), "--out", study.folder / "store.h5")
    before = study.run(subsurface__geotop="store.h5")
    assert "reading it" not in before.done.stderr
    changer.swap(unnamed)
    after, fresh = study.run(subsurface__geotop="store.h5"), study.run()
    assert after.bytes == fresh.bytes != before.bytes
    path = str(study.folder / unnamed)
    assert after.record["inputs"][path] == fresh.record["inputs"][path] != before.record["inputs"].get(path)


def test_only_the_tiles_that_are_read_count(editions, study):
    Changer(editions, study.folder, seed=0)
    run = study.set(**SETTINGS).run(subsurface__bbox=[WEST, SOUTH, WEST + 100, SOUTH + 400])
    assert str(study.folder / "west.tif") in run.record["inputs"]
    assert str(study.folder / "east.tif") not in run.record["inputs"]


@pytest.fixture
def prepared(study):
    (study.folder / "now").mkdir()
    study.peat().raster("now/glg.tif", np.full((2, 3), 0.9))
    peatvox("prepare", study.set(groundwater__glg="now/glg.tif").scenario(), "--out", study.folder / "store.h5")
    return study.set(subsurface__geotop="store.h5")


def test_a_mistyped_folder_does_not_take_the_stored_map(prepared):
    message = prepared.refusal(groundwater__glg="wett/glg.tif")
    assert "wett/glg.tif, which does not exist" in message and "now/glg.tif" in message


def test_a_store_serves_when_it_has_moved_without_its_maps(prepared, tmp_path):
    expected = prepared.run().bytes
    moved = Study(tmp_path / "cluster").set(**prepared.settings)
    (moved.folder / "scratch").mkdir(parents=True)
    for place, warns in (("store.h5", False), ("scratch/store.h5", True)):
        shutil.copy(prepared.folder / "store.h5", moved.folder / place)
        run = moved.run(subsurface__geotop=place)
        assert run.bytes == expected
        assert ("the store's map from" in run.done.stderr) == warns


def test_a_stored_map_is_taken_with_a_warning_when_a_file_behind_it_is_gone(study):
    study.peat().set(subsurface__soil_map=write_soil_map(study))
    peatvox("prepare", study.scenario(), "--out", study.folder / "store.h5")
    expected = study.run().bytes
    (study.folder / "SoilHorizons.csv").unlink()
    run = study.run(subsurface__geotop="store.h5")
    assert run.bytes == expected and "SoilHorizons.csv is gone" in run.done.stderr


@pytest.mark.parametrize("store", ["store.h5", "clipped.h5"])
def test_an_earlier_store_reads_again_what_it_cannot_vouch_for(tmp_path, store):
    shutil.copytree(ROOT / "tests/data/version_3/soil_map", tmp_path, dirs_exist_ok=True)
    study = Study(tmp_path).set(subsurface__soil_map={"path": "soil.gpkg", "field": "code"})
    if store == "clipped.h5":
        study.set(regions__map={"path": "soil.gpkg", "field": "code"}, regions__clip=True, regions__shares="area")
    stored = study.run(subsurface__geotop=store)
    assert stored.bytes == study.run(subsurface__geotop="geotop.nc").bytes
    study.text("SoilHorizons.csv", (tmp_path / "SoilHorizons.csv").read_text().replace("60", "15"))
    assert study.run(subsurface__geotop=store).bytes == study.run(subsurface__geotop="geotop.nc").bytes != stored.bytes
    (tmp_path / "SoilHorizons.csv").unlink()
    without = study.run(subsurface__geotop=store)
    assert without.bytes == stored.bytes and "from an earlier release" in without.done.stderr
    mistyped = {"path": "wett/soil.gpkg", "field": "code"}
    assert "which does not exist" in study.refusal(subsurface__geotop=store, subsurface__soil_map=mistyped)


def test_a_map_that_is_replaced_under_the_server_changes_its_baseline(study, serve):
    study.peat().set(groundwater__glg=study.raster("glg.tif", np.full((2, 3), 1.2)))
    address = serve("serve", study.scenario())
    ask(address, "totals")
    study.raster("glg.tif", np.full((2, 3), 0.6))
    totals = json.loads(ask(address, "totals", raise_m=0.002))
    assert totals["baseline"]["total"]["oxidation_t_co2"] == approx(study.run().co2[0], 1e-6)
    assert totals["total"]["oxidation_t_co2"] == approx(study.run().co2[0], 0.02)


def test_a_sweep_of_the_period_takes_the_yearly_maps_of_each(study, backend):
    model = Atlantis(study)
    study.set(atlantis__stage_change=model.forcing("stage.nc", ["2026-01-01"], stage_change=-0.3))
    periods = {"start_year": [2025, 2026], "end_year": [2028, 2027]}
    swept = model.run(
        *backend, command="ensemble", ensemble__sweep=periods, output__map_every=None, output__map_years=[]
    )
    for _, member in swept.table("members").iterrows():
        alone = study.run(start_year=int(member.start_year), end_year=int(member.end_year))
        own = swept.summary[swept.summary.member == member.member]
        assert own.oxidation_t_co2.to_numpy() == approx(alone.co2, 1e-4)
