"""The checker on demand, orders, staying and the makespan, alone and against `verify`."""

from __future__ import annotations

import json
import random

import pytest

import fluidopt
from checking import (
    TIME_LIMIT,
    assert_only_the_forgery_is_refused,
    no_plan_exists,
    own,
    run_checker,
    solution,
    tampered,
    verdicts,
)
from order_models import KNOWN, making, random_order_model
from second_opinion import check
from timed_models import processing

LATE, TARIFF, LAST_MINUTE, TRUCKS, SHELTER = (
    KNOWN[name][0] for name in ("late order", "tariff", "last minute", "trucks", "shelter")
)
#: Two are ordered at 1. The only two there are can also be sold elsewhere, or wait for that.
RIVALS = processing(
    {},
    {"stock": {"initial": 2, "orders": [[1, 2]], "backlog_cost": 3}},
    {"sell": {"from": "stock"}},
    horizon=4,
)
#: Buying is dear until the horizon, when the order is due.
SALE = making({"orders": [[3, 2]]}, 3, uses={}, cost={"every": 3, "steps": [[0, 1], [1, 4]]})
STEADY = making({"demand_rate": 0.5})
TOO_SOON = making({"orders": [[1, 2]]})
#: Buying is free until 1, and the order comes at 5.
BARGAIN = processing(
    {},
    {"stock": {"orders": [[5, 2]]}},
    {"buy": {"to": "stock", "cost": [[0, 0], [1, 9]]}, "scrap": {"from": "stock"}},
    horizon=6,
)


def bought(amount, scrapped, cost):
    moves = {"buy": own([0, 0, 6], [amount, 0]), "scrap": own([0, 0, 6], [scrapped, 0])}
    return solution(6, cost, moves)


def made(times, amounts, cost, **rest):
    return solution(times[-1], cost, {"make": own(times, amounts)}, **rest)


def sold(time, cost):
    return solution(4, cost, {"sell": own([0, time, time, 4], [0, 1, 0])})


def sheltered(amount, end, cost):
    moves = {"in": own([0, amount / 20], [amount]), "out": own([0, end], [5 * end])}
    return solution(0, cost, moves)


def last_minute_prices(at_horizon, bound):
    """A unit that is made at t waits for 3 - t, and the machine is busy from 1 on."""
    prices = {"stock": own([0, 3, 3], [1, -2, -at_horizon])}
    return solution(3, bound=bound, prices=prices, tolls={"m": own([0, 1, 3], [0, 0, 2])})


def sale_prices(at_horizon, bound):
    return solution(3, bound=bound, prices={"stock": own([0, 3, 3], [0, 0, -at_horizon])})


def late_prices(bound):
    """The last unit arrives at 6. So one is worth 10 when it is due, and 9 an hour before."""
    prices = {"stock": own([0, 4, 6], [-6, -10, 0])}
    return solution(0, bound=bound, prices=prices, tolls={"m": own([0, 1, 3], [18, 20, 0])})


def shelter_prices(hall, bound):
    """The last one leaves at 12, and a place in the hall saves 10 of that."""
    prices = {"town": own([0, 12], [12, 0]), "hall": own([0], [hall])}
    tolls = {"in": own([0, 2], [40, 0]), "out": own([0, 12], [60, 0])}
    return solution(0, bound=bound, prices=prices, tolls=tolls)


def trucks_done(makespan, deadline):
    """Work that has come by 2 keeps the machine busy from 1 on."""
    tolls = {"m": own([0, 1, 1, deadline], [0, 0, 1, 1])}
    prices = {"q": own([0, 1, 1, deadline], [0, 0, 1, 1])}
    answer = solution(deadline, bound=deadline, prices=prices, tolls=tolls)
    plan = {"times": [0, 1, 6], "amounts": {"serve": [0, 5]}}
    return answer | {
        "plan": plan,
        "cost": 10.5,
        "gap": 1,
        "objective": "makespan",
        "makespan": makespan,
    }


def at_rest(rate):
    steady = {"times": [0], "rates": {"make": [rate]}}
    return made([0, 2], [1], 0, steady_state=steady)


