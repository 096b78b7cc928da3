"""The checker on delays, repeating schedules and own times, alone and against `verify`."""

from __future__ import annotations

import json
import random

import pytest

import fluidopt
from checking import (
    TIME_LIMIT,
    assert_both_refuse,
    assert_only_the_forgery_is_refused,
    no_plan_exists,
    own,
    run_checker,
    solution,
    tampered,
    verdicts,
)
from second_opinion import check
from timed_models import KNOWN, network, processing, random_timed_model

LINE = network({"u": {"supply": 2}, "v": {}}, [("a", "u", "v", 1, 2), ("b", "v", "s", 1, 1)])
DAY_SHIFT, TRUCK, COOLING = (KNOWN[name][0] for name in ("day shift", "truck", "cooling"))
FERRY = network({"u": {"supply": 2}}, [("a", "u", "s", "unlimited", 3)])
NARROW = network(
    {"u": {"supply": 2}, "v": {"storage": 1}}, [("a", "u", "v", 2, 2), ("b", "v", "s", 1, 1)]
)
GATED = network(
    {"v": {"supply": {"vans": 4}}},
    [("a", "v", "s", {"vans": [[0, 1], [2, 2]]}, 0)],
    commodities=[{"name": "vans"}],
)
FLOOD = network(
    {"v": {"arrival_rate": [[0, 3], [1, 0]], "storage": 1}}, [("a", "v", "s", 1, 5)], horizon=1
)


def waves(capacity, **ways):
    arrivals = {"every": 2, "steps": [[0, 2], [1, 0]]}
    serve = {"serve": {"from": "q", "uses": {"m": 1}}}
    return processing(
        {"m": {"capacity": capacity}},
        {"q": {"arrival_rate": arrivals, "holding_cost": 0}},
        serve | ways,
    )


def line_plan(start_of_b, cost):
    b = own([0, start_of_b, start_of_b + 2], [0, 2])
    return solution(0, cost, {"a": own([0, 2], [2]), "b": b})


def line_prices(at_u, toll, bound):
    """The last unit leaves u at t = 2 and takes 3 more, so it is worth 5 at first."""
    prices = {"u": at_u, "v": own([0], [1])}
    return solution(2, bound=bound, prices=prices, tolls={"a": toll})


def shifts(second_start, cost):
    times = [0, 8, second_start, second_start + 8, 48, 52]
    return solution(0, cost, {"serve": own(times, [8, 0, 8, 0, 4])})


def unloading(start, cost):
    return solution(0, cost, {"unload": own([0, start, start + 4], [0, 4])}, bound=None)


def truck_prices(arrival, bound):
    falling = own([0, arrival, arrival, arrival + 4], [0, 0, 4, 0])
    prices = {"dock": falling, "depot": own([0], [0])}
    return solution(0, bound=bound, prices=prices, tolls={"m": falling})


def at_rest(**rates):
    steady = {"times": [0], "rates": {j: [rate] for j, rate in rates.items()}}
    return solution(0, 0, {"serve": own([0, 1, 2], [2, 0])}, steady_state=steady)


