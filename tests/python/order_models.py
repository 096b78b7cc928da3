"""Models with orders and shelters: small ones with known answers, and seeded random ones."""

from __future__ import annotations

from timed_models import Dice, given, network, processing, random_network, random_processing


def making(stock, horizon=None, **make):
    activities = {"make": {"to": "stock", "uses": {"m": 1}} | make}
    return processing({"m": {}}, {"stock": stock}, activities, **given(horizon=horizon))


#: Each model with its optimum and its least makespan.
KNOWN = {
    # They arrive from 3 to 6: 1 for stock, and 5 x 4 for lateness.
    "late order": (
        making({"orders": [[4, 6]], "backlog_cost": 5}, uses={"m": 0.5}, delay=3),
        21,
        6,
    ),
    # Starting at s costs 0.75 ((4 - s)^2 + 3 s^2), which is least at s = 1.
    "rush": (making({"demand_rate": [[0, 0], [4, 3], [6, 0]], "backlog_cost": 3}, 20), 9, 6),
    # A unit made at t costs 11 - t before 6, and 15 - t after: made from 4 to 6 and from 8 to 10.
    "tariff": (making({"orders": [[10, 4]]}, cost=[[0, 1], [6, 5]]), 24, 10),
    # Made from 1 to 3, for an order that is due as the horizon is reached.
    "last minute": (making({"orders": [[3, 2]]}, 3), 2, 3),
    # 2.5 until the second truck, and 8 after it.
    "trucks": (
        processing(
            {"m": {}},
            {"q": {"deliveries": [[1, 3], [2, 2]]}},
            {"serve": {"from": "q", "uses": {"m": 1}}},
        ),
        10.5,
        6,
    ),
    # The hall is full at t = 2.
    "shelter": (
        network(
            {"town": {"supply": 100}, "hall": {"storage": 40, "holding_cost": 0, "may_stay": True}},
            [("in", "town", "hall", 20, 0), ("out", "town", "s", 5, 0)],
        ),
        400,
        12,
    ),
}


def dated(dice, horizon):
    times = [0, horizon or 1, dice.time(6), 2 + dice.time(6), 2 + dice.time(6)]
    return [[dice.choice(times), dice.randint(1, 3)] for _ in range(dice.randint(1, 3))]


def add_orders(model, dice):
    horizon = model.get("horizon")
    model["resources"].append({"name": "outside", "capacity": dice.choice([2, "unlimited"])})
    for buffer in model["buffers"]:
        buffer |= given(deliveries=dice.maybe(0.2, dated(dice, horizon)))
        if dice.random() < 0.6:
            buffer |= given(
                orders=dice.maybe(0.8, dated(dice, horizon)),
                demand_rate=dice.arrivals(horizon),
                backlog_cost=dice.maybe(0.7, dice.randint(1, 9)),
            )
            buy = {"name": f"buy {buffer['name']}", "to": buffer["name"], "uses": {"outside": 1}}
            model["activities"].append(buy | given(cost=2, delay=dice.maybe(0.4, dice.time(2))))
    for activity in model["activities"]:
        activity |= given(cost=dice.maybe(0.3, dice.capacity(2)))


def random_order_model(seed, may_have_horizon):
    dice = Dice(seed)
    horizon = dice.maybe(0.5 if may_have_horizon else 0, dice.time(12))
    model = (random_network if seed % 5 == 4 else random_processing)(dice, horizon)
    for place in model.get("nodes") or model["buffers"]:
        place |= dice.maybe(
            0.4 if "nodes" in model else 0.2, {"may_stay": True, "holding_cost": 0}, {}
        )
    if "buffers" in model:
        add_orders(model, dice)
    return model
