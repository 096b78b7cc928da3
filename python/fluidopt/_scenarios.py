"""Turns a row of a study into a job that any process can run, and runs it."""

from __future__ import annotations

import hashlib
import inspect
import json
import math
import threading
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, TypeAlias

from . import _core
from ._core import InputError
from ._fingerprint import fingerprint
from ._model import Model
from ._plain import plain
from ._scheduling import schedule
from ._simulation import simulate
from ._solving import solve

Row: TypeAlias = dict[str, Any]
Task: TypeAlias = str | Callable[..., Mapping[str, Any]]

#: Each task's function, and the attributes of its result that become columns.
_TASKS: dict[str, tuple[Callable[..., Any], tuple[str, ...]]] = {
    "solve": (solve, ("status", "cost", "lower_bound", "gap", "empty_at", "message")),
    "schedule": (schedule, ("status", "cost", "makespan", "lower_bound", "gap")),
    "simulate": (simulate, ("status", "mean_cost", "half_width", "stable", "warning")),
}


def index_names(scenarios: Any) -> list[Any]:
    """Those levels of a DataFrame's index that have a name, and are no column too."""
    if not hasattr(scenarios, "to_dict"):
        return []
    return [n for n in scenarios.index.names if n is not None and n not in scenarios.columns]


def scenario_rows(scenarios: Any) -> list[Row]:
    """The rows of a DataFrame, of a mapping of columns or of a list, without their empty cells."""
    if hasattr(scenarios, "to_dict"):
        named = index_names(scenarios)
        scenarios = (scenarios.reset_index(named) if named else scenarios).to_dict("records")
    elif isinstance(scenarios, Mapping):
        cells = zip(*scenarios.values(), strict=True)
        scenarios = [dict(zip(scenarios, values, strict=True)) for values in cells]

    def is_empty(value: Any) -> bool:
        is_missing = type(value).__name__ in ("NoneType", "NAType", "NaTType")  # pandas' own
        return is_missing or (isinstance(value, float) and math.isnan(value))

    return [{key: v for key, v in plain(row).items() if not is_empty(v)} for row in scenarios]


class Job:
    """One model with what to do to it."""

    def __init__(self, model: Model, task: Task, options: Row) -> None:
        self.model = model
        self.task = task
        self.options = options

    def key(self, task_identity: str) -> str:
        """Equal jobs have the same."""
        identity = [_core.__version__, self.model.to_json(), task_identity, self.options]
        text = json.dumps(identity, sort_keys=True, default=fingerprint)
        return hashlib.sha256(text.encode()).hexdigest()

    def run(self, stop: threading.Event | None = None) -> Row:
        """The result's columns."""
        if not isinstance(self.task, str):
            row: Row = json.loads(json.dumps(plain(dict(self.task(self.model, **self.options)))))
            return row
        function, columns = _TASKS[self.task]
        # Scenarios run side by side, and one thread each gives the same numbers on any machine.
        result = function(self.model, **{"threads": 1, **self.options}, stop=stop)
        if self.task == "solve" and result.objective == "makespan":
            columns = (columns[0], "makespan", *columns[1:])
        has_plan = self.task != "solve" or math.isfinite(result.cost)
        return {c: getattr(result, c) if has_plan or c != "empty_at" else None for c in columns}


class Study:
    """Knows whether each column changes the model, is an option of the task, or is a label."""

    def __init__(
        self,
        model: Model | Callable[..., Model],
        task: Task,
        options: Row,
        columns: Iterable[str],
        index: Container[str],
    ) -> None:
        """A column of the `index` that means nothing else is a label."""
        if isinstance(task, str) and task not in _TASKS:
            raise InputError(f"task is '{task}' but must be {', '.join(_TASKS)} or a function")
        if not callable(model):
            Model.validate(model)
        self._model, self._task, self._options = model, task, plain(options)
        function = _TASKS[task][0] if isinstance(task, str) else task
        self._changes, self._arguments, self._task_columns = [], [], []
        for column in columns:
            if callable(model) and _takes(model, column):
                self._arguments.append(column)
            elif column == "horizon" or "." in column:
                self._changes.append(column)
            elif column != "name" and (column not in index or _names(function, column)):
                self._task_columns.append(column)
        for option in [*options, *self._task_columns]:
            if option in ("model", "stop") or not _takes(function, option):
                raise InputError(
                    f"'{option}' is neither an option of the task nor a change to the model, "
                    "such as 'horizon' or 'resources.NAME.capacity'"
                )

    def job(self, scenario: Row) -> Job:
        """Raises whatever building or changing the model raises."""

        def cells(columns: list[str]) -> Row:
            return {column: _whole(scenario[column]) for column in columns if column in scenario}

        model = self._model(**cells(self._arguments)) if callable(self._model) else self._model
        changed = model.with_changes(cells(self._changes))
        return Job(changed, self._task, self._options | cells(self._task_columns))


def _takes(function: Callable[..., Any], name: str) -> bool:
    try:
        inspect.signature(function).bind_partial(**{name: None})
    except TypeError:
        return False
    return "." not in name


def _names(function: Callable[..., Any], name: str) -> bool:
    """Whether it is an option in its own right, and not just one of any."""
    return name not in ("model", "stop") and name in inspect.signature(function).parameters


def _whole(value: Any) -> Any:
    """pandas makes floats of the whole numbers in a column that has gaps."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
