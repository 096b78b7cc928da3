"""A solution in a few words, with times in the model's unit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _core
from ._display import facts_html

if TYPE_CHECKING:
    from ._solution import Solution

_MOST_BOTTLENECKS = 5
#: A worth below this share of the highest is the solver's error.
_LEAST_WORTH = 1e-6


def achievement(solution: Solution) -> str:
    """The plan's figure for the objective, with its name."""
    if solution.makespan is None:
        return f"cost {solution.cost:.6g}"
    return f"makespan {_core.duration(solution._model, solution.makespan)}"


def summary_html(solution: Solution) -> str:
    facts: dict[str, Any] = {"status": solution.status}
    if solution.message:
        facts["message"] = solution.message
    if solution._native.has_plan:
        facts |= _figures(solution) | _outcome(solution)
    return facts_html(solution.model.name or "Solution", facts)


def _figures(solution: Solution) -> dict[str, Any]:
    facts: dict[str, Any] = {"cost": solution.cost}
    if solution.makespan is None:
        facts["lower bound"] = solution.lower_bound
    else:
        facts["makespan"] = _core.duration(solution._model, solution.makespan)
        facts["lower bound"] = _core.duration(solution._model, solution.lower_bound)
    return facts | {"gap": f"{100 * solution.gap:.2g}%"}


def _outcome(solution: Solution) -> dict[str, Any]:
    empty_at = solution.empty_at
    facts: dict[str, Any] = {"empty at": "not emptied" if empty_at is None else empty_at}
    if empty_at is not None and solution.model.time_unit:
        facts["empty at"] = _core.moment(solution._model, empty_at)
    if lateness := solution.lateness:
        facts["late"] = f"{sum(lateness['late']):.6g} of {sum(lateness['demanded']):.6g}"
    highest = list(solution.worth.items())[:_MOST_BOTTLENECKS]
    bottlenecks = [
        f"{name} ({float(f'{worth:.3g}'):g})"
        for name, worth in highest
        if worth > _LEAST_WORTH * highest[0][1]
    ]
    return facts | {"worth of capacity": ", ".join(bottlenecks) or "none"}
