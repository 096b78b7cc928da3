#!/usr/bin/env python3
"""Checks a fluidopt solution in exact arithmetic.

    python3 check.py MODEL.json SOLUTION.json

Prints the cost and the bound and exits with 0, or names a violation and exits with 1. This is a
second opinion on `fluidopt verify`, with which it shares no code. docs/method.md gives the
argument, in the same letters. The model is taken to be well formed.
"""

from __future__ import annotations

import json
import math
import sys
from dataclasses import replace
from decimal import Decimal, localcontext
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent))  # which `python -I` leaves out

from fluidopt_check import makespan, rules
from fluidopt_check.arithmetic import EXACT, ZERO, number, total
from fluidopt_check.bound import bound
from fluidopt_check.model import Json, Model, get, read_processing
from fluidopt_check.network import read_network
from fluidopt_check.plan import Replay
from fluidopt_check.rules import Invalid, require
from fluidopt_check.solution import Prices, read_plan, read_prices
from fluidopt_check.steady_state import check_steady_state

READERS = {"processing": read_processing, "network": read_network}


def check_infeasibility(model: Model, prices: Prices) -> None:
    """With all costs zero, every plan would cost 0."""
    is_overfull = any(
        total(model.buffers[k].initial for k in storage.buffers) > storage.limit
        for storage in model.storage
    )
    require(bound(model.without_costs(), prices) > 0 or is_overfull, "infeasibility is not proved")


def is_about_time(solution: Json) -> bool:
    """Whether the bound and the gap are on the makespan."""
    default = "holding" if solution.get("makespan") is None else "makespan"
    if (objective := get(solution, "objective", default)) not in ("holding", "makespan"):
        raise ValueError(f"the objective is {objective!r}")
    return bool(objective == "makespan")


def check_figure(solution: Json, key: str, figure: Decimal) -> None:
    claimed = solution.get(key)
    is_right = claimed is not None and abs(number(claimed) - figure) <= rules.CLAIMS * figure
    require(is_right, f"the {key} is misstated")


def check_gap(solution: Json, key: str, value: Decimal, proven: Decimal) -> None:
    highest = max(proven, number(get(solution, "lower_bound", 0)))
    require(highest <= value * (1 + rules.CLAIMS), f"the bound is above the {key}")
    asked = solution.get("gap_asked") if solution["status"] == "solved" else None
    for gap in (gap for gap in (solution.get("gap"), asked) if gap is not None):
        allowed = (number(gap) + 2 * rules.CLAIMS) * value
        require(max(value - proven, ZERO) <= allowed, "the gap is wider")


def judge(model: Model, solution: Json) -> tuple[float, float]:
    status, has_plan = solution["status"], bool(solution.get("plan"))
    require(solution.get("certificate"), "there is no certificate")
    unfit = "infeasible" if has_plan else "solved"
    require(status != unfit, "the status does not fit the contents")
    has_figures = any(solution.get(key) is not None for key in ("cost", "gap", "makespan"))
    require(has_plan or not has_figures, "there is a cost or gap, and no plan")

    prices = read_prices(model, solution)
    plan = read_plan(model, solution) if has_plan else None
    model = replace(model, last_time=max(prices.last_time, plan.last_time if plan else ZERO))
    if status == "infeasible":
        check_infeasibility(model, prices)
        return math.inf, math.inf
    if plan:
        steady = get(solution, "steady_state", {})
        replay = Replay(model, plan, bool(steady))
        cost = replay.cost()
        if not model.horizon:
            check_steady_state(model, replay.end, steady)
    is_timed = is_about_time(solution)
    proven = makespan.least_time(model, solution) if is_timed else max(bound(model, prices), ZERO)
    if (claimed := solution.get("lower_bound")) is not None:
        error = abs(max(number(claimed), ZERO) - proven)
        require(error <= rules.CLAIMS * proven, f"the bound is misstated: it is {float(proven)}")
    if not plan:
        return math.inf, float(proven)
    figures = {"cost": cost} | ({"makespan": makespan.finish(model, plan)} if is_timed else {})
    for key, figure in figures.items():
        check_figure(solution, key, figure)
    objective = "makespan" if is_timed else "cost"
    check_gap(solution, objective, figures[objective], proven)
    return float(cost), float(proven)


def check(model: Json, solution: Json) -> tuple[float, float]:
    """The plan's cost and the proven bound, infinite where there is no plan. Raises Invalid.

    If the objective is the makespan, the bound is on that, and the model's horizon is ignored.
    """
    if get(solution, "format", 1) not in (1, 2):
        raise ValueError("the solution is of neither format 1 nor format 2")
    if is_about_time(solution):
        model = model | {"horizon": None}
    with localcontext(EXACT):
        return judge(READERS[model["kind"]](model), solution)


def main(paths: list[str]) -> int:
    try:
        model, solution = (json.loads(Path(path).read_bytes()) for path in paths)
        cost, proven = check(model, solution)
        done = "" if solution.get("makespan") is None else f", makespan {solution['makespan']}"
        print(f"valid: cost {cost}{done}, lower bound {proven}")
    except Invalid as violation:
        print(f"not valid: {violation}")
        return 1
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        print(f"usage: check.py MODEL.json SOLUTION.json ({error!r})", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
