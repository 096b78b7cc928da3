"""The checker in exact arithmetic, alone and against `verify`."""

from __future__ import annotations

import json
import random

import pytest

import fluidopt
from checking import run_checker, tampered, verdicts
from conftest import CASES, ROOT

FAULTS = ROOT / "tests" / "data" / "faults"


def random_model(seed):
    """Every feature of a processing model, with each buffer in a unit of its own."""
    draw = random.Random(seed)
    count = draw.randint(1, 5)
    units = [10.0 ** draw.randint(-9, 9) if seed % 2 else 1 for _ in range(count)]

    def sometimes(share, value, otherwise=0):
        return value if draw.random() < share else otherwise

    def schedule(level):
        return sometimes(0.3, [[0, 3 * level], [draw.randint(1, 3), 0], [4, level]], level)

    buffers = []
    for k, unit in enumerate(units):
        initial = sometimes(0.7, draw.randint(1, 9)) * unit
        buffers.append(
            {
                "name": f"b{k}",
                "initial": initial,
                "holding_cost": sometimes(0.9, draw.randint(1, 4)) / unit,
                "arrival_rate": sometimes(0.3, schedule(0.1 * unit)),
                **sometimes(0.3, {"storage": initial + draw.randint(0, 3) * unit}, {}),
            }
        )
    activities = []
    for j in range(count + draw.randint(0, 3)):
        source, other = j % count, draw.randrange(count)
        target = draw.randint(source + 1 if j < count else 0, count)
        activities.append(
            {
                "name": f"a{j}",
                "from": {f"b{k}": units[k] for k in (source, sometimes(0.1, other, source))},
                "to": {f"b{target}": sometimes(0.2, 0.5, 1) * units[target]}
                if target < count
                else {},
                "uses": sometimes(0.8, {f"m{draw.randrange(2)}": draw.uniform(0.2, 1)}, {}),
                "cost": sometimes(0.15, 2),
                "quadratic_cost": sometimes(0.1, 1),
            }
        )
    return {
        "kind": "processing",
        "resources": [{"name": f"m{i}", "capacity": schedule(1)} for i in range(2)],
        "buffers": buffers,
        "activities": activities,
        **sometimes(0.5, {"horizon": draw.randint(2, 15)}, {}),
    }


def test_both_accept_the_answers_and_agree_on_changed_ones(tmp_path):
    draw, accepted, statuses = random.Random(0), [], set()
    for seed in range(60):
        (tmp_path / "model.json").write_text(json.dumps(random_model(seed)))
        model = fluidopt.read(tmp_path / "model.json")
        try:
            solution = json.loads(fluidopt.solve(model, gap=1e-2).to_json())
        except fluidopt.InputError as error:
            assert "horizon" in str(error)
            continue
        statuses.add(solution["status"])
        assert verdicts(model, solution, tmp_path / "answer.json") == (True, ""), seed
        for _ in range(8):
            valid, fault = verdicts(model, tampered(solution, draw), tmp_path / "answer.json")
            assert fault == "", seed
            accepted.append(valid)
    assert {"solved", "infeasible"} <= statuses
    assert min(accepted.count(True), accepted.count(False)) > 100


@pytest.mark.parametrize("path", sorted((FAULTS / "scales").iterdir()), ids=lambda path: path.stem)
def test_both_accept_the_answers_at_mixed_scales(path, tmp_path):
    model = fluidopt.read(path)
    solution = json.loads(fluidopt.solve(model).to_json())
    assert verdicts(model, solution, tmp_path / "answer.json") == (True, "")


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_both_accept_the_answers_to_the_cases_in_both_formats(path, tmp_path):
    model = fluidopt.read(path)
    solution = fluidopt.solve(model, gap=1e-2)
    for text in solution.to_json(), solution.with_own_times().to_json():
        assert verdicts(model, json.loads(text), tmp_path / "answer.json") == (True, "")


@pytest.mark.parametrize("path", sorted(FAULTS.glob("proofs/*.*.json")), ids=lambda path: path.stem)
def test_it_refuses_each_forgery(path):
    result = run_checker(path.with_name(path.name.split(".")[0] + ".json"), path)
    assert (result.returncode, result.stdout[:10]) == (1, "not valid:")


def test_it_prints_the_figures_and_needs_no_package(command, tmp_path):
    model, answer = CASES / "queue-with-arrivals.json", tmp_path / "answer.json"
    command("solve", model, "-o", answer)
    result = run_checker(model, answer)
    assert (result.returncode, result.stdout) == (0, "valid: cost 6.0, lower bound 6.0\n")
    assert run_checker(CASES / "toll-road.json", answer).returncode == 1
    assert run_checker(answer, answer).returncode == 2
    assert run_checker(model).returncode == 2
