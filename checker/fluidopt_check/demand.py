"""Demand and orders, which no solution mentions: how a plan meets them, and what they are worth.

Activities come first, since none takes what is not there. Of the rest, demand gets as much and as
early as it can, which makes both the stock and the backlog least.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from . import rules
from .arithmetic import ONE, ZERO, divide_down, merged
from .functions import Curve, Piece
from .model import Model
from .solution import Prices


def handed_over(
    due: Curve, spare: Curve, is_negligible: Callable[[Decimal, Decimal], bool]
) -> Iterator[Piece]:
    """`due` is all that has been demanded, and `spare` what the activities have left by then.

    A backlog that `is_negligible` at its time is taken from the stock all the same.
    """
    spare = spare.least_from_then_on(ZERO)
    grid = merged(due.times, spare.times)
    sides = [list(zip(*curve.sample(grid), strict=True)) for curve in (due, spare)]
    knots = [
        (time, demanded, there)
        for time, of_due, of_spare in zip(grid, *sides, strict=True)
        for demanded, there in zip(of_due, of_spare, strict=True)
    ]
    now, handed = ZERO, ZERO
    for (start, first_due, first), (end, last_due, last) in pairwise(knots):
        early, late = first_due - first, last_due - last
        steps = [(end, last_due if is_negligible(end, late) else last)]
        if early * late < 0:
            share = divide_down(early, early - late)
            steps.insert(0, (start + share * (end - start), first + share * (last - first)))
        for time, amount in steps:
            if amount > handed:
                yield Piece(now, time, amount - handed)
            now, handed = time, max(handed, amount)


def worth_of_demand(model: Model, buffer: str, price: Curve) -> Curve:
    """By when a unit is due: it takes one from stock then or later, or is never met."""
    worth, backlog_cost = price.scaled(-ONE), model.buffers[buffer].backlog_cost
    if backlog_cost is None:
        return worth
    if model.is_deadline and not model.must_empty(buffer):  # The drop to 0 is not for demand.
        worth = Curve(worth.times[:-1], worth.values[:-1])
    return worth.least_from_then_on(backlog_cost)


def with_jumps_put_off(model: Model, prices: Prices) -> Prices | None:
    """A copy in which no stock's price rises just as it is ordered, if any does. An order is priced
    after a jump, which would leave it worth too little."""
    hair, has_changed = rules.HAIR * prices.last_time, False
    curves = {k: Curve(list(p.times), list(p.values)) for k, p in prices.buffers.items()}
    last_time = prices.last_time
    for k, p in curves.items():
        for due in merged(order.start for order in model.buffers[k].orders):
            n = p.knot_at(due) - (due == model.horizon)
            if n == 0 or p.times[n - 1] != due or p.values[n] <= p.values[n - 1]:
                continue
            has_changed = True
            if due == model.horizon:
                p.values[n] = p.values[n - 1]
            elif n + 1 == len(p.times) or p.times[n + 1] > due + hair:
                p.times[n : n + 1] = [due + hair] * 2
                p.values.insert(n, p.values[n - 1])
                last_time = max(last_time, due + hair)
    return replace(prices, buffers=curves, last_time=last_time) if has_changed else None
