"""The one form of every model.

    minimise the integral of c.u + w.u^2 + h.x + the cost of the work under way,
    where x'(t) = a(t) - takes u(t) + gives u(t - delay), H u <= b(t), u >= 0 and x >= 0.

A network's amounts and limits are as its file has them, except that a quotient such as
1 / capacity is rounded to the side that allows more. So a bound holds for the network itself.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from .arithmetic import HALF, ONE, ZERO, Row, divide_down, number, square_root, total
from .functions import Extreme, Piece, Schedule, Steps

Json = dict[str, Any]

SLOWDOWN = 10  # Arrivals slow the draining down: by this factor at a load of 0.9.


@dataclass(frozen=True)
class Buffer:
    initial: Decimal
    holding_cost: Decimal
    arrival_rate: Schedule


@dataclass(frozen=True)
class Activity:
    takes: Row  # less what it gives at once
    gives: Row = field(default_factory=dict)  # after the delay
    uses: Row = field(default_factory=dict)
    cost: Decimal = ZERO
    quadratic_cost: Decimal = ZERO
    delay: Decimal = ZERO
    holding_cost: Decimal = ZERO  # of a unit under way
    under_way: list[Piece] = field(default_factory=list)  # at time 0, by its times of arrival

    @cached_property
    def net(self) -> Row:
        """What it takes less what it gives, whenever that is."""
        return self.takes | {k: self.takes.get(k, ZERO) - g for k, g in self.gives.items()}

    @property
    def is_instantaneous(self) -> bool:
        return not self.uses and not self.quadratic_cost


@dataclass(frozen=True)
class Storage:
    buffers: list[str]
    limit: Decimal


@dataclass(frozen=True)
class Model:
    horizon: Decimal | None
    buffers: dict[str, Buffer] = field(default_factory=dict)
    activities: dict[str, Activity] = field(default_factory=dict)
    resources: dict[str, Schedule] = field(default_factory=dict)
    storage: list[Storage] = field(default_factory=list)
    last_time: Decimal = ZERO  # of the solution: repeating schedules are unrolled at least so far

    def without_costs(self) -> Model:
        free = {
            j: replace(activity, cost=ZERO, quadratic_cost=ZERO, holding_cost=ZERO)
            for j, activity in self.activities.items()
        }
        buffers = {k: replace(buffer, holding_cost=ZERO) for k, buffer in self.buffers.items()}
        return replace(self, buffers=buffers, activities=free)

    @cached_property
    def last_change(self) -> Decimal:
        """When every schedule has shown all its steps."""
        schedules = [*self.resources.values(), *(k.arrival_rate for k in self.buffers.values())]
        return max((schedule.known_by() for schedule in schedules), default=ZERO)

    @property
    def unrolled_until(self) -> Decimal:
        return self.horizon or max(self.last_change, self.last_time)

    def arrivals(self, buffer: str, rest: Extreme) -> Steps:
        return self.buffers[buffer].arrival_rate.unrolled(self.unrolled_until, rest)

    def capacity(self, resource: str, rest: Extreme) -> Steps:
        return self.resources[resource].unrolled(self.unrolled_until, rest)

    @cached_property
    def deliveries(self) -> dict[str, list[Piece]]:
        """For each buffer, what is under way to it at time 0."""
        pieces: dict[str, list[Piece]] = {k: [] for k in self.buffers}
        for activity in self.activities.values():
            for k, given in activity.gives.items():
                pieces[k] += (Piece(s, e, given * y) for s, e, y, _ in activity.under_way)
        return pieces

    def cost_under_way(self) -> Decimal:
        """Of holding the work that is under way at time 0, which no plan can change."""
        return total(
            activity.holding_cost * amount * mean_up_to(self.horizon or end, start, end)
            for activity in self.activities.values()
            for start, end, amount, _ in activity.under_way
        )

    def stock(self, buffer: str) -> Decimal:
        """The initial level and all that is under way to the buffer."""
        return self.buffers[buffer].initial + total(p.amount for p in self.deliveries[buffer])

    def amounts(self, until: Decimal) -> Row:
        """The most of each activity that one supply can feed along one route."""
        reach = {k: self.stock(k) + self.arrivals(k, max).amount(ZERO, until) for k in self.buffers}
        most = dict.fromkeys(self.activities, ZERO)
        order = list(self.activities.items())
        for _ in range(len(reach) + 1):
            before = dict(most)
            for j, activity in order:
                fed = (divide_down(reach[k], g) for k, g in activity.net.items() if g > 0)
                most[j] = max([most[j], *fed])
                reach |= {k: max(reach[k], -g * most[j]) for k, g in activity.net.items()}
            if most == before:
                break
            order.reverse()
        return most

    @cached_property
    def span(self) -> Decimal:
        """The model's own scale of time. No solution has a say in it."""
        if self.horizon:
            return self.horizon
        time = self.last_change
        b = {i: max(s.values) if s.every else s.values[-1] for i, s in self.resources.items()}
        for j, y in self.amounts(self.last_change).items():
            activity = self.activities[j]
            work = total(divide_down(y * use, b[i]) for i, use in activity.uses.items() if b[i])
            if h := total(abs(g) * self.buffers[k].holding_cost for k, g in activity.net.items()):
                work += square_root(divide_down(activity.quadratic_cost * y, h))
            time += activity.delay + SLOWDOWN * work
        return time or ONE


