"""Adds the notices of all that an unpacked wheel holds: wheel_notices.py WHEEL_FOLDER WORK_FOLDER CUDA_FOLDER.

It refuses a library whose licence nobody has looked at, so that none under the GPL comes in unseen.
"""

import importlib.metadata
import re
import shutil
import subprocess
import sys
from pathlib import Path

# By a library's name: its Debian source package and its licence.
LIBRARIES = {
    "aec": ("libaec", "BSD-2-Clause"),
    "cminpack": ("cminpack", "Minpack"),
    "crypto": ("openssl", "Apache-2.0"),
    "curl": ("curl", "curl"),
    "deflate": ("libdeflate", "MIT"),
    "fmt": ("fmtlib", "MIT"),
    "gdal": ("gdal", "MIT, with parts under BSD and Apache-2.0"),
    "geos": ("geos", "LGPL-2.1-or-later"),
    "geos_c": ("geos", "LGPL-2.1-or-later"),
    "gomp": ("gcc-12", "GPL-3.0-or-later WITH GCC-exception-3.1"),
    "hdf5": ("hdf5", "BSD-3-Clause"),
    "hdf5_hl": ("hdf5", "BSD-3-Clause"),
    "httplib": ("cpp-httplib", "MIT"),
    "hwy": ("highway", "Apache-2.0"),
    "hwy_contrib": ("highway", "Apache-2.0"),
    "isal": ("libisal", "BSD-3-Clause"),
    "jpeg": ("libjpeg-turbo", "IJG, BSD-3-Clause and Zlib"),
    "lzma": ("xz-utils", "public domain"),
    "netcdf": ("netcdf", "BSD-3-Clause"),
    "png16": ("libpng1.6", "libpng"),
    "proj": ("proj", "MIT; its database under EPSG's terms of use"),
    "sqlite3": ("sqlite3", "public domain"),
    "ssl": ("openssl", "Apache-2.0"),
    "sz": ("libaec", "BSD-2-Clause"),
    "udunits2": ("udunits", "UCAR"),
    "xxhash": ("xxhash", "BSD-2-Clause"),
    "zstd": ("libzstd", "BSD-3-Clause"),
}
COMPILED_IN = {
    "cli11": "BSD-3-Clause",
    "leaflet": "BSD-2-Clause",
    "nlohmann-json3": "MIT",
    "node-chart.js": "MIT",
    "librandom123": "BSD-3-Clause",
    "tomlplusplus": "MIT",
}
INTRODUCTION = """This wheel holds the following, each with its notice in this folder.
A version is that of a source package of Debian 12, which snapshot.debian.org keeps.
GEOS is unchanged, and lies in files of its own in peatvox.libs, which you may replace.

"""


def sources_in(wheel: Path) -> dict[str, str]:
    names = {re.sub(r"^lib|-[0-9a-f]{8}\b.*", "", path.name) for path in (wheel / "peatvox.libs").iterdir()}
    if unknown := names - LIBRARIES.keys():
        sys.exit(
            f"The wheel holds {', '.join(sorted(unknown))}. Build without them, or add their licences to {__file__}."
        )
    return dict(LIBRARIES[name] for name in names) | COMPILED_IN


def version_and_notice(source: str, work: Path) -> tuple[str, Path]:
    if (own := work / source / "debian").is_dir():
        return (own / "changelog").read_text().split()[1].strip("()"), own / "copyright"
    fields = "${source:Package} ${source:Version} ${Package}\n"
    for line in subprocess.check_output(["dpkg-query", "--show", "--showformat", fields], text=True).splitlines():
        name, version, package = line.split()
        if name == source and (notice := Path(f"/usr/share/doc/{package}/copyright")).exists():
            return version, notice
    sys.exit(f"No installed package of {source} has its copyright file. Install it with its documentation.")


def cuda_notices(cuda: Path) -> list[Path]:
    """NVIDIA's installer, its Debian packages and its wheels each put them elsewhere."""
    found = [*cuda.glob("EULA.txt"), *Path("/usr/share/doc").glob("cuda-c[uc][dc][al]*/copyright")]
    found += [path for part in ("runtime", "cccl") for path in cuda.glob(f"dist-info/*cuda_{part}*/**/License.txt")]
    return found or sys.exit(f"{cuda} has no licence of the CUDA runtime. Put its EULA.txt there.")


def main(wheel: Path, work: Path, cuda: Path) -> None:
    lines, texts = [], {}
    for source, licence in sorted(sources_in(wheel).items()):
        version, notice = version_and_notice(source, work)
        lines.append(f"{source} {version}: {licence}")
        texts[source] = notice.read_text(errors="replace")
    pybind11 = importlib.metadata.distribution("pybind11")
    texts["pybind11"] = next(path.read_text() for path in pybind11.files or [] if path.name == "LICENSE")
    texts["cuda"] = "\n\n".join(path.read_text(errors="replace") for path in cuda_notices(cuda))
    lines += [
        f"pybind11 {pybind11.version}, from PyPI: BSD-3-Clause",
        "CUDA's runtime: NVIDIA's EULA; Thrust and CUB: Apache-2.0 and BSD-3-Clause",
    ]

    folder = next(wheel.glob("*.dist-info")) / "licenses/bundled"
    folder.mkdir(parents=True)
    (folder / "README.txt").write_text(INTRODUCTION + "\n".join(lines) + "\n")
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text)
    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")  # Debian's notices refer to these


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
