"""Runs clang-tidy on every C++ source of a build: tidy.py BUILD_FOLDER.

Nearly all its time goes to the headers, so it takes the sources in the units in which they are compiled. They are
joined into one text rather than included, because some checks look at the main file alone.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def sources_of(unit: Path, build: Path) -> list[Path]:
    is_joined = unit.parent.name == "Unity"
    paths = map(Path, re.findall(r'^#include "(.*)"', unit.read_text(), re.MULTILINE)) if is_joined else [unit]
    # clang-tidy cannot parse CUDA 13, so it sees the kernels as cuda/thrust_host.cpp builds them.
    return [path for path in paths if path.suffix == ".cpp" and not path.is_relative_to(build)]


def findings(entry: dict[str, str], sources: list[Path]) -> str:
    lines = [(path, *line) for path in sources for line in enumerate(path.read_text().split("\n"), start=1)]
    with tempfile.TemporaryDirectory() as folder:
        unit = sources[0] if len(sources) == 1 else Path(folder) / "joined.cpp"
        if len(sources) > 1:
            unit.write_text("\n".join(text for _, _, text in lines))
        own = entry | {"file": str(unit), "command": entry["command"].replace(entry["file"], str(unit))}
        (Path(folder) / "compile_commands.json").write_text(json.dumps([own]))
        words = ["clang-tidy", "-p", folder, "--quiet", "--config-file=.clang-tidy", str(unit)]
        done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode == 0:
        return ""
    said = done.stdout or done.stderr or f"clang-tidy failed on {sources[0]}\n"
    return re.sub(rf"{re.escape(str(unit))}:(\d+)", lambda at: "{}:{}".format(*lines[int(at[1]) - 1]), said)


def main(build: Path) -> int:
    entries = json.loads((build / "compile_commands.json").read_text())
    units = [(entry, sources) for entry in entries if (sources := sources_of(Path(entry["file"]), build))]
    units.sort(key=lambda unit: -len(unit[1]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        found = "".join(pool.map(lambda unit: findings(*unit), units))
    print(found or f"clang-tidy: {sum(len(sources) for _, sources in units)} files pass")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