def mean_up_to(most: Decimal, low: Decimal, high: Decimal) -> Decimal:
    """The mean of min(t, most) as t goes from `low` to `high`, rounded down."""
    if not low < most < high:
        return min(HALF * (low + high), most)
    return most + divide_down(-HALF * (most - low) ** 2, high - low)


def get(item: Json, key: str, default: Any) -> Any:
    return default if item.get(key) is None else item[key]


def read_horizon(model: Json) -> Decimal | None:
    return number(model["horizon"]) if model.get("horizon") else None


def read_under_way(entries: list[list[float]]) -> list[Piece]:
    """Each is [time, amount] or [start, end, amount]."""
    return [Piece(number(e[0]), number(e[-2]), number(e[-1])) for e in entries if e[-1]]


def read_processing(given: Json) -> Model:
    def row(amounts: Json | str) -> Row:
        amounts = amounts if isinstance(amounts, dict) else {str(amounts): 1}
        return {name: number(amount) for name, amount in amounts.items() if amount}

    model = Model(read_horizon(given))
    for item in get(given, "resources", []):
        model.resources[str(item["name"])] = Schedule.read(get(item, "capacity", 1))
    for item in get(given, "buffers", []):
        name = str(item["name"])
        model.buffers[name] = Buffer(
            number(get(item, "initial", 0)),
            number(get(item, "holding_cost", 1)),
            Schedule.read(get(item, "arrival_rate", 0)),
        )
        if (limit := get(item, "storage", "unlimited")) != "unlimited":
            model.storage.append(Storage([name], number(limit)))
    for item in get(given, "activities", []):
        inputs = row(get(item, "from", {}))
        activity = Activity(
            takes=inputs,
            gives=row(get(item, "to", {})),
            uses=row(get(item, "uses", {})),
            cost=number(get(item, "cost", 0)),
            quadratic_cost=number(get(item, "quadratic_cost", 0)),
            delay=number(get(item, "delay", 0)),
            holding_cost=total(g * model.buffers[k].holding_cost for k, g in inputs.items()),
            under_way=read_under_way(get(item, "under_way", [])),
        )
        model.activities[str(item["name"])] = settled(activity)
    return model


def settled(activity: Activity) -> Activity:
    """Without a delay, only the difference of inputs and outputs counts."""
    return activity if activity.delay else replace(activity, takes=activity.net, gives={})