#: A model, a true solution, a forgery of it, and what the checker says to that.
FORGERIES = {
    "taken before it arrives": (LINE, line_plan(2, 8), line_plan(1.999, 7.998), "'v' holds -"),
    "time under way not paid": (LINE, line_plan(2, 8), line_plan(2, 2), "cost is misstated"),
    "price shifted by the delay": (
        LINE,
        line_prices([5, 3], [2, 0], 8),
        line_prices(own([0, 4], [7, 3]), [2, 0], 12),
        "bound is misstated",
    ),
    "bound claimed too high": (
        LINE,
        line_prices([5, 3], [2, 0], 8),
        line_prices([5, 3], [2, 0], 8.00001),
        "bound is misstated",
    ),
    "profit between the input's knots": (
        LINE,
        line_prices([5, 3], [2, 0], 8),
        line_prices([5, 3], own([0, 0.5, 2], [2, 0, 0]), 9.5),
        "bound is misstated",
    ),
    "unlimited road that earns": (
        FERRY,
        solution(1, bound=6, prices={"u": [3, 3]}),
        solution(1, bound=8, prices={"u": [4, 3]}),
        "bound is misstated",
    ),
    "work at night": (DAY_SHIFT, shifts(24, 456), shifts(23, 448), "over capacity at t = 23"),
    "a machine priced for ever": (
        DAY_SHIFT,
        solution(8, bound=128, prices={"q": [8, 0]}, tolls={"m": [8, 0]}),
        solution(10, bound=1920, prices={"q": [160, 160]}, tolls={"m": [160, 160]}),
        "lose money for ever",
    ),
    "unloaded on the road": (TRUCK, unloading(2, 16), unloading(1, 12), "'dock' holds -"),
    "ended before the truck": (
        TRUCK,
        unloading(2, 16),
        solution(1, 8, {"unload": [0]}, bound=None),
        "does not end empty",
    ),
    "load priced before it arrives": (
        TRUCK,
        truck_prices(2, 16),
        truck_prices(0, 16),
        "bound is misstated",
    ),
    "delay paid past the horizon": (
        COOLING,
        solution(6, bound=23, prices={"q": [6, 0]}, tolls={"m": own([0, 1, 6], [2, 0, 0])}),
        solution(6, bound=24, prices={"q": [6, 0]}),
        "bound is misstated",
    ),
    "arrives above the storage": (
        NARROW,
        solution(0, 8, {"a": own([0, 1], [2]), "b": own([0, 2, 4], [0, 2])}),
        solution(0, 9, {"a": own([0, 1], [2]), "b": own([0, 2.5, 4.5], [0, 2])}),
        "above its storage",
    ),
    "the faster rate too soon": (
        GATED,
        solution(
            0, 7, {"a [vans] (at 1)": own([0, 2], [2]), "a [vans] (at 2)": own([0, 2, 3], [0, 2])}
        ),
        solution(0, 4, {"a [vans] (at 2)": own([0, 2], [4])}),
        "over capacity at t = 0",
    ),
    "steady on average only": (
        waves(2),
        at_rest(serve=2),
        at_rest(serve=1),
        "does not end empty",
    ),
    "steady with work under way": (
        waves(2, post={"from": "q", "delay": 1}),
        at_rest(serve=2),
        at_rest(post=2),
        "keeps work under way",
    ),
    "storage left out of a proof": (
        FLOOD,
        no_plan_exists(1, {"v": [1, 1]}, {"a": [1, 1]}),
        no_plan_exists(1, {"v": [1, 1]}, {"a": [2, 2]}),
        "infeasibility is not proved",
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_both_accept_a_solution_and_refuse_its_forgery(name, tmp_path):
    assert_only_the_forgery_is_refused(*FORGERIES[name], tmp_path)


def test_a_price_that_is_lowered_below_zero_meets_the_highest_arrivals(tmp_path):
    # Wheels come in waves, so all frames can be used. Unloading must not earn, which takes the
    # dock's last price down to -1.
    waves = {"every": 2, "steps": [[0, 1], [1, 0]]}
    model = processing(
        {},
        {"frames": {"initial": 5}, "dock": {"arrival_rate": waves}, "wheels": {}},
        {
            "unload": {"from": "dock", "to": "wheels"},
            "assemble": {"from": {"frames": 1, "wheels": 1}},
            "return": {"from": "dock"},
        },
    )
    prices = {"frames": [1, 1], "wheels": [-1, -1], "dock": own([0, 0, 2], [-1e12, 0, 0])}
    forged = no_plan_exists(2, prices)
    assert_both_refuse(model, forged, "lose money for ever", tmp_path)


def test_the_rounding_of_a_capacitys_inverse_proves_nothing(tmp_path):
    # The road is just wide enough, but ten times the double 0.1 is more than 1.
    road = network({"v": {"arrival_rate": 10, "storage": 0}}, [("a", "v", "s", 10, 0)], horizon=1)
    forged = no_plan_exists(1, {"v": [0.1, 0.1]}, {"a": [1, 1]})
    assert_both_refuse(road, forged, "infeasibility is not proved", tmp_path)


def test_nor_does_it_add_up_to_a_bound_at_huge_prices(tmp_path):
    road = network({"v": {"arrival_rate": 10, "storage": 0}}, [("a", "v", "s", 10, 0)], horizon=1)
    prices, tolls = {"v": [0.1 * 2.0**60] * 2}, {"a": [2.0**60] * 2}
    forged = solution(1, bound=64, prices=prices, tolls=tolls)
    assert_both_refuse(road, forged, "bound is misstated", tmp_path)


def test_both_take_an_unlimited_capacity_beside_a_schedule(tmp_path):
    arcs = [("a", "v", "s", {"vans": [[0, 1], [1, 2]], "bikes": "unlimited"}, 1)]
    data = network({"v": {"supply": 1}}, arcs, commodities=[{"name": "vans"}, {"name": "bikes"}])
    model = fluidopt.Model.from_dict(data)
    answer = json.loads(fluidopt.solve(model).to_json())
    assert verdicts(model, answer, tmp_path / "answer.json") == (True, "")
    # Both travel for 1, and the vans wait for 1/2 on average.
    assert check.check(data, answer) == pytest.approx((2.5, 2.5), rel=1e-3)


def test_a_long_plan_does_not_widen_the_tolerance_where_a_schedule_repeats(tmp_path):
    # At a load of 1 the backlog stays, though it ends up as 5e-10 of all that has come.
    model = processing(
        {"m": {}, "idle": {"capacity": {"every": 100, "steps": [[0, 1], [50, 0]]}}},
        {"q": {"initial": 1e-4, "arrival_rate": 1}},
        {"serve": {"from": "q", "uses": {"m": 1}}},
    )
    steady = {"times": [0], "rates": {"serve": [1]}}
    forged = solution(2e5, 20, {"serve": [2e5]}, steady_state=steady)
    assert_both_refuse(model, forged, "does not end empty", tmp_path)


def test_a_delay_does_not_vanish_in_the_last_digit_of_a_late_time(tmp_path):
    # One tool cannot make two parts at once, even where t + 1 rounds to t.
    free = {"holding_cost": 0}
    model = processing(
        {},
        {"parts": {"initial": 2, **free}, "tool": {"initial": 1, **free}},
        {"make": {"from": {"parts": 1, "tool": 1}, "to": "tool", "delay": 1}},
        horizon=1e17,
    )
    forged = solution(1e17, 0, {"make": own([0, 1e17, 1e17], [0, 2])})
    assert_both_refuse(model, forged, "'tool' holds -1", tmp_path)


@pytest.mark.parametrize("name", KNOWN)
def test_it_brackets_the_known_optimum(name, command, tmp_path):
    data, optimum = KNOWN[name]
    model, answer = tmp_path / "model.json", tmp_path / "answer.json"
    model.write_text(json.dumps(data))
    command("solve", model, "-o", answer, "--time-limit", TIME_LIMIT)
    cost, bound = check.check(data, json.loads(answer.read_text()))
    assert optimum * (1 - 1e-3) <= bound <= optimum <= cost * (1 + 1e-9)
    assert cost <= optimum * (1 + 1.01e-3)


def test_both_accept_the_answers_to_random_models_and_agree_on_changed_ones(tmp_path):
    draw, accepted, statuses = random.Random(0), [], set()
    for seed in range(40):
        model = fluidopt.Model.from_dict(random_timed_model(seed))
        answer = json.loads(fluidopt.solve(model, gap=2e-2, time_limit=TIME_LIMIT).to_json())
        statuses.add(answer["status"])
        valid, fault = verdicts(model, answer, tmp_path / "answer.json")
        assert fault == "", seed
        assert valid, seed
        for _ in range(4):
            valid, fault = verdicts(model, tampered(answer, draw), tmp_path / "answer.json")
            assert fault == "", seed
            accepted.append(valid)
    assert {"solved", "infeasible"} <= statuses
    assert min(accepted.count(True), accepted.count(False)) > 30


def test_a_solution_with_many_knots(tmp_path):
    # The line's optimum, with every item cut at times of its own.
    def cut(start, end, count):
        return [start + (end - start) * n / count for n in range(count + 1)]

    def falling(count, last):
        return own(cut(0, 2, count), cut(last + 2, last, count))

    a, b = (
        own(cut(0, 2, 4001), [2 / 4001] * 4001),
        own([0, *cut(2, 4, 3001)], [0] + [2 / 3001] * 3001),
    )
    prices = {"u": falling(5003, 3), "v": own(cut(0, 4, 4003), [1] * 4004)}
    answer = solution(0, 8, {"a": a, "b": b}, 8, prices, {"a": falling(3511, 0)})
    assert check.check(LINE, answer) == pytest.approx((8, 8), rel=1e-12)


def test_what_it_cannot_read_is_no_verdict(tmp_path):
    model, answer = tmp_path / "model.json", tmp_path / "answer.json"
    model.write_text(json.dumps(LINE))
    left_out = {"times": [0], "prices_left_out": "cheapest_routes"}
    for change, code in (
        ({}, 0),
        ({"format": 1}, 2),
        ({"format": 3}, 2),
        ({"certificate": left_out}, 2),
    ):
        answer.write_text(json.dumps(line_plan(2, 8) | change))
        assert run_checker(model, answer).returncode == code, change
