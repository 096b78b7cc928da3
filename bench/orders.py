"""A seeded plant that buys material and works to an order book. Times are hours from a Monday."""

import random
from dataclasses import dataclass, field
from typing import Any

Model = dict[str, Any]

DAY, WEEK = 24, 168
WORKING_DAYS = 5
#: The hour of a working day at which the last truck leaves.
DISPATCH = 18
#: The hours at which one, two and three shifts start and end.
SHIFTS = ((6, 14), (6, 22), (0, 24))
#: For each product, as in a plant of 200 products, 40 machines and 5,000 orders.
MACHINES, ORDERS = 0.2, 25
#: Items for each product, at each level of the bills of material. Several products share each.
MATERIALS, PARTS, SUBASSEMBLIES = 0.25, 0.5, 0.5
#: Shares of an item's value for each day: capital and space, and the penalty of a contract.
HOLDING, LATENESS = 0.002, (0.05, 0.25)
#: The load of every fourth machine, and of the others.
BOTTLENECK_LOAD, OTHER_LOAD = (0.85, 0.95), (0.5, 0.8)
#: The shares of steps that a second machine can do, and that are followed by curing or testing.
WITH_SECOND_MACHINE, WITH_DELAY = 0.2, 0.15


@dataclass
class Item:
    name: str
    value: float
    bill: dict[str, int] = field(default_factory=dict)
    orders: list[tuple[float, int]] = field(default_factory=list)
    needed: float = 0
    """Over the whole horizon, for orders and for the items that it goes into."""


def _rounded(number: float) -> float:
    return float(f"{number:.4g}")


def _level(prefix: str, count: int, below: list[Item], draw: random.Random) -> list[Item]:
    """Items made of one to three of those below, of which each is used."""
    items = []
    for k in range(count):
        inputs = [below[k % len(below)], *draw.choices(below, k=draw.randint(0, 2))]
        bill = {item.name: draw.choice((1, 1, 2, 3)) for item in inputs}
        value = sum(item.value * bill[item.name] for item in below if item.name in bill)
        items.append(Item(f"{prefix}{k}", value * draw.uniform(1.2, 1.6), bill))
    return items


def _book_orders(
    products: list[Item], count: int, days: int, is_any_time: bool, draw: random.Random
) -> None:
    """A few products get most of the orders, and the last week of each four is the busiest."""
    popularity = [draw.lognormvariate(0, 0.8) for _ in products]
    open_days = [day for day in range(days) if day % 7 < WORKING_DAYS]
    rush = [1.4 if day // 7 % 4 == 3 else 1 for day in open_days]
    for product in products + draw.choices(products, popularity, k=count - len(products)):
        day, hour = draw.choices(open_days, rush)[0], round(draw.uniform(6, DISPATCH), 2)
        amount = max(1, round(draw.lognormvariate(3, 0.6)))
        product.orders.append((DAY * day + (hour if is_any_time else DISPATCH), amount))
        product.needed += amount


def _calendar(draw: random.Random) -> tuple[Model, float]:
    """A week of shifts, and the share of the time that they cover."""
    start, end = draw.choice(SHIFTS)
    days = WORKING_DAYS + (draw.random() < 0.25)
    spans = [(DAY * day + start, DAY * day + end) for day in range(days)]
    if end - start == DAY:
        spans = [(0, DAY * days)]
    steps = {0: 0} | {time: on for span in spans for time, on in zip(span, (1, 0), strict=True)}
    return {"every": WEEK, "steps": sorted(steps.items())}, days * (end - start) / WEEK


def _department(
    name: str, size: int, items: list[Item], horizon: float, draw: random.Random
) -> tuple[list[Model], list[Model]]:
    """The machines that make these items, and the steps. The times are set to give each load."""
    machines = [f"{name}{k}" for k in range(size)]
    resources, activities = [], []
    for k, machine in enumerate(machines):
        calendar, share = _calendar(draw)
        resources.append({"name": machine, "capacity": calendar})
        own = items[k::size]
        efforts = [draw.uniform(0.5, 2) for _ in own]
        hours = draw.uniform(*(OTHER_LOAD if k % 4 else BOTTLENECK_LOAD)) * share * horizon
        scale = hours / sum(e * item.needed for e, item in zip(efforts, own, strict=True))
        for item, effort in zip(own, efforts, strict=True):
            step: Model = {"from": item.bill, "to": item.name}
            if draw.random() < WITH_DELAY:
                step["delay"] = draw.choice((2, 4, 8, 24))
            times = {machine: effort * scale}
            if size > 1 and draw.random() < WITH_SECOND_MACHINE:
                times[machines[(k + 1) % size]] = effort * scale * draw.uniform(1.2, 1.6)
            activities += [
                {"name": f"{item.name} on {place}", **step, "uses": {place: _rounded(time)}}
                for place, time in times.items()
            ]
    return resources, activities


def _buffer(item: Item, days: int, cover: float) -> Model:
    """With stock for `cover` days."""
    return {
        "name": item.name,
        "initial": round(item.needed * cover / days),
        "holding_cost": _rounded(item.value * HOLDING / DAY),
    }


def plant(
    products: int = 200,
    machines: int | None = None,
    orders: int | None = None,
    days: int = 90,
    *,
    is_any_time: bool = False,
    has_prices: bool = True,
    seed: int = 7,
) -> Model:
    """Products of subassemblies of parts of bought material. Sizes left out are in proportion.

    Orders fall due at the end of a working day, or with `is_any_time` throughout it. Material is
    most of the cost, so without its prices the same relative gap asks for a far better plan.
    """
    draw = random.Random(seed)
    machines = machines or max(3, round(MACHINES * products))
    materials = [
        Item(f"material{k}", draw.uniform(1, 10)) for k in range(round(MATERIALS * products))
    ]
    parts = _level("part", round(PARTS * products), materials, draw)
    subassemblies = _level("subassembly", round(SUBASSEMBLIES * products), parts, draw)
    goods = _level("product", products, subassemblies, draw)
    _book_orders(goods, orders or ORDERS * products, days, is_any_time, draw)
    by_name = {item.name: item for item in materials + parts + subassemblies}
    for item in goods + subassemblies + parts:
        for name, amount in item.bill.items():
            by_name[name].needed += amount * item.needed

    buffers, resources, activities = [], [], []
    for item in materials:
        lead = draw.choice((2, 3, 5, 7, 10, 14))
        buffers.append(_buffer(item, days, lead / 2 + draw.uniform(1, 3)))
        buffers[-1]["deliveries"] = [(DAY * (lead // 2) + 8, round(item.needed * lead / 2 / days))]
        price = _rounded(item.value) if has_prices else 0
        activities.append(
            {"name": f"buy {item.name}", "to": item.name, "cost": price, "delay": DAY * lead}
        )
    buffers += [_buffer(item, days, draw.uniform(0, 3)) for item in parts + subassemblies]
    for item in goods:
        buffers.append(_buffer(item, days, draw.uniform(0, 5)))
        buffers[-1]["orders"] = sorted(item.orders)
        buffers[-1]["backlog_cost"] = _rounded(item.value * draw.uniform(*LATENESS) / DAY)
    third = machines // 3
    for name, size, items in (
        ("mill", third, parts),
        ("cell", third, subassemblies),
        ("line", machines - 2 * third, goods),
    ):
        own_resources, steps = _department(name, size, items, DAY * days, draw)
        resources += own_resources
        activities += steps
    return {
        "kind": "processing",
        "name": f"plant of {products} products",
        "time_unit": "hours",
        "horizon": DAY * days,
        "resources": resources,
        "buffers": buffers,
        "activities": activities,
    }
