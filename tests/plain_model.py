"""The model from its equations, the slow way: float64, 1 cm layers and daily steps. It shares no code with peatvox."""

import numpy as np
from scipy.special import erf

# a, b, c, OCR, wet and dry weight
SOILS = {
    "peat": (0.03, 0.30, 0.022, 2.3, 10500, 3500),
    "clay": (0.005, 0.065, 0.003, 1.34, 17000, 16000),
    "sand": (0.0001, 0.0023, 0, 1.25, 19000, 17000),
}
DAY = np.arange(1, 366)[:, None]
DECAY, AERATION_M = 0.021, 0.4


class Layers:
    def __init__(self, horizons):
        rows = []
        for thickness, fraction, *more in horizons:
            soil = more[0] if more else "peat" if fraction >= 0.15 else "clay"
            rows += [(0.01, fraction, *SOILS[soil], 1.0 if soil == "clay" else 0.0)] * round(thickness / 0.01)
        self.h, f, self.a, b, self.c, ocr, wet, dry, self.is_clay = np.array(rows).T.copy()
        self.organic = 112 * (1 - np.exp(-f / 0.12)) * self.h
        self.mineral = self.organic * (1 - f) / np.maximum(f, 1e-9)
        self.dry, self.submerged = dry * self.h, (wet - 9810) * self.h
        self.power = np.divide(b - self.a, self.c, out=np.zeros_like(b), where=self.c > 0)
        self.age = ocr**self.power
        self.n = np.zeros_like(f)
        self.stress = np.zeros_like(f)

    def dry_share(self, water, part=1.0):
        return np.clip((water - (np.cumsum(self.h) - self.h)) / self.h, 0, part)

    def effective_stress(self, water):
        whole, half = self.dry_share(water), self.dry_share(water, 0.5)
        weight = whole * self.dry + (1 - whole) * self.submerged
        return np.maximum(np.cumsum(weight) - weight + half * self.dry + (0.5 - half) * self.submerged, 10)

    def peat_m(self, depth):
        is_peat = self.organic > self.mineral * 0.15 / 0.85
        return (self.dry_share(depth) * self.h)[is_peat].sum()

    def loss(self, water, decay=DECAY, aeration_m=AERATION_M):
        top = np.cumsum(self.h) - self.h
        reach = np.clip(1.2 - top, 0, self.h)
        z = (top + reach / 2)[reach > 0]
        celsius = 10.5 + 7.5 * np.exp(-z / 1.1) * np.cos(2 * np.pi * (DAY - 203) / 365 - z / 1.1)
        exposure = np.zeros_like(top)
        exposure[reach > 0] = (np.clip((water - z) / aeration_m, 0, 1) * 3 ** ((celsius - 10) / 10)).mean(0)
        return np.maximum(self.organic - self.mineral / 19, 0) * (1 - np.exp(-decay * exposure * reach / self.h))


def simulate(
    horizons,
    years,
    ghg=0.25,
    glg=0.65,
    indexation=1,
    raise_m=0,
    consolidation=False,
    unripe=None,
    fill=None,
    deep_mm=0,
    watch=None,
    decay=DECAY,
    aeration_m=AERATION_M,
):
    """Per year: t CO2/ha, then mm of oxidation, consolidation and shrinkage. `unripe` is n, L and H of the clay.

    `watch` is given the layers at the start of each year.
    """
    soil, sunk, buried, found = Layers(horizons), 0, 0, []
    soil.stress = soil.effective_stress((ghg + glg) / 2)
    n, lutum, humus = unripe or (0, 0.5, 0)
    soil.n = n * soil.is_clay
    for year in range(years):
        if watch:
            watch(soil)
        if fill and year == fill[0]:
            sand, buried = Layers([(fill[1], 0, "sand")]), fill[1]
            for name, values in vars(sand).items():
                setattr(soil, name, np.concatenate([values, getattr(soil, name)]))
        water = ghg + (glg - ghg) * (1 + np.cos(2 * np.pi * (DAY - 227) / 365)) / 2
        water += buried - raise_m - (1 - indexation) * sunk
        loss = soil.loss(water, decay, aeration_m)
        organic = np.maximum(soil.organic, 1e-30)
        thinned = loss / organic * (1 + erf((organic / (organic + soil.mineral) - 0.2) / 0.1)) / 2
        stress = soil.effective_stress(water.mean())
        ratio = stress / np.where(soil.stress > 0, soil.stress, stress)
        loaded_age = soil.age / ratio**soil.power
        strain = consolidation * (soil.a * np.log(ratio) + soil.c * np.log((loaded_age + 365.25) / loaded_age))
        ripened = np.maximum(soil.n - 0.5, 0) * (1 - np.exp(-1 / 60)) * soil.dry_share(water.mean())
        rest, p = 1 - lutum - humus, (lutum + 3 * humus) / 1000
        factor = p / (soil.n * p + 0.2 * rest / 1000 + rest / 2650 + humus / 1470 + lutum / 2500)
        parts = []
        for share in (thinned, 1 - np.exp(-strain), np.cbrt(1 + factor * ripened) - 1):
            parts.append(1000 * (soil.h * share).sum())
            soil.h = soil.h * (1 - share)
        soil.organic, soil.n, soil.age, soil.stress = soil.organic - loss, soil.n - ripened, loaded_age + 365.25, stress
        soil.dry, soil.submerged = soil.dry * (1 - thinned), soil.submerged * (1 - thinned)
        sunk += (sum(parts) + deep_mm) / 1000
        found.append((loss.sum() * 0.55 * 44 / 12 * 10, *parts))
    return np.array(found).T


def ditch_year(days, water, summer=0.5, winter=0.6, spacing=60, drains="none", pressure=0.2, seepage_mm=0):
    """One year of a weather table, from a water depth. Gives the daily depths, and the m3/ha that summer draws."""
    ditch_days, depths, supply = 105 + spacing**2 / 15, [], 0
    for day in days.itertuples():
        is_summer = 4 <= day.date.month <= 9
        level = summer if is_summer else winter
        sources = [(level, ditch_days)] + [(pressure if drains == "pressure" else level, 150)] * (drains != "none")
        resistance = 1 / sum(1 / own for _, own in sources)
        demand = (min(max((1.4 - water) / 0.6, 0), 1) * day.evaporation_mm - day.rain_mm - seepage_mm) / 1000
        balance = resistance * (sum(depth / own for depth, own in sources) + demand)
        water = max(0, balance + (water - balance) * np.exp(-1 / (0.15 * resistance)))
        depths.append(water)
        supply += is_summer * 1e4 * sum((water - depth) / own for depth, own in sources)
    return np.array(depths), supply
