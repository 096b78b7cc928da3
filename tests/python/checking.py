"""What the tests of checker/check.py share."""

from __future__ import annotations

import copy
import json
import subprocess
import sys

import pytest

import fluidopt
from conftest import ROOT
from second_opinion import check, disagreement

PARTS = ("plan", "certificate", "steady_state")
#: Seconds. No solve here comes near it, and one that did would still leave a solution to check.
TIME_LIMIT = 20


def own(times, values):
    return {"times": times, "values": values}


def solution(end=0, cost=None, amounts=None, bound=0, prices=(), tolls=(), **rest):
    """Of format 2, with the common times 0 and `end`."""
    return {
        "format": 2,
        "status": "stalled",
        "method": "adaptive",
        "cost": cost,
        "lower_bound": bound,
        "gap": amounts and 1,
        "plan": amounts and {"times": [0, end], "amounts": amounts},
        "certificate": {"times": [0, end], "prices": dict(prices), "resource_prices": dict(tolls)},
        **rest,
    }


def no_plan_exists(end, prices, tolls=()):
    return solution(end, bound=None, prices=prices, tolls=tolls, status="infeasible")


def run_checker(*paths):
    # -I and -S keep every installed package out of reach.
    words = [sys.executable, "-I", "-S", ROOT / "checker" / "check.py", *paths]
    return subprocess.run(words, capture_output=True, text=True, check=False)


def lists_in(parts):
    for part in parts:
        if isinstance(part, dict):
            yield from lists_in(part.values())
        elif part:
            yield part


def tampered(solution, draw):
    """One number, or one whole series, is changed by anything from its last digits to all of it."""
    solution = copy.deepcopy(solution)
    values = draw.choice(list(lists_in([solution.get(part) for part in PARTS])))
    factor = 1 + draw.choice([-1, 1]) * 10 ** -draw.choice([0, 2, 5, 8, 10, 12, 15])
    for i in range(len(values)) if draw.random() < 0.3 else [draw.randrange(len(values))]:
        values[i] *= factor
    return solution


def verdicts(model, solution, path):
    path.write_text(json.dumps(solution))
    verdict = fluidopt.verify(model, fluidopt.read_solution(model, path))
    figures = verdict.violation, verdict.cost, verdict.lower_bound
    return verdict.valid, disagreement(model.to_dict(), solution, *figures)


def assert_both_refuse(data, forged, words, tmp_path):
    model = fluidopt.Model.from_dict(data)
    assert verdicts(model, forged, tmp_path / "answer.json") == (False, "")
    with pytest.raises(check.Invalid, match=words):
        check.check(data, forged)


def assert_only_the_forgery_is_refused(data, true, forged, words, tmp_path):
    model = fluidopt.Model.from_dict(data)
    assert verdicts(model, true, tmp_path / "answer.json") == (True, "")
    assert_both_refuse(data, forged, words, tmp_path)
