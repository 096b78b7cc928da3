"""Models with delays and schedules: small ones whose optima are known, and seeded random ones."""

from __future__ import annotations

import random


def network(nodes, arcs, **rest):
    """An arc is (name, tail, head, capacity, travel time)."""
    keys = ("name", "from", "to", "capacity", "travel_time")
    return {
        "kind": "network",
        "sink": "s",
        "nodes": [{"name": name, **fields} for name, fields in nodes.items()],
        "arcs": [dict(zip(keys, arc, strict=True)) for arc in arcs],
        **rest,
    }


def processing(resources, buffers, activities, **rest):
    lists = {"resources": resources, "buffers": buffers, "activities": activities}
    named = {key: [{"name": n, **v} for n, v in items.items()] for key, items in lists.items()}
    return {"kind": "processing", **named, **rest}


#: Each model with its optimum.
KNOWN = {
    # 9 for waiting and 24 on the way.
    "one road": (network({"v": {"supply": 6}}, [("v-s", "v", "s", 2, 4)]), 33),
    # (t - 1) + 2 (t - 4) have arrived by t.
    "two roads": (
        network({"v": {"supply": 12}}, [("short", "v", "s", 1, 1), ("long", "v", "s", 2, 4)]),
        57,
    ),
    # Far waits at u, and reaches v just as near has gone: 12 + 16.
    "near and far": (
        network(
            {"u": {"supply": {"far": 2}}, "v": {"supply": {"near": 4}, "holding_cost": {"far": 3}}},
            [("u-v", "u", "v", 2, 2), ("v-s", "v", "s", 1, 1)],
            commodities=[{"name": "far"}, {"name": "near"}],
        ),
        28,
    ),
    # 16 + 18 + 6 for waiting, and 10 on the way.
    "closure": (
        network({"v": {"supply": 10}}, [("v-s", "v", "s", [[0, 2], [2, 0], [5, 3]], 1)]),
        50,
    ),
    # The queue peaks at 2 and is gone at t = 3, and 6 are on the way for 1.
    "morning": (network({"v": {"arrival_rate": [[0, 3], [2, 0]]}}, [("v-s", "v", "s", 2, 1)]), 9),
    # All 4 are held until t = 5, and then they leave at rate 2.
    "cooling": (
        processing(
            {"m": {}},
            {"q": {"initial": 4}},
            {"cast": {"from": "q", "uses": {"m": 0.5}, "delay": 5}},
            horizon=6,
        ),
        23,
    ),
    # Two are coated and finished, and then the other two: 6 + 14 for waiting or drying.
    "drying": (
        processing(
            {"m": {}},
            {"a": {"initial": 4}, "b": {"holding_cost": 2}},
            {
                "coat": {"from": "a", "to": "b", "uses": {"m": 1}, "delay": 2},
                "finish": {"from": "b", "uses": {"m": 1}},
            },
        ),
        20,
    ),
    # Three shifts and two nights: 128 + 192 + 64 + 64 + 8.
    "day shift": (
        processing(
            {"m": {"capacity": {"every": 24, "steps": [[0, 1], [8, 0]]}}},
            {"q": {"initial": 20}},
            {"serve": {"from": "q", "uses": {"m": 1}}},
        ),
        456,
    ),
    # 4 are on the way until t = 2, and are then unloaded in 4: 8 + 8.
    "truck": (
        processing(
            {"m": {}},
            {"depot": {}, "dock": {}},
            {
                "drive": {"from": "depot", "to": "dock", "delay": 3, "under_way": [[2, 4]]},
                "unload": {"from": "dock", "uses": {"m": 1}},
            },
        ),
        16,
    ),
}


