"""When a plan is done, and the proof that none is done sooner. The model has no horizon."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from .arithmetic import FOR_EVER, ZERO
from .bound import bound
from .model import Json, Model
from .plan import last_arrival
from .rules import require
from .solution import Plan, read_prices


def streams_end(model: Model) -> Decimal:
    return max((rate.ends_at() for rate in model.streams), default=ZERO)


def earliest_finish(model: Model) -> Decimal:
    """Arrivals and demand that go on for ever count until the last change of any schedule."""
    end = streams_end(model)
    idle = Plan({j: [] for j in model.activities}, ZERO)
    return max(last_arrival(model, idle), model.last_change if end == FOR_EVER else end)


def finish(model: Model, plan: Plan) -> Decimal:
    """For a valid plan. If a steady state follows it for ever, it lasts until that begins."""
    handover = plan.last_time if streams_end(model) == FOR_EVER else ZERO
    return max(earliest_finish(model), last_arrival(model, plan), handover)


def least_time(model: Model, solution: Json) -> Decimal:
    """With all costs zero, a plan that was done before the certificate ends would cost 0."""
    deadline, earliest = read_prices(model, solution).last_time, earliest_finish(model)
    if deadline <= earliest:
        return earliest
    hurried = replace(model.without_costs(), horizon=deadline, is_deadline=True)
    is_proved = bound(hurried, read_prices(hurried, solution)) > 0
    require(is_proved, f"the prices do not rule out a plan that is done by t = {float(deadline)}")
    return deadline
