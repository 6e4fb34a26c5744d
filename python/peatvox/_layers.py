"""Scenarios from files and dicts."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from peatvox._arguments import ScenarioSource, Settings, as_json, listed
from peatvox._arrays import is_map
from peatvox._core import Grid, InputError, Scenario
from peatvox._inputs import Inputs, SavedFile

Layers = ScenarioSource | Iterable[ScenarioSource]
Options = Mapping[str, ScenarioSource] | Iterable[ScenarioSource]
Named = list[tuple[str, ScenarioSource]]


def _fixing_the_grid(settings: Settings) -> dict[str, Any]:
    flat = dict(settings)
    for table in ("subsurface", "regions"):
        flat |= {f"{table}.{name}": value for name, value in settings.get(table, {}).items()}
    names = ["geotop", "profile", "atlantis", "bbox", "location", "cell_m"]
    names += ["soil_map", "soil_profiles", "soil_horizons", "fill_from_soil_map"]
    keys = [f"subsurface.{name}" for name in names] + [f"regions.{name}" for name in ("map", "field", "shares", "clip")]
    return {
        key: value
        for key, value in flat.items()
        if key in keys and not (is_map(value) and isinstance(value, np.ndarray))
    }


def as_texts(layers: Named, inputs: Inputs) -> list[tuple[str, str, str]]:
    """Each as its name or path, its keys if it is no file, and no title."""
    for name, layer in layers:
        if not isinstance(layer, str | os.PathLike | Mapping):
            raise InputError(f"{name}: is a {type(layer).__name__}. Give the path of a TOML file, or a dict of keys.")
    return [
        (name, as_json(inputs.plain(layer), name), "") if isinstance(layer, Mapping) else (os.fspath(layer), "", "")
        for name, layer in layers
    ]


def numbered(layers: Layers) -> Named:
    return [(f"layer {number}", layer) for number, layer in enumerate(listed(layers), start=1)]


def option_texts(options: Options, inputs: Inputs) -> list[tuple[str, str, str]]:
    if isinstance(options, Mapping):
        named: Named = [(str(title), option) for title, option in options.items()]
        return [(name, keys, title) for (name, keys, _), (title, _) in zip(as_texts(named, inputs), named, strict=True)]
    named = [
        (str(option.get("title", f"Option {number}")) if isinstance(option, Mapping) else f"option {number}", option)
        for number, option in enumerate(listed(options), start=1)
    ]
    return as_texts(named, inputs)


def read_layers(
    layers: Named, read: Callable[[list[tuple[str, str, str]]], Scenario], grid_of: Callable[[Scenario], Grid]
) -> tuple[Scenario, list[SavedFile]]:
    """A bare array takes its place from the grid, which the other keys fix first."""

    def grid() -> Grid:
        fixing: Named = [(name, _fixing_the_grid(own) if isinstance(own, Mapping) else own) for name, own in layers]
        return grid_of(read(as_texts(fixing, inputs)))

    inputs = Inputs(grid)
    try:
        return read(as_texts(layers, inputs)), inputs.files
    finally:
        inputs.files = []  # it and `grid` refer to each other, so they would keep the files for long