#: A model, a true solution, a forgery of it, and what the checker says to that.
FORGERIES = {
    "lateness not paid": (LATE, made([0, 3], [6], 21), made([0, 3], [6], 1), "cost is misstated"),
    "an order never met": (
        LATE,
        made([0, 3], [6], 21),
        made([0, 3], [5], 21),
        "ends with a backlog",
    ),
    "late where nothing may be": (
        TARIFF,
        made([0, 6, 10], [0, 4], 28),
        made([0, 6.1, 10.1], [0, 4], 27.6),
        "'stock' holds -",
    ),
    "the cheap tariff after it ends": (
        TARIFF,
        made([0, 4, 8], [0, 4], 28),
        made([0, 4, 8], [0, 4], 20),
        "cost is misstated",
    ),
    "a tolerance that is bought and scrapped": (
        BARGAIN,
        bought(2, 0, 10),
        bought(1e12, 1e12, 0),
        "'stock' holds -2",
    ),
    "one unit both sold and handed over": (RIVALS, sold(3, 13), sold(3, 5), "cost is misstated"),
    "an order at the horizon ignored": (
        LAST_MINUTE,
        made([0, 1, 3], [0, 2], 2),
        made([0, 2, 3], [0, 1], 0.5),
        "'stock' holds -1",
    ),
    "the cost at the horizon is that of its own step": (
        SALE,
        made([0, 3, 3], [0, 2], 2),
        made([0, 3, 3], [0, 2], 8),
        "cost is misstated",
    ),
    "a price that falls at the horizon": (
        LAST_MINUTE,
        last_minute_prices(2, 2),
        last_minute_prices(5, 8),
        "bound is misstated",
    ),
    "an order worth more than its waiting costs": (
        LATE,
        late_prices(21),
        late_prices(27),
        "bound is misstated",
    ),
    "a shelter above its storage": (
        SHELTER,
        sheltered(40, 12, 400),
        sheltered(50, 10, 312.5),
        "above its storage",
    ),
    "a price on those who stay, not paid for": (
        SHELTER,
        shelter_prices(10, 400),
        shelter_prices(10, 800),
        "bound is misstated",
    ),
    "done sooner than the plan is": (
        TRUCKS,
        trucks_done(6, 5),
        trucks_done(5.5, 5),
        "makespan is misstated",
    ),
    "no sooner than it is done": (
        TRUCKS,
        trucks_done(6, 5.9),
        trucks_done(6, 6.5),
        "do not rule out",
    ),
    "a steady state below the demand": (STEADY, at_rest(0.5), at_rest(0.4), "'stock' holds -"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_both_accept_a_solution_and_refuse_its_forgery(name, tmp_path):
    assert_only_the_forgery_is_refused(*FORGERIES[name], tmp_path)


def test_a_purchase_at_the_horizon_must_not_earn(tmp_path):
    # With no room, the price may fall as it likes. But a unit can be had for 1 just when it is due.
    data = SALE | {"buffers": [{"name": "stock", "orders": [[3, 2]], "storage": 0}]}
    model = fluidopt.Model.from_dict(data)
    assert verdicts(model, sale_prices(1, 2), tmp_path / "answer.json") == (True, "")
    assert verdicts(model, sale_prices(4, 8), tmp_path / "answer.json") == (False, "")


def test_a_profit_is_paid_for_at_the_highest_rate_that_there_ever_is(tmp_path):
    # For a hair of time the machine is free. That saves 1 x hair, and costs 3 x hair.
    data = processing({}, {"q": {"initial": 2}}, {"serve": {"from": "q", "uses": {"m": 1}}})
    data["resources"] = [{"name": "m", "capacity": [[0, 1], [5, 3]]}]
    hair = 2**-27
    tolls = {"m": own([0, 1, 1, 1 + hair, 1 + hair, 2], [2, 1, 0, 0, 1 - hair, 0])}
    answer = solution(2, bound=2 - 2 * hair, prices={"q": [2, 0]}, tolls=tolls)
    assert verdicts(fluidopt.Model.from_dict(data), answer, tmp_path / "a.json") == (True, "")


def test_a_price_may_jump_just_as_the_order_is_due(tmp_path):
    prices, tolls = {"stock": own([0, 1, 1], [-1, -1, 0])}, {"m": own([0, 1, 1], [1, 1, 0])}
    proof = no_plan_exists(1, prices, tolls)
    assert verdicts(fluidopt.Model.from_dict(TOO_SOON), proof, tmp_path / "a.json") == (True, "")
    may_wait = fluidopt.Model.from_dict(TOO_SOON).with_changes({"buffers.stock.backlog_cost": 1})
    assert verdicts(may_wait, proof, tmp_path / "a.json") == (False, "")


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("objective", ["holding", "makespan"])
def test_it_brackets_the_known_answer(name, objective):
    data, optimum, makespan = KNOWN[name]
    answer = fluidopt.solve(fluidopt.Model.from_dict(data), objective=objective)
    cost, bound = check.check(data, json.loads(answer.to_json()))
    best = makespan if objective == "makespan" else optimum
    assert best * (1 - 1e-3) <= bound <= best
    assert cost == pytest.approx(answer.cost)


def test_the_command_states_the_makespan(tmp_path):
    model, answer = tmp_path / "model.json", tmp_path / "answer.json"
    model.write_text(json.dumps(TRUCKS | {"horizon": 3}))
    answer.write_text(json.dumps(trucks_done(6, 5)))
    assert run_checker(model, answer).stdout == "valid: cost 10.5, makespan 6, lower bound 5.0\n"


def check_seed(seed, objective, path):
    """The status of the answer, and whether each change to it was accepted."""
    data = random_order_model(seed, may_have_horizon=objective == "holding")
    draw, model = random.Random(seed), fluidopt.Model.from_dict(data)
    answer = json.loads(
        fluidopt.solve(model, objective=objective, gap=2e-2, time_limit=TIME_LIMIT).to_json()
    )
    assert verdicts(model, answer, path) == (True, ""), seed
    changed = [verdicts(model, tampered(answer, draw), path) for _ in range(4)]
    assert [fault for _, fault in changed if fault] == [], seed
    return answer["status"], [valid for valid, _ in changed]


@pytest.mark.parametrize("objective", ["holding", "makespan"])
def test_both_accept_the_answers_to_random_models_and_agree_on_changed_ones(objective, tmp_path):
    results = [check_seed(seed, objective, tmp_path / "answer.json") for seed in range(30)]
    assert {"solved", "infeasible"} <= {status for status, _ in results}
    accepted = [valid for _, changed in results for valid in changed]
    assert min(accepted.count(True), accepted.count(False)) > 15
