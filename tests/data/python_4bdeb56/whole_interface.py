"""Uses all that the package of commit 4bdeb56 offers, on a synthetic site in the working folder, and prints JSON."""

import inspect
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import peatvox

Path("profile.csv").write_text("thickness_m,organic_fraction\n3,0.7\n1,0.02\n")
Path("scenario.toml").write_text('subsurface.profile = "profile.csv"\ngroundwater = { ghg = 0.25, glg = 0.65 }\n')
subsurface = {"geotop": Path(__file__).parent.parent / "version_1/store.h5"}
rows, columns = peatvox.Model({"subsurface": subsurface}).grid.shape
glg = np.linspace(0.6, 1.1, rows * columns).reshape(rows, columns)
keys = {"end_year": np.int64(2027), "subsurface": subsurface, "groundwater": {"ghg": 0.25, "glg": glg}}
model = peatvox.Model(keys, backend="cpu", threads=1)
results = {
    "plain": model.run(),
    "xarray": model.run(changes={"groundwater.raise_m": (model.grid + 20).assign_attrs(units="cm")}),
    "schedule": model.run({"groundwater": {"raise_m": {2025: 0, 2027: 0.1}}, "land_use.map": np.full(glg.shape, 2)}),
    "removed": peatvox.run(
        keys | {"groundwater.raise_m": 0.3}, {"groundwater.raise_m": None}, backend="cpu", threads=2
    ),
    "file": peatvox.run(scenario="scenario.toml", changes={"end_year": 2026}),
}
plain = results["plain"]
plain.write("results")
plain.write(folder=Path("results"), force=True)

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    model.run({"groundwater.glg": np.ma.masked_greater(glg, 0.95)})
assert [own for own in caught if own.category is peatvox.InputWarning and own.filename == __file__]
try:
    model.run({"groundwater.gl": 1})
    raise AssertionError("a wrong key was taken")
except ValueError as error:
    assert isinstance(error, peatvox.InputError)

observed = pd.DataFrame({"quantity": ["subsidence_mm"], "value": [6.0]})
observed.to_csv("observed.csv", index=False)
fit = model.calibrate(observed, ["oxidation.decay_per_year"], out="fit", relative=True, max_runs=50, force=True)
scored = model.calibrate(observations=[Path("observed.csv")], years=None, sinking=None, soft_loss=0)
assert scored.fitted.empty and peatvox.Calibration(Path("fit")).values == fit.values
results["fitted"] = model.run(fit.values)

tables = {name: getattr(plain, name) for name in ("totals", "summary", "methods", "regions")}
tables |= {name: getattr(fit, name) for name in ("fitted", "residuals", "draws")}
calls = (peatvox.run, peatvox.Model, peatvox.Model.run, peatvox.Model.calibrate, peatvox.Result.write)
lists = {name: [f"{own} {table[own].dtype.kind}" for own in table] for name, table in tables.items()}
lists["maps"] = [f"{name} {own.dims} {own.dtype} {own.units}" for name, own in plain.maps.items()]
sets = {
    call.__name__ + str(number): [
        f"{at if own.kind is own.POSITIONAL_OR_KEYWORD else 'keyword'} {own.name} {own.default}"
        for at, own in enumerate(inspect.signature(call).parameters.values())
    ]
    for number, call in enumerate(calls)
}
sets |= {
    "names": peatvox.__all__,
    "record": sorted(plain.record),
    "errors": sorted(fit.errors),
    "files": sorted(path.name for path in Path("results").iterdir()),
    "attributes": sorted(plain.maps.attrs),
}
figures = {name: own.summary.oxidation_t_co2.tolist() for name, own in results.items()}
figures["map"] = plain.maps.oxidation.isel(time=-1).sum("x").to_numpy().tolist()
figures["y"] = plain.maps.y.to_numpy().tolist()
print(json.dumps({"lists": lists, "sets": sets, "figures": figures}, indent=1))
