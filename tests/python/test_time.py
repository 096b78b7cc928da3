"""Delays, repeating schedules and own times in the package."""

from __future__ import annotations

import copy
import io
import json
import pickle

import networkx
import numpy
import pandas
import pytest

import fluidopt
from conftest import CASES, ROOT
from fluidopt import InputError, Model
from timed_models import KNOWN, network, random_timed_model

FAB = ROOT / "tests" / "data" / "io" / "fab-losses"
SHIFTS = {"every": 24, "steps": [[0, 1], [8, 0]]}


def known(name: str) -> Model:
    return Model.from_dict(KNOWN[name][0])


@pytest.fixture(scope="module")
def road() -> fluidopt.Solution:
    """Six leave at rate 2 until t = 3, and arrive from t = 4 to 7."""
    return fluidopt.solve(known("one road"), gap=1e-7)


def test_the_builder_takes_the_keys_of_a_processing_model():
    model = Model()
    model.add_resource("m", {"every": numpy.int64(24), "steps": numpy.array(SHIFTS["steps"])})
    model.add_buffer("q", arrival_rate=SHIFTS)
    model.add_activity("dry", "q", delay=3, under_way=[(1, 2), (0, 3, 5)])
    data = model.to_dict()
    assert data["resources"][0]["capacity"] == data["buffers"][0]["arrival_rate"] == SHIFTS
    assert data["activities"][0]["delay"] == 3
    assert data["activities"][0]["under_way"] == [[1, 2], [0, 3, 5]]


def test_the_builder_takes_the_keys_of_a_network():
    node = {"arrival_rate": {"vans": SHIFTS}, "x": 0, "y": -1.5}
    arc = {
        "capacity": {"cars": [[0, 2], [1, 0]], "vans": SHIFTS},
        "travel_time": {"vans": 2},
        "under_way": {"vans": [[1, 3]]},
    }
    model = Model(sink="s")
    model.add_commodity("cars")
    model.add_commodity("vans")
    model.add_node("v", **node)
    model.add_arc("a", "v", "s", **arc)
    assert model.to_dict()["nodes"] == [{"name": "v", **node}]
    assert model.to_dict()["arcs"] == [{"name": "a", "from": "v", "to": "s", **arc}]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"activities.drive.delay": -1}, "'drive'.*delay"),
        ({"activities.drive.delay": 1}, "under_way arrives at time 2"),
        ({"activities.drive.under_way": [2, 4]}, r"\[time, amount\]"),
        ({"resources.m.capacity": {"every": 8, "steps": SHIFTS["steps"]}}, "outside that period"),
    ],
)
def test_bad_times_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        known("truck").with_changes(changes)


def test_models_survive_files_and_pickles(tmp_path):
    for seed in range(20):
        model = Model.from_dict(random_timed_model(seed))
        model.save(tmp_path / "model.json")
        assert fluidopt.read(tmp_path / "model.json") == pickle.loads(pickle.dumps(model)) == model


def test_matrices_take_delays():
    G, H = [[1, 0], [-1, 1]], [[1, 1]]
    model = Model.from_matrices(G, H, [4, 0], holding_cost=[1, 2], delay=[2, 0])
    assert fluidopt.solve(model).cost == pytest.approx(KNOWN["drying"][1], rel=1e-3)


def test_a_graphs_times_are_read_only_when_they_are_named():
    graph = networkx.DiGraph()
    graph.add_node("v", supply=6, x="east", lon=8.5, inflow=SHIFTS)
    graph.add_edge("v", "s", capacity=2, travel_time=4, out=[(1, 2)])
    with pytest.warns(fluidopt.InputNote, match="travel_time='travel_time' reads it"):
        assert "travel_time" not in fluidopt.from_networkx(graph, "s").to_dict()["arcs"][0]
    names = {"x": "lon", "arrival_rate": "inflow", "travel_time": "travel_time", "under_way": "out"}
    data = fluidopt.from_networkx(graph, "s", **names).to_dict()
    assert data["nodes"][0] == {"name": "v", "supply": 6, "arrival_rate": SHIFTS, "x": 8.5}
    assert (data["arcs"][0]["travel_time"], data["arcs"][0]["under_way"]) == (4, [[1, 2]])
    with pytest.raises(InputError, match="no node has the attribute 'y'"):
        fluidopt.from_networkx(graph, "s", y="y")


