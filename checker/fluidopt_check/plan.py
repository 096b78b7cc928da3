"""Replays a plan, one item at a time.

A level is linear, and a load constant, between the ends of the pieces that touch it. So those times
are all there is to check.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from . import rules
from .arithmetic import FOR_EVER, HALF, ZERO, divide_down, divide_up, total
from .functions import Piece
from .intake import Intake
from .model import Activity, Model, Storage, mean_up_to
from .rules import Invalid, require
from .solution import Plan

EARLY, ON_TIME, LATE = -1, 0, 1
#: A rate gets as many digits as leave less than this of a piece over, however large the piece is.
NEGLIGIBLE = Decimal("1e-80")


class Point(NamedTuple):
    time: Decimal
    level: Decimal
    entered: Decimal  # the initial level and all that has come in


def arrival(time: Decimal, delay: Decimal, timing: int) -> Decimal:
    exact = time + delay
    rounded = Decimal(float(time) + float(delay))
    due = rounded if abs(rounded - exact) <= rules.ROUNDING_OF_DELAY * delay else exact
    if timing == ON_TIME:
        return due
    return due + timing * min(rules.SLACK_OF_TIME * due, rules.SLACK_OF_DELAY * delay)


def levels(initial: Decimal, pieces: list[Piece], end: Decimal) -> list[Point]:
    """From time 0 to `end`, before and after each move at once. Negative amounts leave."""
    rates_change = -1  # the turn before all moves of an instant
    events = [(time, rates_change, ZERO, ZERO, False) for time in (ZERO, end)]
    for start, stop, amount, turn in pieces:
        comes, rate, rest = amount > 0, ZERO, amount
        while stop > start and (not rate or abs(rest) > NEGLIGIBLE):
            rate += divide_down(rest, stop - start)
            rest = amount - rate * (stop - start)
        events.append((start, rates_change, rate, ZERO, comes))
        events.append((stop, rates_change if rate else turn, -rate, rest, comes))
    moment = itemgetter(0, 1)
    events.sort(key=moment)

    points, now, level, entered, slope, inflow = [], ZERO, initial, initial, ZERO, ZERO
    for (time, _), simultaneous in groupby(events, moment):
        if time > end:
            break
        now, level, entered = time, level + slope * (time - now), entered + inflow * (time - now)
        for _, _, rate, jump, comes in simultaneous:
            slope, level = slope + rate, level + jump
            if comes:
                inflow, entered = inflow + rate, entered + jump
        points.append(Point(time, level, entered))
    return points


def end_of(model: Model, plan: Plan) -> Decimal:
    """The horizon, or the time by which the plan has ended and all its work has arrived."""
    ends = [plan.last_time]
    for j, activity in model.activities.items():
        ends += (piece.end for piece in activity.under_way)
        ends += (arrival(piece.end, activity.delay, ON_TIME) for piece in plan.moves[j][-1:])
    return model.horizon or max(ends)


class Replay:
    def __init__(self, model: Model, plan: Plan) -> None:
        self.plan, self.end = plan, end_of(model, plan)
        self.model = model = replace(model, last_time=max(model.last_time, self.end))
        self.arrivals = {k: model.arrivals(k, max) for k in model.buffers}
        is_endless = not model.horizon and any(a.values[-1] for a in self.arrivals.values())
        self.span = model.span if is_endless else FOR_EVER
        self.intake = Intake(model, plan, self.arrivals, self.span)
        self.touching: dict[str, list[str]] = {k: [] for k in model.buffers}
        self.users: dict[str, list[str]] = {i: [] for i in model.resources}
        for j, activity in model.activities.items():
            for k in activity.net:
                self.touching[k].append(j)
            for i in activity.uses:
                self.users[i].append(j)

    def cost(self) -> Decimal:
        """Raises Invalid unless the plan keeps every rule."""
        model = self.model
        cost = model.cost_under_way() + total(self.cost_of_activity(j) for j in model.activities)
        for i in model.resources:
            self.check_load(i)
        limits = {limit.buffers[0]: limit for limit in model.storage if len(limit.buffers) == 1}
        for k, buffer in model.buffers.items():
            points = self.levels([k], ON_TIME)
            self.check_level(k, points)
            if k in limits:
                self.check_storage(limits[k], points)
            cost += buffer.holding_cost * self.time_held(k, points)
        for limit in model.storage:
            if len(limit.buffers) > 1:
                self.check_storage(limit, self.levels(limit.buffers, ON_TIME))
        return cost

    def cost_of_activity(self, name: str) -> Decimal:
        activity, cost = self.model.activities[name], ZERO
        for start, end, amount, _ in self.plan.moves[name]:
            if amount < 0 or (start == end and not activity.is_instantaneous):
                raise Invalid(f"'{name}' cannot move {float(amount)} at t = {float(start)}")
            cost += amount * activity.cost
            if activity.delay:
                cost += amount * activity.holding_cost * self.time_under_way(activity, start, end)
            if activity.quadratic_cost:
                cost += divide_up(activity.quadratic_cost * amount**2, end - start)
        return cost

    def time_under_way(self, activity: Activity, start: Decimal, end: Decimal) -> Decimal:
        if horizon := self.model.horizon:
            return mean_up_to(activity.delay, horizon - end, horizon - start)
        return activity.delay

    def check_load(self, resource: str) -> None:
        capacity = self.model.capacity(resource, min)
        changes = [(time, ZERO) for time in capacity.times]
        for j in self.users[resource]:
            use = self.model.activities[j].uses[resource]
            for start, end, amount, _ in self.plan.moves[j]:
                rate = divide_up(use * amount, end - start)
                changes += [(start, rate), (end, -rate)]
        changes.sort(key=itemgetter(0))
        load = ZERO
        for (start, change), (end, _) in pairwise(changes):
            load += change
            most = capacity.at(start)
            # Kept up for long enough, the slightest overload would clear any backlog.
            if end > start and (load - most) * end > rules.TOLERANCE * most * min(end, self.span):
                raise Invalid(f"resource '{resource}' is over capacity at t = {float(start)}")

    def flows(self, buffer: str, timing: int) -> Iterator[Piece]:
        yield from self.arrivals[buffer].pieces(ZERO, self.end)
        yield from self.model.deliveries[buffer]
        for j in self.touching[buffer]:
            activity = self.model.activities[j]
            taken, given = activity.takes.get(buffer), activity.gives.get(buffer)
            delay = activity.delay
            for start, end, amount, turn in self.plan.moves[j]:
                if taken:
                    yield Piece(start, end, -taken * amount, turn)
                if given:
                    first, last = arrival(start, delay, timing), arrival(end, delay, timing)
                    yield Piece(min(first, last), last, given * amount)

    def levels(self, buffers: list[str], timing: int) -> list[Point]:
        initial = total(self.model.buffers[k].initial for k in buffers)
        return levels(initial, [p for k in buffers for p in self.flows(k, timing)], self.end)

    def tolerates(self, buffer: str, point: Point, error: Decimal) -> bool:
        return error <= 0 or (
            error <= rules.TOLERANCE * point.entered
            and self.intake.is_at_least(buffer, divide_up(error, rules.TOLERANCE), point.time)
        )

    def check_level(self, buffer: str, points: list[Point]) -> None:
        if not all(self.tolerates(buffer, point, -point.level) for point in points):
            for point in self.levels([buffer], EARLY):
                if not self.tolerates(buffer, point, -point.level):
                    raise Invalid(holding(buffer, point))
        is_empty = self.model.horizon or self.tolerates(buffer, points[-1], points[-1].level)
        require(is_empty, f"buffer '{buffer}' does not end empty")

    def check_storage(self, storage: Storage, points: list[Point]) -> None:
        def fits(point: Point) -> bool:
            excess = point.level - storage.limit
            return any(self.tolerates(k, point, excess) for k in storage.buffers)

        if not all(map(fits, points)):
            for point in self.levels(storage.buffers, LATE):
                if not fits(point):
                    raise Invalid(f"{holding(storage.buffers[0], point)}, above its storage")

    def time_held(self, buffer: str, points: list[Point]) -> Decimal:
        """The integral of the level."""

        def paid_for(point: Point) -> Decimal:
            is_zero = point.level <= rules.ROUNDING * point.entered
            return ZERO if is_zero and self.tolerates(buffer, point, point.level) else point.level

        paid = [(point.time, paid_for(point)) for point in points]
        return HALF * total((e - s) * (x + y) for (s, x), (e, y) in pairwise(paid))


def holding(buffer: str, point: Point) -> str:
    return f"buffer '{buffer}' holds {float(point.level)} at t = {float(point.time)}"
