"""The seasonal model as a modeller would write it in Numba: the yardstick for speed.

Parallel, fastmath, float32, 5 cm layers down to 1.2 m, 36 steps a year, temperature from a table.
"""

import math
import time

import numba
import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float32]
F = np.float32
STEPS = 36
LAYERS = 80  # 4 m of peat; only those above 1.2 m are visited
TABLE_STEP_M = 0.01


def tables() -> tuple[Floats, Floats]:
    """Dryness per step, and the temperature factor per centimetre of depth and step."""
    day = (np.arange(STEPS) + 0.5) * 365 / STEPS + 0.5
    depth_m = (np.arange(121)[:, None] + 0.5) * TABLE_STEP_M
    celsius = 10.5 + 7.5 * np.exp(-depth_m / 1.1) * np.cos(2 * np.pi * (day - 203) / 365 - depth_m / 1.1)
    dryness = (1 + np.cos(2 * np.pi * (day - 227) / 365)) / 2
    return dryness.astype(F), (3 ** ((celsius - 10) / 10)).astype(F)


@numba.njit(parallel=True, fastmath=True)  # type: ignore[untyped-decorator]
def oxidise(ghg_m: Floats, glg_m: Floats, indexation: F, years: int, dryness: Floats, factor: Floats) -> Floats:
    """CO2 in t/ha for each column and year."""
    co2_t_ha = np.zeros((len(ghg_m), years), F)
    organic_start = F(112 * (1 - math.exp(-0.8 / 0.12)) * 0.05)
    mineral = organic_start * F(0.25)
    for column in numba.prange(len(ghg_m)):
        thickness_m = np.full(LAYERS, 0.05, F)
        organic = np.full(LAYERS, organic_start, F)
        water_m = np.empty(STEPS, F)
        sunk_m = F(0)
        for year in range(years):
            highest_m = ghg_m[column] - (F(1) - indexation) * sunk_m
            for step in range(STEPS):
                water_m[step] = highest_m + (glg_m[column] - ghg_m[column]) * dryness[step]
            top_m = F(0)
            lost = F(0)
            for layer in range(LAYERS):
                depth_m = top_m + F(0.5) * thickness_m[layer]
                if depth_m >= F(1.2):
                    break
                top_m += thickness_m[layer]
                row = int(depth_m / F(TABLE_STEP_M))
                exposure = F(0)
                for step in range(STEPS):
                    exposure += min(max((water_m[step] - depth_m) / F(0.4), F(0)), F(1)) * factor[row, step]
                floor = mineral * F(0.05 / 0.95)
                loss = max(organic[layer] - floor, F(0)) * (F(1) - F(math.exp(F(-0.021 / STEPS) * exposure)))
                fraction = organic[layer] / (organic[layer] + mineral)
                step_up = F(0.5) * (F(1) + F(math.erf((fraction - F(0.2)) / F(0.1))))
                thinning_m = thickness_m[layer] * loss / organic[layer] * step_up
                organic[layer] -= loss
                thickness_m[layer] -= thinning_m
                sunk_m += thinning_m
                lost += loss
            co2_t_ha[column, year] = lost * F(0.55 * 44 / 12 * 10)
    return co2_t_ha


def best_of_three(ghg_m: Floats, glg_m: Floats, years: int, threads: int) -> tuple[float, Floats]:
    """Seconds, after compiling, and the result."""
    numba.set_num_threads(threads)
    dryness, factor = tables()
    oxidise(ghg_m[:2], glg_m[:2], F(0.5), 1, dryness, factor)
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        co2_t_ha = oxidise(ghg_m, glg_m, F(0.5), years, dryness, factor)
        seconds.append(time.perf_counter() - start)
    return min(seconds), co2_t_ha
