"""A network as buffers and activities, under the names that its solutions use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from .arithmetic import ONE, ZERO, divide_down, divide_up, number
from .functions import Schedule
from .model import (
    Activity,
    Buffer,
    Json,
    Model,
    Storage,
    get,
    read_horizon,
    read_pieces,
    settled,
)

Item = TypeVar("Item")
Ways = list[tuple[str, Activity]]  # named activities that are not in the model yet
constant = Schedule.constant


class Crossing(NamedTuple):
    """Where flow is before an arc and after it, which is nowhere at the sink."""

    tail: str
    head: str | None
    position: str = ""  # on a path


def add(items: dict[str, Item], wanted: str, item: Item) -> str:
    """Adds it under a name that is still free, and returns that."""
    name, copy = wanted, 1
    while name in items:
        copy += 1
        name = f"{wanted} #{copy}"
    items[name] = item
    return name


class Lowering:
    """Adds one commodity after another. They share only the arcs' capacity."""

    def __init__(self, network: Json) -> None:
        self.model = Model(read_horizon(network))
        self.nodes = {str(node["name"]): node for node in get(network, "nodes", [])}
        self.arcs = {str(arc["name"]): arc for arc in get(network, "arcs", [])}
        self.shares: dict[str, str] = {}  # each arc's resource, once something crosses it
        commodities = get(network, "commodities", []) or [{"name": ""}]
        self.names = {str(commodity["name"]) for commodity in commodities}
        for commodity in commodities:
            self.commodity = str(commodity["name"])
            self.sink = str(get(commodity, "sink", network.get("sink")))
            self.at_node: dict[str, list[str]] = defaultdict(list)
            paths = [[str(arc) for arc in path] for path in get(commodity, "paths", [])]
            crossings = self.along_paths(paths) if paths else self.free_flow()
            for node, buffers in self.at_node.items():
                if (limit := self.value(self.nodes[node], "storage", "unlimited")) != "unlimited":
                    self.model.storage.append(Storage(buffers, number(limit)))
            for arc in self.arcs:
                self.add_arc(arc, crossings.get(arc, []))

    def is_by_commodity(self, value: Any) -> bool:
        return isinstance(value, dict) and not (value.keys() & {"every", "steps"}) - self.names

    def value(self, item: Json, key: str, default: Any) -> Any:
        value = get(item, key, default)
        return get(value, self.commodity, default) if self.is_by_commodity(value) else value

    def label(self, name: str, detail: str = "") -> str:
        details = ", ".join(filter(None, [self.commodity, detail]))
        return f"{name} [{details}]" if details else name

    def add_buffer(self, name: str, position: str = "") -> str:
        """The node's own, which gets its supply, or that of a position on a path."""
        node = self.nodes[name]
        source = {} if position else node
        buffer = Buffer(
            number(self.value(source, "supply", 0)),
            number(self.value(node, "holding_cost", 1)),
            Schedule.read(self.value(source, "arrival_rate", 0)),
            may_stay=self.value(node, "may_stay", False),
        )
        self.at_node[name].append(add(self.model.buffers, self.label(name, position), buffer))
        return self.at_node[name][-1]

    def free_flow(self) -> dict[str, list[Crossing]]:
        buffers = {node: self.add_buffer(node) for node in self.nodes if node != self.sink}
        crossings = {}
        for name, arc in self.arcs.items():
            tail, head = str(arc["from"]), str(arc["to"])
            goes_anywhere = tail != head or self.value(arc, "travel_time", 0)
            if tail in buffers and (head in buffers or head == self.sink) and goes_anywhere:
                crossings[name] = [Crossing(buffers[tail], buffers.get(head))]
        return crossings

    def along_paths(self, paths: list[list[str]]) -> dict[str, list[Crossing]]:
        starts = [str(self.arcs[path[0]]["from"]) for path in paths]
        buffers = {}
        for name, node in self.nodes.items():
            arrivals = Schedule.read(self.value(node, "arrival_rate", 0))
            has_supply = self.value(node, "supply", 0) or any(arrivals.values)
            if name != self.sink and (has_supply or name in starts):
                buffers[name] = self.add_buffer(name)
        crossings = defaultdict(list)
        for n, path in enumerate(paths):
            tail = buffers[starts[n]]
            for step, arc in enumerate(path, 1):
                position, node = f"path {n + 1}, step {step}", str(self.arcs[arc]["to"])
                head = self.add_buffer(node, position) if step < len(path) else None
                crossings[arc].append(Crossing(tail, head, position))
                tail = head or tail
        return crossings

    def share_of(self, arc: str, available: Schedule) -> str:
        """The resource of the arc's time."""
        if arc not in self.shares:
            self.shares[arc] = add(self.model.resources, arc, available)
        return self.shares[arc]

    def within_capacity(self, arc: str, name: str, way: Activity) -> Iterator[tuple[str, Activity]]:
        """The activities that together let the commodity cross the arc as fast as it may."""
        given = get(self.arcs[arc], "capacity", "unlimited")
        is_own = self.is_by_commodity(given)
        given = given.get(self.commodity, 0) if is_own else given
        if given in (None, "unlimited"):
            yield name, way
            return
        capacity, resources = Schedule.read(given), self.model.resources
        rates = sorted(set(capacity.values) - {ZERO})
        if not rates:
            if self.value(self.arcs[arc], "under_way", []):
                closed = add(resources, f"{name} (closed)", constant(ZERO))
                yield name, replace(way, uses={closed: ONE})
        elif is_own and len(capacity.values) > 1:
            for rate in rates:  # A gate lets each rate's activity run while that rate holds.
                gated = f"{name} (at {repr(float(rate)).removesuffix('.0')})"
                is_open = replace(capacity, values=[Decimal(v == rate) for v in capacity.values])
                needs = [self.share_of(arc, constant(ONE)), add(resources, gated, is_open)]
                yield gated, replace(way, uses=dict.fromkeys(needs, divide_down(ONE, rate)))
        else:
            available = replace(capacity, values=[divide_up(v, rates[-1]) for v in capacity.values])
            uses = {self.share_of(arc, available): divide_down(ONE, rates[-1])}
            yield name, replace(way, uses=uses)

    def added_up(self, ways: Ways, name: str) -> Ways:
        """One activity that runs at the sum of their rates: it empties a buffer without storage."""
        if len(ways) == 1:
            return ways
        meter = add(self.model.buffers, name, Buffer(ZERO, ZERO, constant(ZERO)))
        self.model.storage.append(Storage([meter], ZERO))
        for own_name, way in ways:
            add(self.model.activities, own_name, replace(way, takes=way.takes | {meter: -ONE}))
        return [(name, Activity({meter: ONE}))]

    def in_tiers(self, name: str, whole: Activity, tiers: list[list[float]]) -> Ways:
        ways = []
        for n, (start, cost) in enumerate(tiers):
            tier, uses = f"{name} (tier {n + 1})", dict(whole.uses)
            if n + 1 < len(tiers):
                width = constant(number(tiers[n + 1][0]) - number(start))
                uses[add(self.model.resources, tier, width)] = ONE
            under_way = [] if n else whole.under_way
            way = replace(whole, uses=uses, cost=constant(number(cost)), under_way=under_way)
            ways.append((tier, way))
        return ways

    def add_arc(self, name: str, crossings: list[Crossing]) -> None:
        arc = self.arcs[name]
        costs = self.value(arc, "cost", 0)
        tiers = costs if isinstance(costs, list) else [[0, costs]]
        ways: Ways = []
        for tail, head, position in crossings:
            way = Activity(
                takes={tail: ONE},
                gives={head: ONE} if head else {},
                cost=constant(number(tiers[0][1]) if len(tiers) == 1 else ZERO),
                delay=number(self.value(arc, "travel_time", 0)),
                holding_cost=self.model.buffers[tail].holding_cost,
            )
            ways += self.within_capacity(name, self.label(name, position), settled(way))
        if not ways:
            return
        under_way = read_pieces(self.value(arc, "under_way", []))
        ways[0] = ways[0][0], replace(ways[0][1], under_way=under_way)
        if len(tiers) > 1:
            ways = self.in_tiers(*self.added_up(ways, self.label(name, "rate"))[0], tiers)
        if weight := number(self.value(arc, "quadratic_cost", 0)):
            ways = self.added_up(ways, self.label(name, "total"))
        for own_name, way in ways:
            add(self.model.activities, own_name, replace(way, quadratic_cost=weight))


def read_network(given: Json) -> Model:
    return Lowering(given).model
