"""Fits the named calibrations to SOMERS, and writes io/scenario/calibrations.csv: calibrations.py DATA_FOLDER"""

import sys
import warnings
from pathlib import Path

import pandas as pd
from somers import FITTED_SOILS, REGIONS, ROOT, observations, peatvox, scenario

SHARED = ["oxidation.decay_per_year", "oxidation.density_scale"]
OWN = [f"groundwater.{name}" for name in ("entry_resistance_days", "transmissivity_m2_day", "drain_resistance_days")]
DEPTH = "groundwater.pressure_depth_m"
ROUNDS = 3  # after which no digit changes


def fitted(data: Path, rows: pd.DataFrame, keys: list[str], known: dict[str, float]) -> dict[str, float]:
    """Misses count as shares, and those past a tenth weigh less, as one profile cannot stand for a whole soil type."""
    model = peatvox.Model(scenario(data) | known, backend="cpu")
    return model.calibrate(rows.assign(group="all"), keys, relative=True, soft_loss=0.1).values


def main(data: Path) -> None:
    warnings.simplefilter("ignore", peatvox.InputWarning)
    rows = {
        region: observations(data, region).query("group in @soils", local_dict={"soils": FITTED_SOILS})
        for region in REGIONS
    }
    plain = {region: own[own.pressure_level.isna()].drop(columns="pressure_level") for region, own in rows.items()}
    # The soil's constants are the country's and the water's each region's, so they are fitted in turns.
    first = fitted(data, plain["west"], SHARED + OWN, {})
    shared = {key: first[key] for key in SHARED}
    own: dict[str, dict[str, float]] = {region: {} for region in REGIONS}
    for turn in range(ROUNDS + 1):
        own = {region: fitted(data, plain[region], OWN, shared | own[region]) for region in REGIONS}
        print(shared, own, flush=True)
        if turn < ROUNDS:
            shared = fitted(data, pd.concat(plain[region].assign(**own[region]) for region in REGIONS), SHARED, shared)

    lines = [("all", *item) for item in shared.items()]
    for region in REGIONS:
        lines += [(region, *item) for item in own[region].items()]
        for level, drained in rows[region].groupby("pressure_level"):
            depth = fitted(data, drained.drop(columns="pressure_level"), [DEPTH], shared | own[region])
            lines.append((f"{region} {level}", DEPTH, depth[DEPTH]))
    text = "".join(f"{name},{key},{value:.4g}\n" for name, key, value in lines)
    header = "# Written by scripts/calibrations.py: fitted to NOBV's SOMERS 1.0 rules.\ncalibration,key,value\n"
    (ROOT / "io/scenario/calibrations.csv").write_text(header + text)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
