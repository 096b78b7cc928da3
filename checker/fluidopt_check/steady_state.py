"""A plan without a horizon may end only if the system can then stay empty at no cost.

Where schedules repeat for ever, the rates must do that with the most arrivals and the least
capacity. Lesser arrivals can then be sent the same ways in the same shares, as long as no activity
needs two inputs in proportion, and no demand waits for them. What may stay can pile up only where
there is no limit.
"""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from .arithmetic import ONE, ZERO, Row, merged, number
from .functions import Piece, Schedule, Steps
from .model import Buffer, Json, Model, get
from .plan import Replay
from .rules import require
from .solution import Plan


def check_steady_state(model: Model, end: Decimal, steady: Json) -> None:
    starts = [number(time) for time in get(steady, "times", [])]
    require(starts == sorted(starts) and min(starts, default=0) >= 0, "steady times must rise")
    rates = {}
    for j, values in get(steady, "rates", {}).items():
        require(j in model.activities and len(values) == len(starts), "rates do not fit")
        rates[j] = Steps(starts, [number(value) for value in values])
    arrivals = {k: model.arrivals(k, max) for k in model.buffers}
    capacity = {i: model.capacity(i, min) for i in model.resources}
    demand = {k: model.demand(k, max) for k in model.buffers}
    repeats = any(rate.every for rate in model.streams)
    changes = (steps.times for data in (arrivals, capacity, demand) for steps in data.values())
    checked = set()
    for time in merged([end, model.unrolled_until], starts, *changes):
        if time < end:
            continue
        a, b, d = (
            {n: steps.at(time) for n, steps in data.items()}
            for data in (arrivals, capacity, demand)
        )
        if not any(a.values()) and not any(d.values()):
            continue
        require(starts and starts[0] <= time, "no steady_state shows that the plan may end")
        u = {j: rate for j, steps in rates.items() if (rate := steps.at(time))}
        is_stand_in = repeats and time >= model.unrolled_until
        require(not (is_stand_in and any(d.values())), "demand may have to wait")
        for j in u:
            activity = model.activities[j]
            require(not activity.delay, f"the steady state keeps work under way in '{j}'")
            is_assembly = sum(g > 0 for g in activity.takes.values()) > 1
            require(not (is_assembly and is_stand_in), f"'{j}' may have to wait for an input")
        if (case := (*a.values(), *b.values(), *d.values(), *u.items())) not in checked:
            checked.add(case)
            require(cost_at_rest(model, a, b, d, u) == 0, "the steady state has a cost")


def cost_at_rest(model: Model, arrivals: Row, capacity: Row, demand: Row, rates: Row) -> Decimal:
    """The rates must be a plan for one unit of time, from empty to empty, at any of their costs."""
    constant = Schedule.constant
    piles = {k for k, buffer in model.buffers.items() if buffer.may_stay} - model.limited
    at_rest = Model(
        horizon=None,
        buffers={
            k: Buffer(ZERO, ZERO, constant(a), constant(demand[k]), may_stay=k in piles)
            for k, a in arrivals.items()
        },
        activities={
            j: replace(activity, under_way=[], cost=constant(max(activity.cost.values)))
            for j, activity in model.activities.items()
            if j in rates
        },
        resources={i: constant(b) for i, b in capacity.items()},
        storage=model.storage,
    )
    plan = Plan({j: [Piece(ZERO, ONE, u)] for j, u in rates.items()}, ONE)
    return Replay(at_rest, plan, has_steady_state=True).cost()
