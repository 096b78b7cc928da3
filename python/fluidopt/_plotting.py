"""Matplotlib figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._optional import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._solution import Solution

# The hues of Okabe and Ito, which colour-blind readers can tell apart, and a grey for the rest.
_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#e3d534", "#c3c9d1"]
_UNDER_WAY = {"facecolor": "white", "edgecolor": "#7a828c", "hatch": "////", "linewidth": 0}
_MOST_RESOURCES = 12


def plot_solution(solution: Solution) -> Figure:
    """Stacked levels and work under way, above a strip for each of the most valuable resources."""
    pyplot = require("matplotlib.pyplot", "plot")
    times, levels = solution.times, solution.levels
    held = np.diff(times) @ (levels[:-1] + levels[1:]) + levels[0]
    order = [i for i in np.argsort(-held, kind="stable") if held[i] > 0]
    shown, rest = order[: len(_COLOURS) - 1], order[len(_COLOURS) - 1 :]
    bands = [levels[:, i] for i in shown]
    labels = [_literal(solution.buffers[i]) for i in shown]
    if rest:
        bands.append(levels[:, rest].sum(axis=1))
        labels.append(f"{len(rest)} others" if rest[1:] else _literal(solution.buffers[rest[0]]))

    resources = list(solution.worth)[:_MOST_RESOURCES]
    heights = [3.0, 0.4 + 0.22 * len(resources)] if resources else [3.0]
    figure = pyplot.figure(figsize=(9, sum(heights) + 0.8), layout="constrained")
    axes = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    title = f"cost {solution.cost:.6g}, gap {100 * solution.gap:.2g}%"
    axes[0].set(title=_literal(": ".join(filter(None, [solution.model.name, title]))))
    axes[0].set(ylabel="level", xlim=(0, times[-1] or 1))
    areas = axes[0].stackplot(times, bands, colors=_COLOURS) if bands else []
    if (under_way := solution.under_way.sum(axis=1)).any():
        waiting = levels.sum(axis=1)
        areas.append(axes[0].fill_between(times, waiting, waiting + under_way, **_UNDER_WAY))
        labels.append("under way")
    if areas:
        figure.legend(areas[::-1], labels[::-1], loc="outside right upper", frameon=False)
    if resources and len(times) > 1:
        loads = solution.utilisation[:, [solution.resources.index(name) for name in resources]]
        edges = np.arange(len(resources) + 1) - 0.5
        mesh = axes[1].pcolormesh(times, edges, loads.T, cmap="Blues", vmin=0, vmax=1)
        axes[1].hlines(edges, 0, times[-1], colors="white")
        axes[1].set_yticks(range(len(resources)), [_literal(name) for name in resources])
        axes[1].invert_yaxis()
        figure.colorbar(mesh, cax=axes[1].inset_axes((1.02, 0, 0.015, 1)), label="load")
    axes[-1].set(xlabel="time")
    return figure


def _literal(name: str) -> str:
    """Keeps Matplotlib from reading a name as a formula."""
    return name.replace("$", r"\$")
