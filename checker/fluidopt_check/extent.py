"""The model's own scales of amounts and of time. No solution has a say in them."""

from __future__ import annotations

from decimal import Decimal

from .arithmetic import ONE, ZERO, Row, divide_down, square_root, total
from .model import Model

SLOWDOWN = 10  # Arrivals slow the draining down: by this factor at a load of 0.9.
DOWNSTREAM, UPSTREAM = 1, -1


def passed_on(model: Model, levels: Row, least: Row, direction: int) -> Row:
    """The most of each activity that one level can feed, or call for, along one route."""
    levels, most = dict(levels), dict.fromkeys(model.activities, ZERO) | least
    order = list(model.activities.items())
    for lap in range(len(levels) + 2):
        before = dict(most)
        for j, activity in order:
            net = [(k, direction * g) for k, g in activity.net.items()]
            most[j] = max([most[j], *(divide_down(levels[k], g) for k, g in net if g > 0)])
            levels |= {k: max(levels[k], -g * most[j]) for k, g in net}
        if most == before and lap:
            break
        order.reverse()
    return most


def amounts(model: Model, until: Decimal) -> Row:
    """Along one route. What comes from outside counts as far as demand or an assembly needs it."""
    supply = {k: model.stock(k) + model.arrivals(k, max).amount(ZERO, until) for k in model.buffers}
    fed = passed_on(model, supply, {}, DOWNSTREAM)
    inputs = {j: [k for k, g in a.net.items() if g > 0] for j, a in model.activities.items()}
    if all(inputs.values()):
        return fed
    needs = {
        k: total(order.amount for order in buffer.orders) + model.demand(k, max).amount(ZERO, until)
        for k, buffer in model.buffers.items()
    }
    for j, taken in inputs.items():
        if len(taken) > 1:
            needs |= {k: max(needs[k], model.activities[j].net[k] * fed[j]) for k in taken}
    needed = passed_on(model, needs, {}, UPSTREAM)
    return passed_on(model, supply, {j: needed[j] for j in inputs if not inputs[j]}, DOWNSTREAM)


def useful_purchases(model: Model) -> Row:
    """Of each activity that takes nothing: what one route could need, or all other supplies, for
    each activity. Meeting demand and letting work stay count as activities."""
    until, buffers = span(model), model.buffers
    supplies = total(
        model.stock(k)
        + total(order.amount for order in buffer.orders)
        + model.arrivals(k, max).amount(ZERO, until)
        + model.demand(k, max).amount(ZERO, until)
        for k, buffer in buffers.items()
    )
    count = len(model.activities) + sum(
        (buffer.has_demand or buffer.backlog_cost is not None)
        + (buffer.may_stay and k not in model.limited)
        for k, buffer in buffers.items()
    )
    needed = amounts(model, until)
    return {
        j: count * max([needed[j], *(divide_down(supplies, -g) for g in a.net.values() if g)])
        for j, a in model.activities.items()
        if all(g <= 0 for g in a.net.values())
    }


def span(model: Model) -> Decimal:
    if model.horizon:
        return model.horizon
    time = max(model.last_change, model.last_date)
    b = {i: max(s.values) if s.every else s.values[-1] for i, s in model.resources.items()}
    for j, y in amounts(model, model.last_change).items():
        activity = model.activities[j]
        work = total(divide_down(y * use, b[i]) for i, use in activity.uses.items() if b[i])
        if h := total(abs(g) * model.buffers[k].holding_cost for k, g in activity.net.items()):
            work += square_root(divide_down(activity.quadratic_cost * y, h))
        time += activity.delay + SLOWDOWN * work
    return time or ONE
