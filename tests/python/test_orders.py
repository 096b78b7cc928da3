"""Demand, orders, staying, time units and the makespan in the package."""

from __future__ import annotations

import datetime
import math
import pickle

import matplotlib.dates
import networkx
import numpy
import pytest

import fluidopt
from fluidopt import InputError, Model
from order_models import KNOWN

START = datetime.datetime(2027, 3, 1, 6)


def known(name, **keys):
    return Model.from_dict(KNOWN[name][0] | keys)


@pytest.fixture(scope="module")
def late():
    """Six are due at 4, and arrive at rate 2 from 3 to 6."""
    return fluidopt.solve(known("late order", time_unit="hours", start=str(START)), gap=1e-7)


def test_the_builder_takes_the_keys_of_an_order_book():
    tariff = {"every": 24, "steps": [[0, 1], [6, 5]]}
    keys = {
        "holding_cost": 0,
        "demand_rate": [[0, 1], [2, 0]],
        "orders": [[4, 6], [5, 1]],
        "deliveries": [[1, 2]],
        "backlog_cost": 0,
        "may_stay": True,
    }
    model = Model(time_unit="hours", start=START)
    model.add_resource("m", math.inf)
    model.add_buffer("q", **keys | {"orders": numpy.array(keys["orders"])})
    model.add_activity("buy", to="q", cost=tariff)
    data = model.to_dict()
    assert data["resources"][0]["capacity"] in (None, "unlimited")
    assert data["buffers"] == [{"name": "q", **keys}]
    assert data["activities"] == [{"name": "buy", "to": "q", "cost": tariff}]
    copy = pickle.loads(pickle.dumps(model))
    assert (copy.time_unit, copy.start) == ("hours", START)
    assert (Model().time_unit, Model().start) == (None, None)


def test_a_shelter_from_the_builder_and_from_a_graph():
    built = Model(sink="s")
    built.add_node("town", 100)
    built.add_node("hall", holding_cost=0, storage=40, may_stay=True)
    built.add_arc("town-hall", "town", "hall", capacity=20)
    built.add_arc("town-s", "town", "s", capacity=5)
    graph = networkx.DiGraph()
    graph.add_node("town", supply=100)
    graph.add_node("hall", holding_cost=0, storage=40, may_stay=True)
    graph.add_edge("town", "hall", capacity=20)
    graph.add_edge("town", "s", capacity=5)
    for model in (built, fluidopt.from_networkx(graph, sink="s", may_stay="may_stay")):
        solution = fluidopt.solve(model, gap=1e-7)
        assert solution.cost == pytest.approx(400)
        assert solution.levels_at(99, "hall") == pytest.approx(40)
        assert solution.empty_at == pytest.approx(12, abs=0.01)
    with pytest.warns(fluidopt.InputNote, match="'may_stay' is not used"):
        fluidopt.from_networkx(graph, sink="s")


def test_matrices_may_buy_and_meet_demand():
    keys = {"demand_rate": [3, 0], "backlog_cost": 2, "may_stay": [False, True], "horizon": 4}
    model = Model.from_matrices([[-1], [-1]], [[1]], 0, holding_cost=[1, 0], **keys)
    solution = fluidopt.solve(model, gap=1e-7)
    assert solution.cost == pytest.approx(32)
    assert solution.backlog_at(4) == pytest.approx([8, 0], abs=0.01)
    assert solution.lateness["unmet"][0] == pytest.approx(8, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"buffers.stock.orders": [4, 6]}, r"'stock'.*\[time, amount\]"),
        ({"buffers.stock.orders": [(4, -6)]}, "'stock'.*orders"),
        ({"buffers.stock.may_stay": True}, "holding_cost of 0"),
        ({"activities.make.to": None}, "'make'.*from"),
    ],
)
def test_bad_orders_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        known("late order").with_changes(changes)


@pytest.mark.parametrize("name", KNOWN)
def test_known_optima_and_makespans(name):
    model, (_, optimum, makespan) = known(name), KNOWN[name]
    cheapest = fluidopt.solve(model, gap=1e-7)
    assert (cheapest.objective, cheapest.makespan) == ("holding", None)
    assert cheapest.cost == pytest.approx(optimum)
    soonest = fluidopt.solve(model, objective="makespan", gap=1e-7)
    assert (soonest.makespan, soonest.lower_bound) == pytest.approx((makespan, makespan))
    verdict = fluidopt.verify(model, pickle.loads(pickle.dumps(soonest)))
    assert (verdict.violation, verdict.makespan) == ("", pytest.approx(makespan))


