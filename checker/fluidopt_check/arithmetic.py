"""Decimals of any length. Sums and products are exact, and a quotient is rounded to a chosen side.

Fractions would do too, but their denominators grow with every knot that a sum passes.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterable
from decimal import Decimal
from itertools import chain, groupby

#: Of a quotient: more than an everyday double has, so one that is a double comes out exactly.
DIGITS = 100

#: The context for everything but quotients. The operator / has no place in it.
EXACT = decimal.Context(prec=decimal.MAX_PREC, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
divide_up = decimal.Context(prec=DIGITS, rounding=decimal.ROUND_CEILING).divide
divide_down = decimal.Context(prec=DIGITS, rounding=decimal.ROUND_FLOOR).divide
square_root = decimal.Context(prec=DIGITS).sqrt

ZERO, HALF, ONE, FOR_EVER = Decimal(0), Decimal("0.5"), Decimal(1), Decimal("Infinity")

Row = dict[str, Decimal]  # a number for each name


def number(given: float) -> Decimal:
    """The double that a number in a file stands for."""
    if not math.isfinite(given):
        raise ValueError(f"{given} is not a finite number")
    return Decimal(float(given))


def total(terms: Iterable[Decimal]) -> Decimal:
    return sum(terms, ZERO)


def merged(*lists: Iterable[Decimal]) -> list[Decimal]:
    """All the times in order, each once."""
    return [time for time, _ in groupby(sorted(chain(*lists)))]