def test_levels_and_work_under_way(road):
    times = [0, 1, 3.5, 5, 9]
    assert road.levels_at(times, "v") == pytest.approx([6, 4, 0, 0, 0], abs=1e-3)
    assert road.under_way_at(times, "v-s") == pytest.approx([0, 2, 6, 4, 0], abs=1e-3)
    assert road.under_way_at(1).shape == (1,)
    assert road.under_way.shape == (len(road.times), 1)
    assert road.rates_at([1, 5, 9], "v-s") == pytest.approx([2, 0, 0], abs=1e-3)
    assert road.empty_at == pytest.approx(7, abs=1e-2)
    assert not road.is_sampled
    assert not road.under_way.flags.writeable


def test_only_activities_with_a_delay_have_work_under_way():
    truck = fluidopt.solve(known("truck"))
    assert truck.under_way_at([0, 1.9, 2]).tolist() == [[4, 0], [4, 0], [0, 0]]
    assert not fluidopt.solve(known("day shift")).under_way.any()


def test_a_plan_does_not_say_what_follows_it_where_nodes_have_arrivals():
    stream = network({"v": {"supply": 1, "arrival_rate": 1}}, [("a", "v", "s", 2, 0)])
    assert numpy.isnan(fluidopt.solve(Model.from_dict(stream)).rates_at(100, "a"))


def test_too_many_times_are_sampled(tmp_path):
    # 1,000 roads are used until 1,000 + 11 times of their own, which is more than is laid out.
    count, pieces = 1000, 11
    model = Model(horizon=1)
    amounts = {}
    for n in range(count):
        model.add_activity(f"a{n}", model.add_buffer(f"b{n}", pieces))
        times = [0, *((k + (n + 1) / (count + 1)) / pieces for k in range(pieces - 1)), 1]
        amounts[f"a{n}"] = {"times": times, "values": [1] * pieces}
    answer = {"format": 2, "status": "stalled", "plan": {"times": [0, 1], "amounts": amounts}}
    (tmp_path / "answer.json").write_text(json.dumps(answer | {"method": "adaptive"}))
    solution = fluidopt.read_solution(model, tmp_path / "answer.json")
    assert solution.is_sampled
    assert solution.amounts.sum() == pytest.approx(count * pieces)


def test_plans_and_certificates_unpack_as_before_and_carry_their_own_times(road):
    saved = json.loads(road.to_json())
    times, amounts = plan = road.plan
    assert times.tolist() == saved["plan"]["times"]
    assert saved["plan"]["amounts"]["v-s"] == {
        "times": plan.own_times["v-s"].tolist(),
        "values": amounts["v-s"].tolist(),
    }
    _, prices, tolls = certificate = road.certificate
    assert len(certificate.own_times["v"]) == len(prices["v"])
    assert len(certificate.own_resource_times["v-s"]) == len(tolls["v-s"])
    for part in plan, certificate:
        for other in pickle.loads(pickle.dumps(part)), copy.copy(part), part._replace(times=times):
            assert type(other) is type(part)
            assert other.own_times.keys() == part.own_times.keys()
    assert list(plan._asdict()) == ["times", "amounts"]
    assert pickle.loads(pickle.dumps(fluidopt.Plan(times, amounts))).own_times == {}


def test_a_solution_with_own_times_survives_files_and_pickles(road, tmp_path):
    road.save(tmp_path / "answer.json")
    read = fluidopt.read_solution(road.model, tmp_path / "answer.json")
    for other in read, pickle.loads(pickle.dumps(road)):
        assert other.to_json() == road.to_json()
        assert fluidopt.verify(road.model, other).cost == road.cost


def test_an_older_model_gets_format_2_only_when_asked():
    model = fluidopt.read(CASES / "three-step-line.json")
    solution = fluidopt.solve(model)
    own = solution.with_own_times()
    assert [json.loads(s.to_json())["format"] for s in (solution, own)] == [1, 2]
    assert solution.plan.own_times == solution.certificate.own_times == {}
    assert own.plan.own_times.keys() == own.plan.amounts.keys()
    assert fluidopt.verify(model, own)
    assert own.levels_at(solution.times) == pytest.approx(solution.levels_at(solution.times))
    assert set(own.to_pandas().name) == set(solution.to_pandas().name)


