"""Lowers prices until they keep the rules that the bound cannot pay for breaking."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from decimal import Decimal
from itertools import pairwise
from operator import add

from . import rules
from .arithmetic import FOR_EVER, ZERO, Row, divide_up, merged, total
from .functions import Curve, Stretch
from .model import Activity, Model
from .rules import require
from .solution import Prices

MOST_SWEEPS = 100  # besides one for each buffer. Only a cycle of activities needs that many.


def profit_for_ever(activity: Activity, prices: Prices) -> Decimal:
    """What a unit earns after the last knots, where there is no horizon."""
    worth = total(g * prices.buffers[k].values[-1] for k, g in activity.net.items())
    rent = total(use * prices.resources[i].values[-1] for i, use in activity.uses.items())
    return worth - rent - activity.cost - activity.holding_cost * activity.delay


def earnings(model: Model, activity: Activity, prices: Prices) -> list[Stretch]:
    """The stretches before the last knots in which a unit that starts at t earns something:

        takes.p(t) - gives.p(t + delay) - H'q(t) - c - the cost of being under way

    That is linear between the knots of its terms, and is rounded up.
    """
    p, q, delay, end = prices.buffers, prices.resources, activity.delay, prices.last_time
    terms = [p[k].scaled(g) for k, g in activity.takes.items()]
    terms += (p[k].scaled(-g).ahead_by(delay) for k, g in activity.gives.items())
    terms += (q[i].scaled(-use) for i, use in activity.uses.items())
    cost = activity.cost + activity.holding_cost * delay
    if model.horizon and delay:  # Time under way counts only until the horizon.
        terms.append(Curve([-delay, end - delay, end], [ZERO, ZERO, cost - activity.cost]))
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
        self.limited = {k for storage in model.storage for k in storage.buffers}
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
        for n in reversed(range(len(t) - 1)):
            excess = p[n] - p[n + 1] - h * (t[n + 1] - t[n])
            if excess > 0 and (
                buffer not in self.limited or excess <= rules.LAST_DIGITS * abs(p[n])
            ):
                p[n] -= excess

    def unbounded_earnings(self, activity: Activity) -> list[Stretch]:
        """Those on which no capacity sets a limit, or that last for ever."""
        found = earnings(self.model, activity, self.prices) if activity.is_instantaneous else []
        if not self.model.horizon and (profit := profit_for_ever(activity, self.prices)) > 0:
            found.append(Stretch(self.prices.last_time, FOR_EVER, profit, profit))
        return found

    def lower_inputs(self, activity: Activity) -> set[str]:
        """Returns the buffers whose prices it has lowered."""
        p = self.prices.buffers
        inputs = {k: g for k, g in activity.takes.items() if g > 0}
        cuts: dict[tuple[str, int], Decimal] = defaultdict(Decimal)
        for start, end, first, last in self.unbounded_earnings(activity):
            k = max((abs(g * p[k].after(start)), k) for k, g in inputs.items())[1]
            times = p[k].times
            n = bisect_right(times, start) - 1
            following = min(n + 1, len(times) - 1)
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

    def profit_left(self, name: str) -> Decimal:
        activity, p, most = self.model.activities[name], self.prices.buffers, ZERO
        for start, end, first, last in self.unbounded_earnings(activity):
            terms = total(
                abs(g) * (abs(p[k].after(start + delay)) + abs(p[k].sample([end + delay])[0][0]))
                for amounts, delay in ((activity.takes, ZERO), (activity.gives, activity.delay))
                for k, g in amounts.items()
            )
            require(max(first, last) <= rules.LAST_DIGITS * terms, f"the prices let '{name}' earn")
            most = max(most, first, last)
        return most
