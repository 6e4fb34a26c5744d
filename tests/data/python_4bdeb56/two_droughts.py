"""Compares two drought scenarios: python two_droughts.py demo/scenario.toml droughts.png"""

import sys

import matplotlib.pyplot as plt
import peatvox

model = peatvox.Model(sys.argv[1])  # the inputs are read once
runs = {
    "every fifth year": model.run({"drought": {"lowest_drop_m": 0.17, "every": 5}}),
    "every year": model.run({"drought": {"lowest_drop_m": 0.17}}),
}

figure, (path, picture) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
for label, result in runs.items():
    path.plot(result.summary.year, result.summary.oxidation_t_co2 / 1000, label=label)
path.set(ylabel="kt CO₂ from oxidation", ylim=(0, None), title=result.record["title"])
path.legend(title="A summer like 2018")

more = (runs["every year"].maps.subsidence - runs["every fifth year"].maps.subsidence).isel(time=-1)
figure.colorbar(picture.pcolormesh(more.x / 1000, more.y / 1000, more), label="mm")
picture.set(title="Further subsidence with a drought every year", xlabel="RD x, km", ylabel="RD y, km", aspect=1)
figure.savefig(sys.argv[2])
