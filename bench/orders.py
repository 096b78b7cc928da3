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
#: The shares of items with limited room, and of parts and subassemblies with none at all.
WITH_STORAGE, WITHOUT_ROOM = 0.6, 0.1
#: A limited store holds what is needed in so many days.
ROOM = (2, 8)
#: The shares of items whose steps also give offcuts or another item, and how much for each unit.
WITH_OFFCUTS, WITH_CO_PRODUCT, SIDE_AMOUNT = 0.2, 0.1, (0.05, 0.3)
#: The share of items whose steps have rejects, and how many.
WITH_REJECTS, REJECTS = 0.3, (0.02, 0.12)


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
    products: list[Item], count: int, days: range, is_any_time: bool, draw: random.Random
) -> None:
    """A few products get most of the orders, and the last week of each four is the busiest."""
    popularity = [draw.lognormvariate(0, 0.8) for _ in products]
    open_days = [day for day in days if day % 7 < WORKING_DAYS]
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


def _steps_of(item: Item, activities: list[Model]) -> list[Model]:
    """The first ones, each with its outputs as a map."""
    steps = [step for step in activities if step["name"].startswith(f"{item.name} on ")]
    for step in steps:
        if isinstance(step["to"], str):
            step["to"] = {item.name: 1}
    return steps


def _add_by_products(level: list[Item], model: Model, draw: random.Random) -> list[Item]:
    """Offcuts are scrapped at a cost, or baled. A co-product is another item of the level."""
    added = []
    for item in level:
        steps, kind = _steps_of(item, model["activities"]), draw.random()
        amount = _rounded(draw.uniform(*SIDE_AMOUNT))
        if kind < WITH_OFFCUTS:
            other = Item(f"offcuts of {item.name}", item.value / 10, needed=amount * item.needed)
            added.append(other)
            scrap: Model = {"name": f"scrap {other.name}", "from": other.name}
            if draw.random() < 1 / 2:
                scrap["cost"] = _rounded(other.value / 100)
            else:
                scrap["uses"] = {k: _rounded(time / 10) for k, time in steps[0]["uses"].items()}
            model["activities"].append(scrap)
        elif kind < WITH_OFFCUTS + WITH_CO_PRODUCT:
            other = draw.choice([one for one in level if one is not item])
            amount = _rounded(amount * min(other.needed / item.needed, 1))
        else:
            continue
        for step in steps:
            step["to"][other.name] = amount
    return added


def _add_rework(level: list[Item], model: Model, draw: random.Random) -> list[Item]:
    """Rejects are repaired, which may fail again, or taken apart, or go back at once."""
    added = []
    for item in level:
        if draw.random() >= WITH_REJECTS:
            continue
        steps, share = _steps_of(item, model["activities"]), round(draw.uniform(*REJECTS), 2)
        rejects = Item(f"rejected {item.name}", item.value / 2, needed=share * item.needed)
        kind = draw.choice(("repair", "take apart", "go back"))
        for step in steps:
            step["to"][item.name] = 1 - share
            step["uses"] = {k: _rounded(time * (1 - share)) for k, time in step["uses"].items()}
            for name, amount in (item.bill if kind == "go back" else {rejects.name: 1}).items():
                step["to"][name] = _rounded(share * amount)
        if kind != "go back":
            added.append(rejects)
            model["activities"].append(
                {
                    "name": f"{kind} {rejects.name}",
                    "from": rejects.name,
                    "to": {item.name: 0.8, rejects.name: 0.1} if kind == "repair" else item.bill,
                    "uses": {k: _rounded(time / 3) for k, time in steps[0]["uses"].items()},
                }
            )
    return added


def _limit_storage(items: list[Item], model: Model, days: int, draw: random.Random) -> None:
    """What is there or on its way at the start always fits. What cures has room to do so."""
    cured = set()
    for step in model["activities"]:
        if "delay" in step:
            cured |= {step["to"]} if isinstance(step["to"], str) else set(step["to"])
    for item, buffer in zip(items, model["buffers"], strict=True):
        kind, room = draw.random(), round(item.needed * draw.uniform(*ROOM) / days)
        is_inner = item.bill and not item.orders
        if kind < WITHOUT_ROOM and is_inner and item.name not in cured:
            buffer["initial"] = buffer["storage"] = 0
        elif kind < WITH_STORAGE:
            coming = sum(amount for _, amount in buffer.get("deliveries", ()))
            buffer["storage"] = max(room, buffer["initial"] + coming, 1)


def plant(
    products: int = 200,
    machines: int | None = None,
    orders: int | None = None,
    days: int = 90,
    *,
    is_any_time: bool = False,
    has_prices: bool = True,
    has_storage: bool = False,
    has_by_products: bool = False,
    has_rework: bool = False,
    may_be_late: bool = True,
    first_day: int = 0,
    load: float = 1,
    seed: int = 7,
) -> Model:
    """Products of subassemblies of parts of bought material. Sizes left out are in proportion.

    Orders fall due at the end of a working day, or with `is_any_time` throughout it. Material is
    most of the cost, so without its prices the same relative gap asks for a far better plan.
    No order is due before `first_day`, and `load` multiplies the work on every machine.
    """
    draw = random.Random(seed)
    machines = machines or max(3, round(MACHINES * products))
    materials = [
        Item(f"material{k}", draw.uniform(1, 10)) for k in range(round(MATERIALS * products))
    ]
    parts = _level("part", round(PARTS * products), materials, draw)
    subassemblies = _level("subassembly", round(SUBASSEMBLIES * products), parts, draw)
    goods = _level("product", products, subassemblies, draw)
    _book_orders(goods, orders or ORDERS * products, range(first_day, days), is_any_time, draw)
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
        lateness = _rounded(item.value * draw.uniform(*LATENESS) / DAY)
        if may_be_late:
            buffers[-1]["backlog_cost"] = lateness
    third = machines // 3
    for name, size, items in (
        ("mill", third, parts),
        ("cell", third, subassemblies),
        ("line", machines - 2 * third, goods),
    ):
        own_resources, steps = _department(name, size, items, load * DAY * days, draw)
        resources += own_resources
        activities += steps
    model = {
        "kind": "processing",
        "name": f"plant of {products} products",
        "time_unit": "hours",
        "horizon": DAY * days,
        "resources": resources,
        "buffers": buffers,
        "activities": activities,
    }
    added = []
    for level in (parts, subassemblies, goods):
        added += _add_by_products(level, model, draw) if has_by_products else []
        added += _add_rework(level, model, draw) if has_rework else []
    buffers += [_buffer(item, days, 0) for item in added]
    if has_storage:
        _limit_storage(materials + parts + subassemblies + goods + added, model, days, draw)
    return model
