"""Matplotlib figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._optional import require
from ._proof import Array
from ._summary import achievement

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._solution import Solution

# The hues of Okabe and Ito, which colour-blind readers can tell apart, and a grey for the rest.
_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#e3d534", "#c3c9d1"]
_UNDER_WAY = {"facecolor": "white", "edgecolor": "#7a828c", "hatch": "////", "linewidth": 0}
_BACKLOG = "#b3261e"
_MOST_RESOURCES = 12


def plot_solution(solution: Solution) -> Figure:
    """Stacked levels and work under way, above any backlog and the bottlenecks' loads."""
    pyplot = require("matplotlib.pyplot", "plot")
    levels = solution.levels
    held = np.diff(solution.times) @ (levels[:-1] + levels[1:]) + levels[0]
    order = [i for i in np.argsort(-held, kind="stable") if held[i] > 0]
    shown, rest = order[: len(_COLOURS) - 1], order[len(_COLOURS) - 1 :]
    bands = [levels[:, i] for i in shown]
    labels = [_literal(solution.buffers[i]) for i in shown]
    if rest:
        bands.append(levels[:, rest].sum(axis=1))
        labels.append(f"{len(rest)} others" if rest[1:] else _literal(solution.buffers[rest[0]]))

    resources = list(solution.worth)[:_MOST_RESOURCES]
    # A backlog has axes of its own, since a plant's stock of material would dwarf it.
    backlog = solution.backlog.sum(axis=1)
    heights = [3.0, 1.0] if backlog.any() else [3.0]
    heights += [0.4 + 0.22 * len(resources)] if resources else []
    figure = pyplot.figure(figsize=(9, sum(heights) + 0.8), layout="constrained")
    axes = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    times = _time_axis(solution, axes[-1])
    title = f"{achievement(solution)}, gap {100 * solution.gap:.2g}%"
    axes[0].set(title=_literal(": ".join(filter(None, [solution.model.name, title]))))
    axes[0].set(
        ylabel="level", xlim=(times[0], times[-1] if times[-1] > times[0] else times[0] + 1)
    )
    areas = axes[0].stackplot(times, bands, colors=_COLOURS) if bands else []
    if (under_way := solution.under_way.sum(axis=1)).any():
        waiting = levels.sum(axis=1)
        areas.append(axes[0].fill_between(times, waiting, waiting + under_way, **_UNDER_WAY))
        labels.append("under way")
    if backlog.any():
        axes[1].fill_between(times, backlog, color=_BACKLOG, linewidth=0)
        axes[1].set(ylabel="backlog", ylim=(0, None))
    if areas:
        figure.legend(areas[::-1], labels[::-1], loc="outside right upper", frameon=False)
    if resources and len(times) > 1:
        loads = solution.utilisation[:, [solution.resources.index(name) for name in resources]]
        edges = np.arange(len(resources) + 1) - 0.5
        mesh = axes[-1].pcolormesh(times, edges, loads.T, cmap="Blues", vmin=0, vmax=1)
        axes[-1].hlines(edges, times[0], times[-1], colors="white")
        axes[-1].set_yticks(range(len(resources)), [_literal(name) for name in resources])
        axes[-1].invert_yaxis()
        figure.colorbar(mesh, cax=axes[-1].inset_axes((1.02, 0, 0.015, 1)), label="load")
    return figure


def _time_axis(solution: Solution, axes: Axes) -> Array:
    """Labels the axis, and gives the plan's times on it: as dates, or in a unit that suits them."""
    times, model = solution.times, solution.model
    if not model.time_unit:
        axes.set(xlabel="time")
        return times
    seconds = times * _core.seconds_in(model.time_unit)
    if not model.start:
        unit = _core.unit_for(solution._model, times[-1])
        axes.set(xlabel=unit)
        return seconds / _core.seconds_in(unit)
    dates = require("matplotlib.dates", "plot")
    locator = dates.AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    return float(dates.date2num(model.start)) + seconds / _core.seconds_in("days")


def _literal(name: str) -> str:
    """Keeps Matplotlib from reading a name as a formula."""
    return name.replace("$", r"\$")
