"""Schedules, the policy and the simulator from Python."""

from __future__ import annotations

import json
import pickle

import pytest

import fluidopt
from conftest import PLANT
from fluidopt import InputError, Model


@pytest.fixture
def shop(tmp_path):
    path = tmp_path / "shop.txt"
    path.write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    return path


def two_classes() -> Model:
    """One machine with a load of 0.5, which serves both classes at the same speed."""
    model = Model()
    model.add_resource("m")
    for name, cost in (("cheap", 1), ("dear", 3)):
        model.add_buffer(name, holding_cost=cost, arrival_rate=0.25)
        model.add_activity(f"serve {name}", name, uses={"m": 1})
    return model


def test_a_schedule_is_the_commands(shop, command):
    model = fluidopt.read(shop)
    schedule = fluidopt.schedule(model, copies=5, threads=1)
    printed = json.loads(command("schedule", shop, "--copies", 5, "--threads", 1, "--json").stdout)
    for key in ("cost", "makespan", "lower_bound"):
        assert getattr(schedule, key) == printed[key]
    assert fluidopt.verify(model, schedule)

    frame = schedule.to_pandas()
    assert (frame.end - frame.start).groupby(frame.machine).sum().to_dict() == {"m0": 20, "m1": 30}
    assert "Gantt" in schedule.report()
    assert '<td style="text-align:left">20</td>' in schedule._repr_html_()


def test_a_schedule_pickles_with_its_proof(shop):
    model = fluidopt.read(shop)
    schedule = fluidopt.schedule(model, copies=5)
    copy = pickle.loads(pickle.dumps(schedule))
    assert copy.to_pandas().equals(schedule.to_pandas())
    assert fluidopt.verify(model, copy) == fluidopt.verify(model, schedule)


def test_the_makespan_is_the_busiest_machines_load(shop):
    assert fluidopt.schedule(fluidopt.read(shop), objective="makespan").makespan == 6


def test_what_cannot_be_scheduled_says_why(shop):
    with pytest.raises(InputError, match="furnace"):
        fluidopt.schedule(fluidopt.read(PLANT))
    with pytest.raises(InputError, match="objective is 'speed'"):
        fluidopt.schedule(fluidopt.read(shop), objective="speed")


def test_simulation_matches_queueing_theory():
    # Under fifo each class holds half of the 0.5 / (1 - 0.5) jobs. With priority, the dear class
    # sees a load of 0.25 and holds 1/3.
    runs = fluidopt.compare(two_classes(), ["fifo", "cmu"], seed=3)
    assert runs["fifo"].mean_cost == pytest.approx(2, abs=3 * runs["fifo"].half_width)
    assert runs["cmu"].mean_cost == pytest.approx(5 / 3, abs=3 * runs["cmu"].half_width)
    assert runs["cmu"].difference < 0
    assert runs["cmu"].utilisation["m"] == pytest.approx(0.5, abs=0.02)
    assert pickle.loads(pickle.dumps(runs)) == runs


def test_service_options_reach_the_simulator():
    # M/D/1 at a load of 0.5 holds 0.5 + 0.25 / (2 * 0.5) jobs, at a mean cost of 2.
    run = fluidopt.simulate(two_classes(), "fifo", service_times="fixed")
    assert run.mean_cost == pytest.approx(1.5, abs=3 * run.half_width)
    with pytest.raises(InputError, match="policy is 'lifo'"):
        fluidopt.simulate(two_classes(), "lifo")


def test_a_policy_pickles_with_its_options():
    policy = fluidopt.Policy(two_classes(), safety_stock=4, tuning_effort=0, preemptive=False)
    copy = pickle.loads(pickle.dumps(policy))
    assert copy.safety_stocks == pytest.approx({"m": 4})
    assert copy.review({"cheap": 9, "dear": 2}) == policy.review({"cheap": 9, "dear": 2})


def test_the_policy_serves_the_dear_class_first():
    policy = fluidopt.Policy(two_classes(), tuning_effort=0)
    (instruction,) = policy.review({"cheap": 9, "dear": 2})
    assert (instruction.resource, instruction.priorities[0]) == ("m", "serve dear")
    assert instruction.machines["serve dear"] == 1
    assert list(policy.safety_stocks) == ["m"]
    with pytest.raises(InputError, match="nothing"):
        policy.review({"nothing": 1})


def test_sweeps_of_schedules_and_of_seeds(shop):
    table = fluidopt.sweep(
        fluidopt.read(shop), {"copies": [1, 2]}, task="schedule", objective="makespan"
    )
    assert table["makespan"] == [6, 12]
    table = fluidopt.sweep(two_classes(), {"seed": [1, 2]}, task="simulate", policy="cmu")
    alone = [fluidopt.simulate(two_classes(), "cmu", seed=seed).mean_cost for seed in (1, 2)]
    assert table["mean_cost"] == alone
    assert alone[0] != alone[1]
