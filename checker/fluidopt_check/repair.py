"""Lowers prices until they keep the rules that the bound cannot pay for breaking."""

from __future__ import annotations

from collections import defaultdict
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from operator import add

from . import rules
from .arithmetic import FOR_EVER, ONE, ZERO, Row, divide_up, merged, total
from .functions import Curve, Stretch
from .model import Activity, Model
from .rules import require
from .solution import Prices, at_once

MOST_SWEEPS = 100  # besides one for each buffer. Only a cycle of activities needs that many.


def profit_for_ever(model: Model, activity: Activity, prices: Prices) -> Decimal:
    """What a unit earns after the last knots, where there is no horizon."""
    worth = total(g * prices.buffers[k].values[-1] for k, g in activity.net.items())
    rent = total(use * prices.resources[i].values[-1] for i, use in activity.uses.items())
    costs = model.cost(activity)
    least = min(map(costs.at, [prices.last_time, *costs.changes(prices.last_time, FOR_EVER)]))
    return worth - rent - least - activity.holding_cost * activity.delay


def last_earnings(model: Model, activity: Activity, prices: Prices) -> list[Stretch]:
    """If anything is due at the horizon: those of a move at once that arrives or starts then."""
    p, end, found = prices.buffers, model.last_date, []
    for time in (end - activity.delay, end) if end == model.horizon else ():
        if time >= 0:
            profit = total(g * at_once(model, p[k], time) for k, g in activity.takes.items())
            profit -= total(
                g * at_once(model, p[k], time + activity.delay) for k, g in activity.gives.items()
            )
            profit -= model.cost(activity).at(time) + activity.holding_cost * (end - time)
            found.append(Stretch(time, time, profit, profit))
    return [stretch for stretch in found if stretch.first > 0]


def earnings(model: Model, activity: Activity, prices: Prices) -> list[Stretch]:
    """The stretches before the last knots in which a unit that starts at t earns something:

        takes.p(t) - gives.p(t + delay) - H'q(t) - c(t) - the cost of being under way

    That is linear between the knots of its terms, and is rounded up. Before a deadline, only what
    arrives in time can start.
    """
    p, q, delay, end = prices.buffers, prices.resources, activity.delay, prices.last_time
    terms = [p[k].scaled(g) for k, g in activity.takes.items()]
    terms += (p[k].scaled(-g).ahead_by(delay) for k, g in activity.gives.items())
    terms += (q[i].scaled(-use) for i, use in activity.uses.items())
    cost, costs = activity.holding_cost * delay, model.cost(activity)
    if len(costs.values) > 1:
        terms.append(costs.curve().scaled(-ONE))
    if model.horizon and delay:  # Time under way counts only until the horizon.
        terms.append(Curve([-delay, end - delay, end], [ZERO, ZERO, cost]))
    cost += costs.values[0] if len(costs.values) == 1 else ZERO
    end = max(end - delay, ZERO) if model.is_deadline else end
    grid = merged([ZERO, end], *(term.knots(ZERO, end) for term in terms))
    before = after = [-cost] * len(grid)
    for term in terms:
        left, right = term.sample(grid)
        before, after = list(map(add, before, left)), list(map(add, after, right))
    return [
        Stretch(s, e, first, last)
        for (s, e), first, last in zip(pairwise(grid), after, before[1:], strict=False)
        if first > 0 or last > 0
    ]


