"""The model against observations."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from peatvox._shown import Shown


class Calibration(Shown):
    """What `peatvox calibrate` writes. `fitted` and `draws` are empty if nothing was fitted."""

    def __init__(self, folder: Path) -> None:
        self.record: dict[str, Any] = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        is_dutch = self.record["scenario"]["output"]["csv"] == "dutch"

        def table(name: str) -> pd.DataFrame:
            if name not in self.record["files"]:
                return pd.DataFrame()
            separator, decimal = (";", ",") if is_dutch else (",", ".")
            return pd.read_csv(folder / name, sep=separator, decimal=decimal, dtype={"region": str, "group": str})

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
