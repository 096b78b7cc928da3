"""The one form of every model.

    minimise the integral of c.u + w.u^2 + h.x + the cost of the work under way,
    where x'(t) = a(t) - takes u(t) + gives u(t - delay), H u <= b(t), u >= 0 and x >= 0.

Demand also takes from x, as soon as it can; demand.py has that.

A network's amounts and limits are as its file has them, except that a quotient such as
1 / capacity is rounded to the side that allows more. So a bound holds for the network itself.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from .arithmetic import FOR_EVER, HALF, ZERO, Row, divide_down, number, total
from .functions import NONE, Extreme, Piece, Schedule, Steps

Json = dict[str, Any]


@dataclass(frozen=True)
class Buffer:
    initial: Decimal
    holding_cost: Decimal
    arrival_rate: Schedule
    demand_rate: Schedule = NONE
    orders: list[Piece] = field(default_factory=list)
    deliveries: list[Piece] = field(default_factory=list)
    backlog_cost: Decimal | None = None  # Without one, nothing may be late.
    may_stay: bool = False

    @property
    def has_demand(self) -> bool:
        return bool(self.orders) or any(self.demand_rate.values)


@dataclass(frozen=True)
class Activity:
    takes: Row  # less what it gives at once
    gives: Row = field(default_factory=dict)  # after the delay
    uses: Row = field(default_factory=dict)
    cost: Schedule = NONE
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
    is_deadline: bool = False  # All must be done before the horizon, as in the end without one.

    def without_costs(self) -> Model:
        free = {
            j: replace(activity, cost=NONE, quadratic_cost=ZERO, holding_cost=ZERO)
            for j, activity in self.activities.items()
        }
        buffers = {
            k: replace(buffer, holding_cost=ZERO, backlog_cost=buffer.backlog_cost and ZERO)
            for k, buffer in self.buffers.items()
        }
        return replace(self, buffers=buffers, activities=free)

    def must_empty(self, buffer: str) -> bool:
        return (self.is_deadline or not self.horizon) and not self.buffers[buffer].may_stay

    @cached_property
    def needs_own_times(self) -> bool:
        """Whether any solution is judged by the rules for own times."""
        return (
            self.is_deadline
            or any(j.delay or len(j.cost.values) > 1 for j in self.activities.values())
            or any(k.has_demand or k.deliveries or k.may_stay for k in self.buffers.values())
        )

    @cached_property
    def limited(self) -> set[str]:
        """The buffers that are under a storage limit."""
        return {k for storage in self.storage for k in storage.buffers}

    @cached_property
    def streams(self) -> list[Schedule]:
        return [rate for k in self.buffers.values() for rate in (k.arrival_rate, k.demand_rate)]

    @cached_property
    def last_date(self) -> Decimal:
        """Of an order or a delivery."""
        dated = (piece for k in self.buffers.values() for piece in k.orders + k.deliveries)
        return max((piece.end for piece in dated), default=ZERO)

    @cached_property
    def last_change(self) -> Decimal:
        """When every schedule has shown all its steps."""
        schedules = [*self.resources.values(), *self.streams]
        schedules += (activity.cost for activity in self.activities.values())
        return max((schedule.known_by() for schedule in schedules), default=ZERO)

    @property
    def unrolled_until(self) -> Decimal:
        return self.horizon or max(self.last_change, self.last_time, self.last_date)

    def arrivals(self, buffer: str, rest: Extreme) -> Steps:
        return self.buffers[buffer].arrival_rate.unrolled(self.unrolled_until, rest)

    def demand(self, buffer: str, rest: Extreme) -> Steps:
        return self.buffers[buffer].demand_rate.unrolled(self.unrolled_until, rest)

    def cost(self, activity: Activity) -> Steps:
        """A move at once at the last time has its true cost too. Later ones have the least."""
        return activity.cost.unrolled(self.unrolled_until + number(activity.cost.every), min)

    def capacity(self, resource: str, rest: Extreme) -> Steps:
        return self.resources[resource].unrolled(self.unrolled_until, rest)

    @cached_property
    def deliveries(self) -> dict[str, list[Piece]]:
        """For each buffer, what is delivered, and what is under way to it at time 0."""
        pieces = {k: list(buffer.deliveries) for k, buffer in self.buffers.items()}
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
        """The initial level and all that is under way or delivered to the buffer."""
        return self.buffers[buffer].initial + total(p.amount for p in self.deliveries[buffer])


def mean_up_to(most: Decimal, low: Decimal, high: Decimal) -> Decimal:
    """The mean of min(t, most) as t goes from `low` to `high`, rounded down."""
    if not low < most < high:
        return min(HALF * (low + high), most)
    return most + divide_down(-HALF * (most - low) ** 2, high - low)


def get(item: Json, key: str, default: Any) -> Any:
    return default if item.get(key) is None else item[key]


def read_horizon(model: Json) -> Decimal | None:
    return number(model["horizon"]) if model.get("horizon") else None


def read_pieces(entries: list[list[float]]) -> list[Piece]:
    """Each is [time, amount] or [start, end, amount]."""
    return [Piece(number(e[0]), number(e[-2]), number(e[-1])) for e in entries if e[-1]]


def read_processing(given: Json) -> Model:
    def row(amounts: Json | str) -> Row:
        amounts = amounts if isinstance(amounts, dict) else {str(amounts): 1}
        return {name: number(amount) for name, amount in amounts.items() if amount}

    def dated(entries: list[list[float]]) -> list[Piece]:
        return [piece for piece in read_pieces(entries) if piece.end <= (model.horizon or FOR_EVER)]

    model, unlimited = Model(read_horizon(given)), set()
    for item in get(given, "resources", []):
        if (capacity := item.get("capacity", 1)) in (None, "unlimited"):
            unlimited.add(str(item["name"]))
            capacity = 0  # Nothing will use it.
        model.resources[str(item["name"])] = Schedule.read(capacity)
    for item in get(given, "buffers", []):
        name = str(item["name"])
        model.buffers[name] = Buffer(
            number(get(item, "initial", 0)),
            number(get(item, "holding_cost", 1)),
            Schedule.read(get(item, "arrival_rate", 0)),
            Schedule.read(get(item, "demand_rate", 0)),
            dated(get(item, "orders", [])),
            dated(get(item, "deliveries", [])),
            None if item.get("backlog_cost") is None else number(item["backlog_cost"]),
            get(item, "may_stay", False),
        )
        if (limit := get(item, "storage", "unlimited")) != "unlimited":
            model.storage.append(Storage([name], number(limit)))
    for item in get(given, "activities", []):
        inputs = row(get(item, "from", {}))
        activity = Activity(
            takes=inputs,
            gives=row(get(item, "to", {})),
            uses={i: use for i, use in row(get(item, "uses", {})).items() if i not in unlimited},
            cost=Schedule.read(get(item, "cost", 0)),
            quadratic_cost=number(get(item, "quadratic_cost", 0)),
            delay=number(get(item, "delay", 0)),
            holding_cost=total(g * model.buffers[k].holding_cost for k, g in inputs.items()),
            under_way=read_pieces(get(item, "under_way", [])),
        )
        model.activities[str(item["name"])] = settled(activity)
    return model


def settled(activity: Activity) -> Activity:
    """Without a delay, only the difference of inputs and outputs counts."""
    return activity if activity.delay else replace(activity, takes=activity.net, gives={})