class Repair:
    """Changes the prices of buffers in place."""

    def __init__(self, model: Model, prices: Prices) -> None:
        self.model, self.prices = model, prices
        self.touching = defaultdict(list)
        for j, activity in model.activities.items():
            for k in activity.net:
                self.touching[k].append(j)

    def run(self) -> Row:
        """Returns what activities still earn per unit, which is no more than last digits."""
        for k in self.model.buffers:
            self.lower_steep_prices(k)
        order = list(self.model.activities)
        due, stuck = set(order), set()
        for _ in range(MOST_SWEEPS + len(self.model.buffers)):
            order.reverse()
            for j in order:
                if j in due:
                    due.remove(j)
                    if any(g > 0 for g in self.model.activities[j].takes.values()):
                        for k in self.lower_inputs(self.model.activities[j]):
                            due.update(self.touching[k])
                    else:
                        stuck.add(j)
            if not due:
                break
        return {j: left for j in sorted(due | stuck) if (left := self.profit_left(j))}

    def lower_steep_prices(self, buffer: str) -> None:
        """Under a storage limit the bound pays for a steep fall, unless it is mere rounding."""
        curve, h = self.prices.buffers[buffer], self.model.buffers[buffer].holding_cost
        t, p = curve.times, curve.values
        if self.model.buffers[buffer].may_stay and buffer not in self.model.limited:
            p[-1] = min(p[-1], ZERO)
        for n in reversed(range(len(t) - 1)):
            excess = p[n] - p[n + 1] - h * (t[n + 1] - t[n])
            if excess > 0 and (
                buffer not in self.model.limited or excess <= rules.LAST_DIGITS * abs(p[n])
            ):
                p[n] -= excess

    def unbounded_earnings(self, activity: Activity) -> list[Stretch]:
        """Those on which no capacity sets a limit, or that last for ever."""
        model, prices, found = self.model, self.prices, []
        if activity.is_instantaneous:
            found = earnings(model, activity, prices) + last_earnings(model, activity, prices)
        if not model.horizon and (profit := profit_for_ever(model, activity, prices)) > 0:
            found.append(Stretch(prices.last_time, FOR_EVER, profit, profit))
        return found

    def lower_inputs(self, activity: Activity) -> set[str]:
        """Returns the buffers whose prices it has lowered."""
        p = self.prices.buffers
        inputs = {k: g for k, g in activity.takes.items() if g > 0}
        cuts: dict[tuple[str, int], Decimal] = defaultdict(Decimal)
        for start, end, first, last in self.unbounded_earnings(activity):
            # Lowering a negative price would pass the profit on to whatever makes that input.
            k = max((g * at_once(self.model, p[k], start), k) for k, g in inputs.items())[1]
            times = p[k].times
            n = p[k].knot_at(start) - (start == self.model.horizon)  # never the drop to 0
            following = n if start == end == times[n] else min(n + 1, len(times) - 1)
            # A profit at a knot is that knot's to remove, and one between two is both's.
            for time, profit, nearest in (start, first, n), (end, last, following):
                for knot in [nearest] if time == times[nearest] else [n, following]:
                    cuts[k, knot] = max(cuts[k, knot], divide_up(profit, inputs[k]))
        for (k, knot), cut in cuts.items():
            p[k].values[knot] -= cut
        lowered = {k for k, _ in cuts}
        for k in lowered:
            self.lower_steep_prices(k)
        return lowered

    @cached_property
    def highest_price(self) -> Decimal:
        return max(abs(value) for p in self.prices.buffers.values() for value in p.values)

    def profit_left(self, name: str) -> Decimal:
        activity, p, most = self.model.activities[name], self.prices.buffers, ZERO
        noise = ZERO
        if all(g <= 0 for g in activity.takes.values()):  # No repair reaches what has no input.
            noise = rules.TOLERANCE * self.highest_price * total(map(abs, activity.net.values()))
        for start, end, first, last in self.unbounded_earnings(activity):
            terms = total(
                abs(g)
                * (
                    abs(at_once(self.model, p[k], start + delay))
                    + abs(p[k].sample([end + delay])[0][0])
                )
                for amounts, delay in ((activity.takes, ZERO), (activity.gives, activity.delay))
                for k, g in amounts.items()
            )
            require(
                max(first, last) <= max(rules.LAST_DIGITS * terms, noise),
                f"the prices let '{name}' earn",
            )
            most = max(most, first, last)
        return most
