"""Holds a verdict of `verify` against that of checker/check.py.

As a program it serves the fuzzer: it reads one JSON case a line, and answers each with a line that
is empty if the two agree.
"""

from __future__ import annotations

import json
import math
import sys
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "checker"))
import check
from fluidopt_check import rules

# `verify` refuses prices that are off by more than rounding, where the checker just repairs them,
# and numbers that doubles cannot add up.
ONLY_VERIFY_MINDS = ("the prices let", "the price of", "too large")


@contextmanager
def tolerances_times(factor):
    """The two round differently, so at the very edge of a tolerance either verdict is right."""
    names = ("TOLERANCE", "CLAIMS", "LAST_DIGITS", "SLACK_OF_TIME", "SLACK_OF_DELAY")
    before = {name: getattr(rules, name) for name in names}
    vars(rules).update({name: value * Decimal(factor) for name, value in before.items()})
    try:
        yield
    finally:
        vars(rules).update(before)


def disagreement(model, solution, violation, cost, bound):
    """Empty if the checker agrees with a verdict, which is valid if it has no violation."""
    try:
        with tolerances_times(0.5 if violation else 2):
            figures = check.check(model, solution)
    except check.Invalid as refusal:
        # `verify` works out the steady state of a solution that has none.
        is_excused = violation or (
            "no steady_state" in str(refusal) and "steady_state" not in solution
        )
        return "" if is_excused else f"only the checker refuses it: {refusal}"
    if violation:
        is_excused = any(words in violation for words in ONLY_VERIFY_MINDS)
        return "" if is_excused else f"only verify refuses it: {violation}"
    if all(math.isclose(*pair, rel_tol=1e-7) for pair in zip(figures, (cost, bound), strict=True)):
        return ""
    return f"the checker finds {figures}, and verify {cost, bound}"


if __name__ == "__main__":
    for line in sys.stdin:
        model, solution, (violation, *figures) = json.loads(line)
        cost, bound = (math.inf if figure is None else figure for figure in figures)
        print(disagreement(model, solution, violation, cost, bound), flush=True)