def test_the_table_is_the_commands(command, tmp_path):
    model, table = tmp_path / "model.json", tmp_path / "plan.csv"
    model.write_text(json.dumps(KNOWN["near and far"][0]).replace("u-v", "=u-v"))
    command("solve", model, "--threads", 1, "--csv", table)
    expected = pandas.read_csv(io.StringIO(table.read_text().replace("'=", "=")))
    frame = fluidopt.solve(fluidopt.read(model), threads=1).to_pandas()
    assert frame.name.tolist() == expected.name.tolist()
    assert frame.commodity.tolist() == expected.commodity.fillna("").tolist()
    pandas.testing.assert_frame_equal(frame.iloc[:, 3:], expected.iloc[:, 3:], check_dtype=False)
    on_the_way = frame.query("kind == 'under_way' and name == '=u-v' and commodity == 'far'")
    held = on_the_way.eval("(end - start) * (start_level + end_level) / 2").sum()
    assert held == pytest.approx(2 * 2)


def test_the_plot_and_the_summary_count_work_under_way(road):
    figure = road.plot()
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["under way", "v"]
    assert figure.axes[0].get_xlim()[1] >= 7
    assert f"{road.empty_at:.6g}" in road._repr_html_()


def test_a_solver_takes_new_levels():
    # 4 wait for 4 in all and travel for 16; 8 in a shift cost 32.
    for name, levels, cost in ("one road", {"v": 4}, 20), ("day shift", {"q": 8}, 32):
        solver = fluidopt.Solver(known(name))
        solver.solve()
        solver.set_initial(levels)
        assert solver.solve().cost == pytest.approx(cost, rel=2e-3)


def test_a_study_tells_the_new_fields_apart(tmp_path):
    scenarios = [
        {},
        {"arcs.v-s.travel_time": 1},  # 9 + 6
        {"arcs.v-s.under_way": [(2, 1)]},  # 33 + 2
        {"arcs.v-s.capacity": {"every": 2, "steps": [(0, 3), (1, 0)]}},  # 4.5 + 3 + 1.5 + 24
        {"arcs.v-s.capacity": {"every": 4, "steps": [(0, 3), (1, 0)]}},  # 4.5 + 9 + 1.5 + 24
        {"nodes.v.arrival_rate": [(0, 2), (1, 0)]},  # 6 + 9 + 32
    ]
    checkpoint = tmp_path / "rows.jsonl"
    first = fluidopt.sweep(known("one road"), scenarios, checkpoint=checkpoint)
    assert first["cost"] == pytest.approx([33, 15, 35, 33, 39, 47], rel=2e-3)
    lines = checkpoint.read_text()
    again = fluidopt.sweep(known("one road"), pandas.DataFrame(scenarios), checkpoint=checkpoint)
    assert again["cost"] == first["cost"]
    assert checkpoint.read_text() == lines
    assert "every" in again._repr_html_()


def test_a_task_that_captures_other_own_times_is_another_task(road, tmp_path):
    plan = road.plan

    def last_time(model):
        return {"time": plan.own_times["v-s"][-1]}

    def study():
        return fluidopt.sweep(road.model, [{}], task=last_time, checkpoint=tmp_path / "rows")[
            "time"
        ]

    before = study()
    plan.own_times = {"v-s": plan.own_times["v-s"] + 1}
    assert study() == [before[0] + 1]


@pytest.mark.filterwarnings("ignore::fluidopt.InputNote")
def test_free_flow_times_can_be_travel_times():
    path = ROOT / "tests" / "data" / "faults" / "files" / "lanes_net.tntp"
    costly, slow = (fluidopt.read_tntp(path, travel_times=flag) for flag in (False, True))
    costly, slow = costly.to_dict()["arcs"][0], slow.to_dict()["arcs"][0]
    assert slow["travel_time"] == costly["cost"] > 0
    assert "cost" not in slow


@pytest.mark.filterwarnings("ignore::fluidopt.InputNote")
@pytest.mark.parametrize("option", ["process_times", "losses"])
def test_a_fab_is_read_as_by_the_command(option, command, tmp_path):
    flag, path = "--" + option.replace("_", "-"), tmp_path / "fab.json"
    command("import", "smt2020", FAB, flag, "--horizon", 600, "-o", path)
    model = fluidopt.read_smt2020(FAB, horizon=600, **{option: True})
    assert model == fluidopt.read(path)
    assert model != fluidopt.read_smt2020(FAB, horizon=600) == fluidopt.read(FAB, horizon=600)