class Dice(random.Random):
    """Half of the seeds have times on a clock of quarters, so that events coincide."""

    def __init__(self, seed):
        super().__init__(seed)
        self.is_even = seed % 4 < 2

    def maybe(self, share, value, otherwise=None):
        return value if self.random() < share else otherwise

    def time(self, most):
        return self.randint(1, 4 * most) / 4 if self.is_even else self.uniform(0.1, most)

    def capacity(self, level):
        change, pause = self.time(2), self.time(2)
        shifts = {"every": change + pause, "steps": [[0, level], [change, self.choice([0, 0.5])]]}
        closure = [[0, level], [change, 0], [change + pause, 2 * level]]
        return self.choice([level, level, shifts, closure])

    def arrivals(self, horizon):
        rush = [[0, 3], [self.time(3), 0]]
        waves = {"every": 4, "steps": rush}
        return self.maybe(0.3, self.choice([rush, waves]) if horizon else rush)

    def under_way(self, delay):
        end = min(self.time(3), delay)
        return self.maybe(0.3 if delay else 0, [self.choice([[end, 2], [end / 2, end, 1]])])

    def storage(self):
        return self.maybe(0.4, self.randint(4, 5))


def given(**fields):
    return {key.rstrip("_"): value for key, value in fields.items() if value is not None}


def random_processing(dice, horizon):
    count = dice.randint(1, 4)
    buffers = {
        f"b{k}": given(
            initial=dice.randint(0, 4),
            holding_cost=dice.randint(1, 3),
            arrival_rate=dice.arrivals(horizon),
            storage=dice.storage(),
        )
        for k in range(count)
    }
    activities = {}
    for j in range(count + dice.randint(0, 2)):
        target, delay = (
            dice.randint(j + 1 if j < count else 0, count),
            dice.maybe(0.6, dice.time(3)),
        )
        activities[f"a{j}"] = given(
            from_=f"b{j % count}",
            to={f"b{target}": dice.choice([1, 1, 0.5])} if target < count else None,
            uses=dice.maybe(0.8, {f"m{dice.randrange(2)}": dice.uniform(0.2, 1)}),
            cost=dice.maybe(0.2, 2),
            quadratic_cost=dice.maybe(0.1, 1),
            delay=delay,
            under_way=dice.under_way(delay or 0),
        )
    resources = {f"m{i}": {"capacity": dice.capacity(1)} for i in range(2)}
    return processing(resources, buffers, activities, **given(horizon=horizon))


def random_network(dice, horizon):
    count, kinds = dice.randint(1, 3), ["cars", "vans"][: dice.choice([0, 2])]
    names = [*(f"v{n}" for n in range(count)), "s"]

    def by_kind(draw):
        return {kind: draw() for kind in kinds} if kinds and dice.random() < 0.5 else draw()

    nodes = [
        given(
            name=name,
            supply=by_kind(lambda: dice.randint(0, 4)),
            holding_cost=by_kind(lambda: dice.randint(1, 3)),
            arrival_rate=dice.arrivals(horizon),
            storage=dice.storage(),
        )
        for name in names[:-1]
    ]
    arcs = []
    for n in range(count + dice.randint(0, 2)):  # The first arcs are a line to the sink.
        travel_time, under_way = dice.maybe(0.7, dice.time(3)), None
        if travel_time and (under_way := dice.under_way(travel_time)) and kinds:
            under_way = {kinds[0]: under_way}
        arcs.append(
            given(
                name=f"e{n}",
                from_=names[n % count],
                to=names[n + 1] if n < count else dice.choice(names),
                capacity=dice.maybe(0.85, by_kind(lambda: dice.capacity(dice.randint(1, 3)))),
                cost=dice.maybe(0.3, dice.choice([1, [[0, 0], [1, 2]]])),
                quadratic_cost=dice.maybe(0.1, 1),
                travel_time=travel_time,
                under_way=under_way,
            )
        )
    commodities = [{"name": kind} for kind in kinds]
    if kinds and dice.random() < 0.5:
        commodities[1]["paths"] = [[f"e{n}" for n in range(start, count)] for start in range(count)]
    lists = given(commodities=commodities or None, nodes=nodes, arcs=arcs, horizon=horizon)
    return {"kind": "network", "sink": "s", **lists}


def random_timed_model(seed):
    dice = Dice(seed)
    return (random_network if seed % 2 else random_processing)(dice, dice.maybe(0.4, dice.time(12)))