def test_stock_and_backlog_are_apart(late):
    assert (late.buffers, late.activities) == (["stock"], ["make"])
    assert late.backlog.shape == late.levels.shape
    assert late.levels_at([3.5, 4, 5], "stock") == pytest.approx([1, 0, 0], abs=1e-3)
    assert late.backlog_at([3.5, 4, 5], "stock") == pytest.approx([0, 4, 2], abs=1e-3)
    rows = late.to_pandas().query("kind == 'backlog'")
    assert set(rows["name"]) == {"stock"}
    assert rows["start_level"].max() == pytest.approx(4, abs=1e-3)


def test_what_was_late(late):
    (order,), (product,) = late.orders, late.lateness
    assert (order.pop("buffer"), product.pop("buffer")) == ("stock", "stock")
    assert order.pop("due_date") == START + datetime.timedelta(hours=4)
    assert abs(order.pop("done_date") - START - datetime.timedelta(hours=6)).seconds < 10
    assert order == pytest.approx({"due": 4, "amount": 6, "late": 4, "done_at": 6}, abs=1e-3)
    figures = {"demanded": 6, "late": 4, "unmet": 0, "longest_wait": 2, "backlog_cost": 20}
    assert product == pytest.approx(figures, abs=1e-3)


def test_an_order_that_the_horizon_cuts_short_has_no_end():
    model = known("late order", horizon=5, time_unit="days", start="2027-03-01")
    (order,) = fluidopt.solve(model).orders
    assert (order["done_at"], order["done_date"]) == (None, None)


def test_one_more_unit_waits_for_those_before_it(late):
    assert late.cost_of_one_more(4, "stock") == pytest.approx(10, abs=0.02)
    # One that is due at 0 is 3 late itself. It then spares 1 of holding, and makes another 2 late.
    assert late.cost_of_one_more([[0, 4]], "stock") == pytest.approx(numpy.array([[24, 10]]), 0.01)
    with pytest.raises(KeyError, match="stok"):
        late.cost_of_one_more(4, "stok")
    with pytest.raises(InputError, match="a time must be"):
        late.cost_of_one_more(-1, "stock")


def test_without_demand_the_tables_are_empty():
    solution = fluidopt.solve(known("trucks"))
    assert (len(solution.orders), len(solution.lateness)) == (0, 0)
    assert "done_at" in solution.orders.to_pandas()
    assert not solution.backlog.any()


def test_an_order_that_cannot_be_met_is_a_status():
    solution = fluidopt.solve(
        known("late order").with_changes({"buffers.stock.backlog_cost": None})
    )
    assert solution.status == "infeasible"
    assert "'stock'" in solution.message
    with pytest.raises(InputError, match="there is no plan"):
        _ = solution.orders


def test_a_solver_takes_new_stock_against_the_same_orders():
    solver = fluidopt.Solver(known("late order"))
    assert solver.solve(gap=1e-7).cost == pytest.approx(21)
    solver.set_initial({"stock": 6})
    assert solver.solve(gap=1e-7).cost == pytest.approx(24)
    assert solver.solve(objective="makespan").makespan == pytest.approx(4)


def test_the_makespan_looks_past_the_horizon():
    solution = fluidopt.solve(known("trucks", horizon=2), objective="makespan", gap=1e-6)
    assert solution.levels_at(5, "q") == pytest.approx(1, abs=1e-3)
    with pytest.raises(InputError, match="objective is 'soon' but must be holding or makespan"):
        fluidopt.solve(known("trucks"), objective="soon")


def test_a_study_of_makespans():
    scenarios = {"resources.m.capacity": [1, 0.5, 0]}
    table = fluidopt.sweep(known("trucks"), scenarios, objective="makespan", gap=1e-7)
    assert table["makespan"] == [pytest.approx(6), pytest.approx(11), None]
    assert "makespan" not in fluidopt.sweep(known("trucks"), scenarios).columns


def test_summaries_count_in_the_unit():
    model = known("trucks", time_unit="hours").with_changes({"buffers.q.deliveries": [(48, 24)]})
    solution = fluidopt.solve(model, objective="makespan", gap=1e-7)
    assert "makespan 3 days" in repr(solution)
    assert "day 3" in solution._repr_html_()
    loads = solution.plot().axes[1]
    assert (loads.get_xlim()[1], loads.get_xlabel()) == (pytest.approx(3), "days")


def test_the_plot_has_dates_and_the_backlog_apart(late):
    figure = late.plot()
    assert [axes.get_ylabel() for axes in figure.axes[:2]] == ["level", "backlog"]
    assert figure.axes[0].get_xlim()[0] == matplotlib.dates.date2num(START)
    assert figure.axes[1].dataLim.ymax == pytest.approx(4, abs=1e-3)
    assert "4 of 6" in late._repr_html_()
