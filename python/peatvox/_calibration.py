"""The model against observations."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from peatvox._shown import Shown
from peatvox._tables import parse_table


class Calibration(Shown):
    """What `peatvox calibrate` writes. `fitted` and `draws` are empty if nothing was fitted."""

    def __init__(self, folder: Path) -> None:
        self.record: dict[str, Any] = json.loads((folder / "run.json").read_text(encoding="utf-8"))

        def table(name: str) -> pd.DataFrame:
            is_written = name in self.record["files"]
            return parse_table(folder / name, ["file", "region", "group"]) if is_written else pd.DataFrame()

        self.fitted, self.residuals, self.draws = table("fitted.csv"), table("residuals.csv"), table("draws.csv")

    @property
    def values(self) -> dict[str, float]:
        """The fitted keys, as `Model.run` takes them."""
        return {row["key"]: row["value"] for row in self.fitted.to_dict("records")}

    @property
    def errors(self) -> dict[str, Any]:
        """By `cross_validated`, `fitted` or `at_start`, and then by quantity."""
        return dict(self.record["errors"])

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        if len(self.fitted):
            return f"{self.record['title']}: fitted keys", self.fitted
        return f"{self.record['title']}: observed and modelled", self.residuals
