"""The services' traps, and services that fail."""

import itertools
import json
import resource
import socket
import ssl
import subprocess
import threading
import time

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import shapely
from pytest import approx
from stand_ins import Answer, Layer, StandIns, as_json
from support import PROGRAM, SOUTH, WEST, box, real_file

HTML = b"<html><head><style>p {}</style></head><body><h1>Wegens onderhoud dicht</h1></body></html>"
OWS = b"<ows:ExceptionReport><ows:ExceptionText>Too big</ows:ExceptionText></ows:ExceptionReport>"


def page_with_link(polder, request, link):
    page = json.loads(polder.services.answer(request).body)
    links = [own | {"href": link(own["href"])} for own in page["links"] if own["rel"] == "next"]
    return as_json(page | {"links": links})


def halved(polder, request, is_declared):
    whole = polder.services.answer(request)
    length = {"Content-Length": str(len(whole.body))} if is_declared else {}
    return Answer(iter([whole.body[: len(whole.body) // 2]]), whole.status, whole.headers | length)


def assert_lost_alone(polder, done, source, words):
    assert f"warning: {source} failed" in done.stderr and words in done.stderr and "or get it from" in done.stderr
    assert set(polder.sources) == {
        "soil",
        "ghg",
        "glg",
        "weather",
        "level_areas",
        "levels",
        "parcels",
        "terrain",
        "ditches",
        "ground",
    } - {source}
    assert {path.name for path in polder.out.glob("[!.]*")} == {entry["file"] for entry in polder.sources.values()} | {
        "scenario.toml",
        "sources.json",
        "regions.gpkg",
    }
    assert polder.record["failed"][0]["source"] == source and polder.run().summary.area_ha[2025] == approx(100)


@pytest.mark.parametrize(
    ("source", "part", "answer", "words"),
    [
        ("parcels", "cursor", as_json({"title": "Bad Request", "detail": "cursor is stale"}, 400), "cursor is stale"),
        ("parcels", "cursor", Answer(HTML), "Wegens onderhoud dicht"),
        ("parcels", "cursor", Answer(b"", 503), "status 503"),
        ("parcels", "cursor", Answer(b"", 429, {"Retry-After": "86400"}), "come back in 86400 s"),
        ("parcels", "cursor", Answer(b'{"features": [{"geometry": {"type": "Polygon"}}]}'), "cannot be read"),
        ("parcels", "cursor", Answer(b"[" * 100_000), "something else than the data"),
        ("parcels", "brpgewas", Answer(b'{"features": []}', 200, {"Content-Crs": "<CRS84>"}), "not in RD"),
        ("parcels", "brpgewas", Answer(b"", 302, {"Location": "file:///nowhere"}), "without TLS"),
        ("parcels", "brpgewas", Answer(b"", 302, {"Location": "items"}), "redirects without end"),
        ("ground", "dtm_05m", Answer(OWS), "Too big"),
        ("weather", "knmi.nl", Answer(HTML), "Wegens onderhoud dicht"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_source_that_fails_costs_only_itself(polder, source, part, answer, words):
    polder.services.page_size = 8
    polder.answer_with(part, lambda request: None if "waterdeel" in request.path else answer)
    assert_lost_alone(polder, polder.fetch("--retries", 1), source, words)


@pytest.mark.parametrize("is_declared", [True, False])
@pytest.mark.parametrize(("source", "part"), [("terrain", "begroeid"), ("ground", "dtm_05m"), ("weather", "etmgeg")])
def test_a_cut_off_answer_is_no_data(polder, source, part, is_declared):
    polder.answer_with(part, lambda request: halved(polder, request, is_declared))
    assert_lost_alone(polder, polder.fetch("--retries", 0), source, "")


@pytest.mark.parametrize("part", ["Bodemkaart", "glg-mediaan.tif"])
def test_without_soil_or_water_there_is_no_scenario_but_the_rest_is_kept(polder, part):
    polder.answer_with(part, lambda request: halved(polder, request, False))
    said = polder.fetch("--retries", 0, status=1).stderr
    assert "cut off" in said and "there is no scenario" in said and not (polder.out / "scenario.toml").exists()
    polder.services.intercept, polder.services.asked = lambda _: None, []
    polder.fetch()
    assert [part in request.address for request in polder.asked()] == [True]


def test_packed_tiles_are_not_taken_as_they_stand(polder):
    packed = polder.study.raster("packed.tif", np.full((200, 200), -150), 5, "int16")
    with rasterio.open(packed, "r+") as file:
        file.scales = [0.01]
    polder.answer_with("dtm_05m", lambda request: Answer(packed.read_bytes()))
    assert_lost_alone(polder, polder.fetch(), "ground", "scale or an offset")


def test_the_second_address_stands_in(polder, demo):
    del polder.services.files["ghg-mediaan.tif"], polder.services.files["etmgeg_348.zip"]
    polder.services.files["daggegevens"] = demo.folder / "inputs/weather.txt"
    polder.services.coverages["bodem__ghg-mediaan"] = polder.study.folder / "ghg.tif"
    assert "warning" not in polder.fetch().stderr and polder.sources["weather"]["file"] == "weather.txt"
    assert "subset=X(120000,121000)" in polder.asked("bodem__ghg")[0].address
    with rasterio.open(polder.out / "ghg.tif") as file:
        assert (file.read(1) == 25).all()


def test_255_is_no_water_depth_and_254_is_one(polder):
    ghg_cm = np.full((40, 40), 25)
    ghg_cm[:2, :2], ghg_cm[2:4, :2] = 255, 254
    polder.study.raster("ghg.tif", ghg_cm, 50, "uint8")
    polder.study.raster("glg.tif", np.maximum(ghg_cm, 65), 50, "uint8")
    assert "0.25 to 2.54 m" in polder.fetch("--only", "soil,groundwater").stdout
    assert polder.run().summary.skipped_ha[2025] == approx(1)


@pytest.mark.parametrize("declares_gaps", [True, False])
def test_gaps_in_the_ground_level_are_never_0_m_nap_and_tiles_join(polder, declares_gaps):
    ground_m = np.tile(np.linspace(-3, -1, 4200, dtype="f4"), (20, 1))
    ground_m[:, 100:110] = np.finfo("f4").max
    polder.study.raster("dtm.tif", ground_m, 5, nodata=np.finfo("f4").max)
    polder.services.declares_gaps = declares_gaps
    polder.fetch("--only", "ground", place=["--bbox", WEST, SOUTH, WEST + 21_000, SOUTH + 100])
    with rasterio.open(polder.out / "ground.tif") as file:
        assert np.array_equal(file.read(1, masked=True).filled(0), np.where(ground_m > 0, 0, ground_m))
    assert len(polder.asked("GetCoverage")) == 3


def test_expired_objects_lakes_and_dry_ditches_are_no_ditches(polder):
    """The end is null on the whole first page."""
    kinds = [("waterloop", None)] * 2 + [
        ("waterloop", "2020-01-01T00:00:00Z"),
        ("watervlakte", None),
        ("greppel, droge sloot", None),
    ]
    polder.serve(
        "waterdeel",
        *(
            (box(100 * at + 500, 800, 100 * at + 510, 1000), {"type": kind, "eind_registratie": end})
            for at, (kind, end) in enumerate(kinds)
        ),
    )
    polder.services.page_size = 2
    polder.fetch()
    areas = polder.run().areas()
    assert (areas["ditch_eutrophic"], areas["open_water"]) == approx((0.4, 0.2))


def test_top10nl_stands_in_for_the_ditches(polder):
    kinds = [("waterloop", "3 - 6 meter"), ("waterloop", None), ("greppel, droge sloot", "0,5 - 3 meter")]
    lines = [shapely.LineString([(WEST + x, SOUTH), (WEST + x, SOUTH + 800)]) for x in (10, 110, 210)]
    polder.serve(
        "waterdeel_lijn",
        *(
            (line, {"typewater": kind, "breedteklasse": width})
            for line, (kind, width) in zip(lines, kinds, strict=True)
        ),
    )
    polder.answer_with("waterdeel/", lambda _: Answer(HTML))
    polder.fetch()
    assert polder.run().areas()["ditch_eutrophic"] == approx(0.08 * (4.5 + 1.75))


def test_recorded_pages_of_pdok(polder):
    first = real_file("services/bgt_ogc_page_ABRIDGED.json").read_bytes()
    polder.answer_with(
        "kadaster/bgt", lambda request: as_json({"features": []}) if "cursor" in request.query else Answer(first)
    )
    polder.fetch("--only", "terrain", place=["--bbox", 176_420, 318_000, 176_440, 318_020])
    assert polder.sources["terrain"]["classes"] == ["open verharding"]
    assert "https://" + polder.asked("cursor")[0].address == json.loads(first)["links"][1]["href"]
    in_degrees = real_file("services/gokoala_page_with_cursor.json").read_bytes()
    polder.answer_with("brpgewas", lambda _: Answer(in_degrees))
    assert "not in RD, such as 4.889" in polder.fetch("--only", "parcels", "--force", status=1).stderr


@pytest.mark.parametrize("form", ["{mirror}/{rest}", "/{rest}", "http://{rest}", "items?{query}"])
def test_a_link_may_point_at_the_mirror(polder, form):
    def link(href):
        return form.format(mirror=polder.services.url, rest=href.removeprefix("https://"), query=href.partition("?")[2])

    polder.services.page_size = 8
    polder.answer_with("brpgewas", lambda request: page_with_link(polder, request, link))
    polder.fetch("--only", "parcels")
    assert polder.sources["parcels"]["features"] == 20


def test_a_link_that_loops_or_leaves_is_not_followed(polder):
    polder.services.page_size = 8
    count = itertools.count()
    with StandIns(polder.study.folder) as other:
        for link, words in [
            (lambda href: href.replace("cursor=10", "cursor=8"), "loop"),
            (lambda href: href.replace("cursor=10", "cursor=8").replace("UwtLow", str(next(count))), "loop"),
            (lambda href: href.replace("https:/", other.url), "leaves the service"),
            (
                lambda href: href.replace("https://api.pdok.nl", f"{polder.services.url}/api.pdok.nl/../other.invalid"),
                "leaves the service",
            ),
        ]:
            polder.answer_with("brpgewas", lambda request, link=link: page_with_link(polder, request, link))
            assert words in polder.fetch("--only", "parcels", status=1).stderr and not polder.sources
        assert not other.asked and not polder.asked("invalid") and len(polder.asked()) < 30


def test_an_answer_without_end_is_cut_short(polder):
    def trickle():
        while True:
            yield b" "
            time.sleep(0.1)

    def ever_new(_):
        number = next(count)
        feature = {"id": number, "properties": {}, "geometry": None}
        return as_json({"features": [feature], "links": [{"rel": "next", "href": f"items?cursor={number}"}]})

    count = itertools.count()
    for source, answer, words in [
        ("parcels", lambda _: Answer(itertools.repeat(b" " * 2**20)), "without end"),
        ("parcels", lambda _: Answer(trickle()), "too slow"),
        ("parcels", ever_new, "pages without end"),
        ("soil", lambda _: Answer(itertools.repeat(HTML)), "Wegens onderhoud"),
    ]:
        polder.services.intercept = lambda request, answer=answer: (
            None if "locatie" in request.path else answer(request)
        )
        assert words in polder.fetch("--only", source, "--timeout", 1, "--retries", 0, status=1).stderr


def test_a_busy_server_is_given_the_time_that_it_asks(polder):
    times = []

    def busy(_):
        times.append(time.monotonic())
        return {1: Answer(b"", 429, {"Retry-After": "2"}), 2: Answer(b"", 502), 3: Answer(b"", 504)}.get(len(times))

    polder.answer_with("brpgewas", busy)
    polder.fetch("--only", "parcels")
    assert (np.diff(times) >= [2, 0.5, 1]).all() and polder.sources["parcels"]["features"] == 20


def levels_in(polder, file):
    return np.transpose(pyogrio.raw.read(polder.out / file)[3]).tolist()


def test_the_first_known_level_holds_on_every_page(polder):
    rows = [
        {"ZOMER": -2.0, "WINTER": -2.1, "VAST": -3},
        {"ZOMER": None, "WINTER": 0, "VAST": "-2,5"},
        {"ZOMER": 999, "WINTER": -99, "VAST": 0},
        {"zomer": 0.4, "winter": 0.2},
    ]
    shapes = [
        box(0, 0, 900, 900) - box(100, 100, 800, 800),
        *(box(100 * at, 200, 100 * at + 100, 300) for at in (1, 2, 3)),
    ]
    polder.services.boards = {
        "hhnk": Layer(list(zip(shapes, rows, strict=True))),
        "hdsr": Layer([(shapes[0], {"WS_VP": 0})]),
    }
    polder.services.page_size = 3
    polder.fetch("--only", "levels")
    assert levels_in(polder, "levels_hollandsnoorderkwartier.gpkg") == [[-2, -2.1], [-2.5, -2.5], [0.4, 0.2]]
    assert levels_in(polder, "levels_stichtserijnlanden.gpkg") == [[0, 0]]
    assert (
        shapely.from_wkb(pyogrio.raw.read(polder.out / "levels_stichtserijnlanden.gpkg")[2][0]).area == shapes[0].area
    )


def test_a_wfs_that_caps_its_pages_gives_all(polder):
    fields = {"gpgzmrpl": -2, "gpgwntpl": -2.2}
    polder.services.boards = {"hunzeenaas": Layer([(box(x, 0, x + 100, 100), fields) for x in range(0, 700, 100)])}
    polder.services.page_size = 3
    polder.fetch("--only", "levels")
    assert len(levels_in(polder, "levels_hunzeenaas.gpkg")) == 7


def test_a_boards_error_with_status_200_or_its_new_fields_leave_no_ditch_mode(polder):
    polder.answer_with("hdsr", lambda _: as_json({"error": {"code": 499, "message": "Token Required"}}))
    assert "Token Required" in polder.fetch().stderr and len(polder.asked("/query")) == 1
    assert "summer_depth_m" not in (polder.out / "scenario.toml").read_text()
    polder.services.intercept = lambda _: None
    polder.services.boards["hdsr"] = Layer([(box(0, 0, 1000, 1000), {"ZP_NEW": -2.0})])
    assert "has no field WS_ZP" in polder.fetch().stderr and "levels" not in polder.sources


@pytest.mark.parametrize("part", ["Bodemkaart", "cursor=10"])
def test_after_kill_9_only_what_is_missing_is_fetched(polder, part):
    polder.services.page_size = 8
    stalled, released = threading.Event(), threading.Event()

    def stall(request):
        half = halved(polder, request, True)

        def pieces():
            yield from half.body
            time.sleep(0.5)
            stalled.set()
            released.wait(60)

        return Answer(pieces(), 200, half.headers)

    polder.answer_with(part, stall)
    with subprocess.Popen([PROGRAM, *map(str, polder.words())], stderr=subprocess.DEVNULL) as process:
        assert stalled.wait(60)
        process.kill()
    released.set()
    before = [request.address for request in polder.asked()]
    polder.services.intercept, polder.services.asked = lambda _: None, []
    polder.fetch()
    assert [request.address for request in polder.asked() if request.address in before] == before[-1:]
    half_bytes = (polder.study.folder / "national.gpkg").stat().st_size // 2
    assert part != "Bodemkaart" or polder.asked(part)[0].headers["Range"] == f"bytes={half_bytes}-"
    assert polder.sources["parcels"]["features"] == 20 and polder.run().summary.peat_area_ha[2025] == approx(100)


def test_a_file_that_changed_during_a_break_is_fetched_anew(polder):
    polder.answer_with("ghg-", lambda request: halved(polder, request, True))
    polder.fetch("--only", "ghg", "--retries", 0, status=1)
    polder.study.raster("ghg.tif", np.full((40, 40), 30), 50, "uint8")
    polder.services.intercept = lambda _: None
    polder.fetch("--only", "ghg")
    with rasterio.open(polder.out / "ghg.tif") as file:
        assert (file.read(1) == 30).all() and "If-Range" in polder.asked("ghg-")[-1].headers


@pytest.mark.parametrize("source", ["soil", "parcels", "ground"])
def test_a_full_disk_stops_it_and_the_same_command_goes_on(polder, source):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    assert "cannot write" in polder.fetch("--only", source, status=1, preexec_fn=limit_files).stderr
    assert not polder.sources
    polder.fetch("--only", source)
    assert list(polder.sources) == [source]


def test_a_download_that_cannot_fit_is_not_begun(polder):
    polder.answer_with("Bodemkaart", lambda _: Answer(iter([b"SQLite"]), 200, {"Content-Length": str(10**15)}))
    assert "more than the disk has free" in polder.fetch(status=1).stderr


def test_no_network(polder):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        polder.services.url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        said = polder.fetch(status=1).stderr
    assert "cannot be reached" in said and "Check the network" in said and not polder.out.exists()


def test_a_certificate_is_always_verified(polder, monkeypatch):
    certificate, key = polder.study.folder / "own.pem", polder.study.folder / "own.key"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *request.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    secure = StandIns(polder.study.folder)
    secure.http.socket = context.wrap_socket(secure.http.socket, server_side=True)
    secure.places, secure.url = polder.services.places, secure.url.replace("http", "https")
    monkeypatch.setenv("GDAL_HTTP_UNSAFESSL", "YES")
    with secure as polder.services:
        assert "certificate" in polder.fetch("--only", "parcels", status=1).stderr and not secure.asked
        monkeypatch.setenv("CURL_CA_BUNDLE", str(certificate))
        polder.fetch("--only", "parcels")
