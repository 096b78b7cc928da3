"""The lower bound that prices prove.

Take p as continuous from the right, and as 0 from a horizon on. A unit that an activity starts at t
takes its inputs at p(t) and gives its outputs at p(t + delay). Integrating d(p.x) along any plan,

    cost = p(0).x0 + the cost and the worth of the work under way at time 0 + int (p.a - q.b) dt
         + int x.(h dt + dp) + int (w u - profit).u dt + int q.(b - H u) dt

The first line is the same for all plans. The bound is that line, less the most that the second can
be negative. Each part is worked out as a debt, and rounded up.

Demand adds its worth to the first line; demand.py has that. Before a deadline, and in the end
without a horizon, only a buffer where work may stay can hold any, so other last prices are free.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from . import extent, rules
from .arithmetic import FOR_EVER, ONE, ZERO, divide_up, merged, total
from .demand import with_jumps_put_off, worth_of_demand
from .functions import Curve, Steps, Stretch
from .model import Model, Storage
from .repair import Repair, earnings
from .rules import Invalid, require
from .solution import Prices, at_once

ALWAYS_ONE = Steps([ZERO], [ONE])


def bound(model: Model, prices: Prices) -> Decimal:
    """The better of what the prices prove as they are, and with their jumps at orders put off."""
    bounds, refusals = [], []
    for candidate in filter(None, [prices, with_jumps_put_off(model, prices)]):
        try:
            bounds.append(
                repaired_bound(
                    replace(model, last_time=max(model.last_time, candidate.last_time)), candidate
                )
            )
        except Invalid as refusal:
            refusals.append(refusal)
    if not bounds:
        raise refusals[0]
    return max(bounds)


def repaired_bound(model: Model, prices: Prices) -> Decimal:
    """Repairs the prices, and adds up what they then prove."""
    left = Repair(model, prices).run()
    p, q, end = prices.buffers, prices.resources, prices.last_time
    # Schedules that repeat for ever are followed by the values that are worst for the bound.
    arrivals = {k: model.arrivals(k, min if p[k].values[-1] >= 0 else max) for k in p}
    r = {k: worth_of_demand(model, k, p[k]) for k in p if model.buffers[k].has_demand}
    demand = {k: model.demand(k, min if r[k].values[-1] >= 0 else max) for k in r}
    capacity = {i: model.capacity(i, max) for i in q}

    debt = total(debt_for_supply(model, k, p[k].scaled(-ONE), arrivals[k], end) for k in p)
    for k, worth in r.items():
        loss = worth.scaled(-ONE)
        debt += loss.integral(demand[k], ZERO, end)
        debt += total(y * at_once(model, loss, due) for due, _, y, _ in model.buffers[k].orders)
    debt += total(q[i].integral(capacity[i], ZERO, end) for i in q)
    debt += debt_for_profits(model, prices, capacity)
    debt += total(storage.limit * steep_falls(model, storage, p) for storage in model.storage)
    if not model.horizon:
        rates = [(-p[k].values[-1], arrivals[k]) for k in p]
        rates += [(-r[k].values[-1], demand[k]) for k in r]
        debt += debt_for_ever(model, end, rates + [(q[i].values[-1], capacity[i]) for i in q])
    if left:
        amounts = extent.amounts(model, extent.span(model))
        debt += rules.LAPS_PAID * total(profit * amounts[j] for j, profit in left.items())
    return model.cost_under_way() - debt


def debt_for_supply(
    model: Model, buffer: str, minus_price: Curve, arrivals: Steps, until: Decimal
) -> Decimal:
    """Less the worth of all that the buffer gets, whatever is done."""
    debt = model.buffers[buffer].initial * minus_price.values[0]
    for start, end, amount, _ in model.deliveries[buffer]:
        if end > start:
            debt += divide_up(amount * minus_price.integral(ALWAYS_ONE, start, end), end - start)
        else:
            debt += amount * at_once(model, minus_price, start)
    return debt + minus_price.integral(arrivals, ZERO, until)


def debt_for_profits(model: Model, prices: Prices, capacity: dict[str, Steps]) -> Decimal:
    """A quadratic cost limits what an activity can earn. So does a rise in a resource's price,
    or with own times the highest rate that its resources ever allow."""
    debt, until = ZERO, model.horizon or FOR_EVER
    highest = {i: max(map(b.at, [ZERO, *b.changes(ZERO, until)])) for i, b in capacity.items()}
    rises: dict[tuple[str, Decimal, Decimal], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    for activity in model.activities.values():
        if activity.is_instantaneous:
            continue
        uses = activity.uses
        for stretch in earnings(model, activity, prices):
            if activity.quadratic_cost:
                debt += divide_up(integral_of_square(stretch), 4 * activity.quadratic_cost)
                continue
            start, end, *profits = stretch
            if prices.has_own_times:
                rate = min(divide_up(highest[i], uses[i]) for i in uses)
                debt += divide_up(rate * (end - start) * total(max(v, ZERO) for v in profits), 2)
                continue
            i = min((divide_up(capacity[i].amount(start, end), uses[i]), i) for i in uses)[1]
            rise = rises[i, start, end]  # One rise serves all that earn in the same stretch.
            rise[:] = map(max, rise, (divide_up(profit, uses[i]) for profit in profits))
    return debt + total(
        Curve([start, end], rise).integral(capacity[i], start, end)
        for (i, start, end), rise in rises.items()
    )


def integral_of_square(profit: Stretch) -> Decimal:
    """Of max(v, 0)^2. At a profit v, no rate u makes more than v u - w u^2 <= v^2 / (4 w)."""
    low, high = sorted([profit.first, profit.last])
    length = profit.end - profit.start
    if low < 0:
        return divide_up(length * high**3, 3 * (high - low))
    return divide_up(length * (high**2 + high * low + low**2), 3)


def steep_falls(model: Model, storage: Storage, p: dict[str, Curve]) -> Decimal:
    """By how much prices fall faster than their holding costs. At each time the worst counts."""
    grid = merged(*(p[k].times for k in storage.buffers))
    worst: dict[tuple[int, int], Decimal] = defaultdict(Decimal)  # by the places of its two ends
    for k in storage.buffers:
        h = model.buffers[k].holding_cost
        falls: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
        for (start, high), (end, low) in pairwise(zip(p[k].times, p[k].values, strict=True)):
            if (excess := high - low - h * (end - start)) > 0:
                first, last = bisect_left(grid, start), bisect_left(grid, end)
                if first == last:
                    falls[first, first] += excess
                for n in range(first, last):
                    falls[n, n + 1] = divide_up(excess * (grid[n + 1] - grid[n]), end - start)
        if not model.horizon and not model.must_empty(k):  # What stays is worth nothing in the end.
            last = bisect_left(grid, p[k].times[-1])
            falls[last, last] += max(p[k].values[-1], ZERO)
        worst |= {place: max(worst[place], fall) for place, fall in falls.items()}
    return total(worst.values())


def debt_for_ever(model: Model, end: Decimal, rates: list[tuple[Decimal, Steps]]) -> Decimal:
    """The last prices hold however long a plan takes, so q.b - p.a must not be positive there."""
    debt, rates = ZERO, [(price, steps) for price, steps in rates if price]
    times = merged([end, FOR_EVER], *(steps.changes(end, FOR_EVER) for _, steps in rates))
    for start, stop in pairwise(times):
        terms = [price * steps.at(start) for price, steps in rates]
        if (loss := total(terms)) > 0:
            is_rounding = loss <= rules.LAST_DIGITS * total(map(abs, terms))
            require(is_rounding, "the last prices lose money for ever")
            debt += loss * min(stop - start, rules.LAPS_PAID * extent.span(model))
    return debt
