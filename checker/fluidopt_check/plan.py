"""Replays a plan, one item at a time.

A level is linear, and a load constant, between the ends of the pieces that touch it. So those times
are all there is to check.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from . import rules
from .arithmetic import FOR_EVER, HALF, ZERO, divide_down, divide_up, total
from .demand import handed_over
from .extent import span
from .functions import Curve, Piece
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


def curve_of(points: list[Point]) -> Curve:
    return Curve([point.time for point in points], [point.level for point in points])


def last_arrival(model: Model, plan: Plan) -> Decimal:
    """Of any work, delivery or order."""
    ends = [model.last_date]
    for j, activity in model.activities.items():
        ends += (piece.end for piece in activity.under_way)
        ends += (arrival(piece.end, activity.delay, ON_TIME) for piece in plan.moves[j][-1:])
    return max(ends)


def end_of(model: Model, plan: Plan, has_steady_state: bool) -> Decimal:
    """The horizon, or when all is over. A plan need not list the time in which only demand acts."""
    end = max(plan.last_time, last_arrival(model, plan))
    with_streams = max([end, *(rate.ends_at() for rate in model.streams)])
    has_arrivals = any(k.arrival_rate.ends_at() > end for k in model.buffers.values())
    goes_on = has_steady_state or has_arrivals or with_streams == FOR_EVER
    return model.horizon or (end if goes_on else with_streams)


class Replay:
    def __init__(self, model: Model, plan: Plan, has_steady_state: bool) -> None:
        self.plan, self.end = plan, end_of(model, plan, has_steady_state)
        self.model = model = replace(model, last_time=max(model.last_time, self.end))
        self.arrivals = {k: model.arrivals(k, max) for k in model.buffers}
        is_endless = not model.horizon and any(s.ends_at() == FOR_EVER for s in model.streams)
        self.span = span(model) if is_endless else FOR_EVER
        self.intake = Intake(model, plan, self.arrivals, self.span)
        self.handed: dict[str, list[Piece]] = {}  # to demand, once that has been worked out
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
            cost += self.meet_demand(k) if buffer.has_demand else ZERO
            points = self.levels([k], ON_TIME)
            self.check_level(k, points)
            if k in limits:
                self.check_storage(limits[k], points)
            cost += buffer.holding_cost * self.time_held(k, points)
        for limit in model.storage:
            if len(limit.buffers) > 1:
                self.check_storage(limit, self.levels(limit.buffers, ON_TIME))
        return cost

    def meet_demand(self, buffer: str) -> Decimal:
        """Works out what is handed over, and returns the cost of the backlog."""
        model, backlog_cost = self.model, self.model.buffers[buffer].backlog_cost
        due = [*model.buffers[buffer].orders, *model.demand(buffer, max).pieces(ZERO, self.end)]
        if backlog_cost is None:
            self.handed[buffer] = due
            return ZERO
        spare = self.levels([buffer], EARLY)

        def is_negligible(time: Decimal, backlog: Decimal) -> bool:
            point = spare[bisect_right(spare, time, key=itemgetter(0)) - 1]
            return self.tolerates(buffer, point, 2 * backlog)

        demanded = curve_of(levels(ZERO, due, self.end))
        self.handed[buffer] = list(handed_over(demanded, curve_of(spare), is_negligible))
        backlog = levels(ZERO, due + list(self.to_demand(buffer)), self.end)
        is_met = model.horizon or backlog[-1].level <= rules.TOLERANCE * backlog[-1].entered
        require(is_met, f"buffer '{buffer}' ends with a backlog")
        return backlog_cost * area(
            [
                (t, level if level > rules.ROUNDING * entered else ZERO)
                for t, level, entered in backlog
            ]
        )

    def to_demand(self, buffer: str) -> Iterator[Piece]:
        return (piece._replace(amount=-piece.amount) for piece in self.handed.get(buffer, []))

    def cost_of_activity(self, name: str) -> Decimal:
        activity, cost = self.model.activities[name], ZERO
        unit_cost = self.model.cost(activity)
        for start, end, amount, _ in self.plan.moves[name]:
            if amount < 0 or (start == end and not activity.is_instantaneous):
                raise Invalid(f"'{name}' cannot move {float(amount)} at t = {float(start)}")
            if unit_cost.changes(start, end):
                cost += divide_up(amount * unit_cost.amount(start, end), end - start)
            else:
                cost += amount * unit_cost.at(start)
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
        yield from self.to_demand(buffer)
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
        left = points[-1].level if self.model.must_empty(buffer) else ZERO
        require(self.tolerates(buffer, points[-1], left), f"buffer '{buffer}' does not end empty")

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

        return area([(point.time, paid_for(point)) for point in points])


def area(knots: list[tuple[Decimal, Decimal]]) -> Decimal:
    return HALF * total((e - s) * (x + y) for (s, x), (e, y) in pairwise(knots))


def holding(buffer: str, point: Point) -> str:
    return f"buffer '{buffer}' holds {float(point.level)} at t = {float(point.time)}"
