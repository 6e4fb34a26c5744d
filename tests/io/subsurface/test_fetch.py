"""Against pydap, a real OPeNDAP server, on loopback."""

import os
import subprocess
import threading

import numpy as np
import pytest
import xarray as xr
from opendap import Server
from peatvox import fetch_geotop
from support import CLAY, PEAT, PROGRAM, SOUTH, WEST, peatvox, voxels

BBOX = [WEST + 300, SOUTH + 200, WEST + 7000, SOUTH + 3900]


@pytest.fixture
def server(study):
    classes = np.random.default_rng(1).choice([PEAT, CLAY], (45, 75, 12))
    classes[5, 5:9], classes[7, :, :2] = -1, -1
    study.geotop(voxels(classes))
    served = Server(voxels(classes))
    threading.Thread(target=served.http.serve_forever, daemon=True).start()
    yield served
    served.http.shutdown()
    served.http.server_close()


def fetch(study, server, *flags, status=0, bbox=BBOX):
    return peatvox(
        "fetch",
        "geotop",
        "--bbox",
        *bbox,
        "--url",
        server.url,
        "--out",
        study.folder / "fetched.nc",
        *flags,
        status=status,
    )


def assert_whole(study):
    fetched = xr.load_dataset(study.folder / "fetched.nc")
    xr.testing.assert_equal(fetched, xr.load_dataset(study.folder / "geotop.nc").isel(x=slice(3, 70), y=slice(2, 39)))
    assert study.run(subsurface__geotop="fetched.nc").bytes == study.run(subsurface__bbox=BBOX).bytes
    assert not (study.folder / "fetched.nc.tiles").exists()


def test_python_gets_the_same_voxels(study, server):
    fetch_geotop(BBOX, study.folder / "fetched.nc", url=server.url)
    assert_whole(study)


def test_dropped_connections_are_tried_again(study, server):
    server.drops = lambda number: number % 5 == 0
    assert "Trying again" in fetch(study, server).stderr
    assert_whole(study)


def test_a_second_call_goes_on_where_the_first_gave_up(study, server):
    server.drops = lambda number: number > 7
    assert "goes on where this one stopped" in fetch(study, server, "--retries", 1, status=1).stderr
    assert not (study.folder / "fetched.nc").exists()
    server.drops, server.tiles_asked = lambda _: False, 0
    fetch(study, server)
    assert server.tiles_asked == 6 * 3 - 7
    assert_whole(study)


def test_a_bbox_beside_the_data(study, server):
    assert "misses this file" in fetch(study, server, bbox=[4, 52, 5, 53], status=2).stderr


@pytest.mark.parametrize("part", [".dds", ".dods"])
def test_the_servers_own_error_is_shown(study, server, part):
    serve = server.application

    def refuse(request, start_response):
        if not request["PATH_INFO"].endswith(part) or (part == ".dods" and "lithok" not in request["QUERY_STRING"]):
            return serve(request, start_response)
        start_response("403 Forbidden", [("Content-Type", "text/plain")])
        return [b'Error {\n    code = 403;\n    message = "Request too big=502 Mbytes";\n};\n']

    server.application = refuse
    done = subprocess.run(
        [
            PROGRAM,
            "fetch",
            "geotop",
            "--bbox",
            *map(str, BBOX),
            "--url",
            server.url,
            "--out",
            study.folder / "a.nc",
            "--retries",
            "0",
        ],
        capture_output=True,
        text=True,
    )
    assert done.returncode != 0 and "Request too big=502 Mbytes" in done.stderr


@pytest.mark.parametrize("setting", ["http_proxy", "GDAL_HTTP_PROXY", ".dodsrc"])
def test_one_proxy_serves_metadata_and_tiles(study, server, setting):
    """The server is its own proxy: a request through a proxy names the whole address."""
    serve, asked = server.application, []

    def forward(request, start_response):
        asked.append(request["PATH_INFO"])
        return serve(request | {"PATH_INFO": "/" + request["PATH_INFO"].rpartition("/")[2]}, start_response)

    server.application, proxy = forward, server.url.rpartition("/")[0]
    variables = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    if setting == ".dodsrc":
        study.text(setting, f"HTTP.PROXY.SERVER={proxy}\n")
    else:
        variables[setting] = proxy
    words = ["--bbox", *BBOX, "--url", server.url, "--out", study.folder / "fetched.nc"]
    peatvox("fetch", "geotop", *words, env=variables, cwd=study.folder)
    assert server.tiles_asked > 0 and all(path.startswith("http://") for path in asked)
