"""Paths and maps, drawn with matplotlib."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt
import xarray as xr

from peatvox._core import InputError, colour_scale
from peatvox._extras import imported
from peatvox._shown import readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def as_typed(text: str) -> str:
    """matplotlib takes dollars for a formula, and hides a label that starts with an underscore."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def axes(ax: "Axes | None", title: str) -> "Axes":
    own: Axes = ax or imported("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]
    own.set_title(as_typed(title), wrap=True)
    return own


def check_name(name: str, names: Iterable[Any]) -> None:
    known = [str(own) for own in names]
    if name not in known:
        raise InputError(f"there is no {name!r} to plot. Choose from: {', '.join(known)}.")


def draw_path(
    ax: "Axes",
    column: str,
    years: npt.ArrayLike,
    values: npt.ArrayLike,
    label: str | None,
    band: tuple[npt.ArrayLike, npt.ArrayLike] | None = None,
) -> None:
    (line,) = ax.plot(
        years, values, label=as_typed(label) if label else None, marker="o" if np.size(years) == 1 else ""
    )
    if band:
        ax.fill_between(years, *band, color=line.get_color(), alpha=0.2, linewidth=0)
    ax.update_datalim([(np.asarray(years)[0], 0)])  # without zero, a small change would look large
    ax.autoscale_view()
    ax.set(xlabel="year", ylabel=column)
    ax.locator_params(axis="x", integer=True)
    ax.yaxis.set_major_formatter(lambda value, _: readable(value))
    if label:
        ax.legend()


def in_year(maps: xr.DataArray, year: int | None) -> xr.DataArray:
    """By default the last."""
    years = maps["time"].dt.year.to_numpy().tolist()
    if not years or (year is not None and year not in years):
        raise InputError(f"there is no map of {year or 'any year'}, only of {years}. Name it in output.map_years.")
    return maps.isel(time=-1 if year is None else years.index(year))


def draw_map(ax: "Axes | None", title: str, values: xr.DataArray, *, shows_savings: bool = False) -> "Axes":
    """In the colours of the reports."""
    ax = axes(ax, f"{title}, {int(values['time'].dt.year)}")
    numbers = values.to_numpy()
    lowest, highest, stops = colour_scale(numbers[np.isfinite(numbers)], shows_savings)
    x_km, y_km = values["x"].to_numpy() / 1000, values["y"].to_numpy() / 1000
    half_km = max(np.abs(np.diff(x_km[:2])).sum(), np.abs(np.diff(y_km[:2])).sum()) / 2 or 0.05
    image = ax.imshow(
        numbers,
        cmap=imported("matplotlib.colors", "plot").LinearSegmentedColormap.from_list("peatvox", stops),
        vmin=lowest,
        vmax=highest,
        extent=(x_km[0] - half_km, x_km[-1] + half_km, y_km[-1] - half_km, y_km[0] + half_km),
        interpolation="nearest",
    )
    ends = [["neither", "max"], ["min", "both"]][bool((numbers < lowest).any())][bool((numbers > highest).any())]
    label = as_typed(f"{values.attrs['long_name']}\n{values.attrs['units']}")
    ax.figure.colorbar(image, ax=ax, label=label, extend=ends)
    ax.ticklabel_format(useOffset=False)
    ax.set(xlabel="RD x, km", ylabel="RD y, km")
    return ax
