"""The command line, which a wheel carries beside this file."""

import os
import sys
from pathlib import Path

from peatvox._certificates import point_to_certificates


def main() -> None:
    point_to_certificates()
    program = str(Path(__file__).with_name("peatvox"))
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
