"""The plan and the prices of a solution file, item by item."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from .arithmetic import ZERO, number
from .functions import Curve, Piece
from .model import Json, Model, get
from .rules import require


@dataclass(frozen=True)
class Plan:
    moves: dict[str, list[Piece]]  # by activity, in order of time
    last_time: Decimal


@dataclass(frozen=True)
class Prices:
    buffers: dict[str, Curve]  # p, which drops to 0 at a horizon unless the buffer is empty by then
    resources: dict[str, Curve]  # q
    last_time: Decimal
    has_own_times: bool  # or is judged as if it had


def at_once(model: Model, price: Curve, time: Decimal) -> Decimal:
    """The price of what moves at that instant. If anything is due at the horizon, the drop to 0
    comes only after that."""
    return price.values[-2] if time == model.horizon == model.last_date else price.after(time)


class Lists:
    """Reads the lists of the plan or of the certificate, each with its own times or the common."""

    def __init__(self, model: Model, solution: Json, part: str) -> None:
        self.horizon, self.part = model.horizon, solution[part]
        self.may_have_own_times, self.has_own_times = solution.get("format") == 2, False
        self.last_time = ZERO
        self.common_times = self.times(self.part["times"])

    def times(self, given: list[float]) -> list[Decimal]:
        require(given[:1] == [0] and given == sorted(given), "times must rise from 0")
        times = [number(time) for time in given]
        require(self.horizon in (None, times[-1]), "times must end at the horizon")
        self.last_time = max(self.last_time, times[-1])
        return times

    def read(
        self, key: str, names: Container[str], spare_times: int = 0
    ) -> dict[str, tuple[list[Decimal], list[Decimal]]]:
        lists = {}
        for name, values in get(self.part, key, {}).items():
            times = self.common_times
            if isinstance(values, dict):
                if not self.may_have_own_times:
                    raise ValueError(f"the {key} of '{name}' have own times, which needs format 2")
                self.has_own_times = True
                times, values = self.times(values["times"]), values["values"]
            require(name in names and len(values) + spare_times == len(times), f"{key} do not fit")
            lists[name] = times, [number(value) for value in values]
        return lists


def read_plan(model: Model, solution: Json) -> Plan:
    lists = Lists(model, solution, "plan")
    amounts = lists.read("amounts", model.activities, spare_times=1)
    # Only a common clock puts the moves of one instant in an order.
    is_ordered = not (lists.has_own_times or model.needs_own_times)
    moves: dict[str, list[Piece]] = {j: [] for j in model.activities}
    for j, (times, values) in amounts.items():
        for n, (start, end) in enumerate(pairwise(times)):
            if values[n]:
                moves[j].append(Piece(start, end, values[n], n if is_ordered else 0))
    return Plan(moves, lists.last_time)


def read_prices(model: Model, solution: Json) -> Prices:
    lists = Lists(model, solution, "certificate")
    if lists.part.get("prices_left_out"):
        raise ValueError("the certificate leaves out prices, which this checker does not work out")

    def curves(key: str, names: list[str]) -> dict[str, Curve]:
        given = lists.read(key, set(names))
        zeros = lists.common_times, [ZERO] * len(lists.common_times)
        pairs = ((name, *given.get(name, zeros)) for name in names)
        return {name: Curve(list(t), list(v)) for name, t, v in pairs}

    p = curves("prices", list(model.buffers))
    q = curves("resource_prices", list(model.resources))
    for k, curve in p.items():
        if model.horizon and not model.must_empty(k):
            curve.times.append(model.horizon)
            curve.values.append(ZERO)
    require(all(min(c.values) >= 0 for c in q.values()), "a resource's price is negative")
    return Prices(p, q, lists.last_time, lists.has_own_times or model.needs_own_times)
