"""The rules of the source tree, and what an install offers to programs written against release 1.0."""

import re
import subprocess

import pytest
from support import PROGRAM, ROOT, table_keys


def check_includes(root, folder, allowed):
    words = [f"-DROOT={root}", f"-DFOLDER={folder}", f"-DALLOWED={allowed}", "-P", ROOT / "cmake/CheckIncludes.cmake"]
    return subprocess.run(["cmake", *words], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("header", "passes"), [('"base/text.hpp"', True), ('"host/model.hpp"', False), ("<netcdf.h>", False)]
)
def test_a_wrong_include_is_caught(tmp_path, header, passes):
    (tmp_path / "host/site").mkdir(parents=True)
    (tmp_path / "host/site/soils.cpp").write_text(f"#include {header}\n")
    done = check_includes(tmp_path, "host/site", "host/site;base")
    assert (done.returncode == 0) == passes
    assert passes or "host/site/soils.cpp" in done.stderr


def test_keys_are_looked_up_in_io_alone():
    keys = table_keys()
    getters = re.findall(r" (\w+)\(std::string_view key\)", (ROOT / "io/scenario/scenario.hpp").read_text())
    assert "groundwater.ghg" in keys and "flag" in getters
    dotted = "|".join(re.escape(key) for key in keys if "." in key)
    lookup = re.compile(rf'"({dotted})"|(scenario|base_)\.({"|".join(getters)}|fingerprint)\(')
    sources = [path for folder in ("host", "model", "cuda") for path in (ROOT / folder).rglob("*.?pp")]
    assert not [(path.name, found[0]) for path in sources if (found := lookup.search(path.read_text()))]


def test_each_header_opens_with_what_it_is_for():
    headers = [
        path for folder in ("base", "model", "cuda", "io", "host", "app") for path in (ROOT / folder).rglob("*.hpp")
    ]
    assert len(headers) > 150
    assert not [path for path in headers if not re.match(r"// [A-Z]", path.read_text())]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run(["cmake", "--install", PROGRAM.parent, "--prefix", folder], check=True)
    return folder


def test_the_example_of_release_1_builds_and_runs_against_an_install(prefix, tmp_path, study):
    source = ROOT / "tests/data/example_1.0"
    subprocess.run(
        ["cmake", "-S", source, "-B", tmp_path / "b", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}"], check=True
    )
    subprocess.run(["cmake", "--build", tmp_path / "b"], check=True)
    printed = subprocess.check_output([tmp_path / "b/first_year", study.peat().scenario()], text=True)
    assert float(printed.split()[0]) == pytest.approx(study.run().co2[0], rel=1e-5)


def test_former_headers_and_names_still_compile(prefix):
    lines = (ROOT / "cmake/former_headers.txt").read_text().splitlines()[1:]
    # These need the headers of GDAL and HDF5, or belong inside Highway's namespace.
    special = ("io/gdal_support.hpp", "io/hdf5_handle.hpp", "host/simd_number.hpp")
    headers = [line.split()[0] for line in lines if not line.startswith(special)]
    program = "".join(f"#include <{header}>\n" for header in headers)
    program += """
        using namespace peatvox;
        double use(const Setup& setup, const Scenario& scenario, Landscape& landscape, Reporter& reporter) {
            const Overlays overlays(scenario, landscape, *setup.site.soils, reporter);
            const Plan plan(scenario, setup.site, reporter);
            const Fates& fates = plan.fates;
            return Factors(scenario).gwp.ch4 + Cover(scenario, landscape, reporter).cells_without_data() +
                   landscape.field(scenario, "groundwater.ghg", reporter)[0] + Fate{}.share + fates.tracks.size() +
                   still_values(setup.site, 0)[still::area] + as_utf8(marked_title(scenario)).size();
        }
        std::size_t use(Model& model, const Result& result, const MapPiece& piece) {
            const Site& site = result.setup->site;
            result.setup->plan->for_each_parcel(site, 0, [](float, const LandHistory&) {});
            result.fill_maps(0, result.maps(), piece);
            return model.part({0}, 1).threads() + site.landscape->part({0}).checksum("").size() +
                   result.setup->scenario.fingerprint({""}).size();
        }"""
    words = ["-std=c++20", "-fopenmp", "-fsyntax-only", "-I", prefix / "include/peatvox", "-x", "c++", "-"]
    done = subprocess.run(["c++", *words], input=program, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
