"""Turns what Python users pass (NumPy values, tuples, infinity) into the data of a JSON file."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any


def plain(value: Any, *, finite: bool = False) -> Any:
    """A copy made of dicts, lists, strings and Python numbers.

    With `finite`, the numbers that JSON lacks become words, which the model reader then judges.
    """
    if finite and isinstance(value, float) and not math.isfinite(value):
        return "unlimited" if value > 0 else str(value)
    if type(value) in (float, int, str):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item, finite=finite) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, finite=finite) for item in value]
    return plain(value.tolist(), finite=finite) if hasattr(value, "tolist") else value
