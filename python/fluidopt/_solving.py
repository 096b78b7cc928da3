"""Solving, solving again, and checking."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _core
from ._core import Progress
from ._model import Model, Path, PerCommodity, compiled, wrap_model
from ._running import configured, run
from ._scheduling import Schedule
from ._solution import Solution


def solve(
    model: Model,
    *,
    objective: str | None = None,
    gap: float | None = None,
    method: str | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    max_pieces: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Solution:
    """Finds a plan and a proof of its gap. An infeasible model is a status, not an exception.

    Args:
        objective: "holding", the model's cost (the default), or "makespan", the time by which
            everything is done. The bound and the gap are then on that time, and no horizon counts.
        gap: The relative gap at which to stop; 1e-3 by default.
        method: "auto" (the default), "adaptive", "exact", "routes", "evacuation", "tolls",
            "orders", "shops" or "geometric".
        epsilon: With `delta`, the guarantee of the geometric method.
        max_pieces: The most intervals that the plan may have.
        time_limit: Seconds after which the best plan so far is returned.
        threads: By default, as many as the process may use.
        progress: Called now and then, on the calling thread.
        stop: Setting it ends the solve with the status "interrupted".

    Raises:
        InputError: The model or an option cannot be used.
        Interrupted: Ctrl-C was pressed. Its `result` is the best solution so far.
    """
    native = compiled(model)
    values = {
        "objective": objective,
        "gap": gap,
        "method": method,
        "epsilon": epsilon,
        "delta": delta,
        "max_pieces": max_pieces,
        "time_limit": time_limit,
        "threads": threads,
    }
    options = configured(_core.SolveOptions(), values)
    return run(lambda: Solution(native, _core.solve(native, options)), options, progress, stop)


class Solver:
    """Solves one model again and again as its levels change, each time from the last answer."""

    def __init__(self, model: Model) -> None:
        self._model = compiled(model)
        self._native = _core.Solver(self._model)
        self._lock = threading.Lock()

    @property
    def model(self) -> Model:
        """The model with its present levels."""
        return wrap_model(self._model)

    def set_initial(self, levels: Mapping[str, PerCommodity]) -> None:
        """Sets the initial level of each buffer named, or the supply of each node."""
        with self._lock:
            model = self.model
            key = "nodes.{}.supply" if model.kind == "network" else "buffers.{}.initial"
            changes = {key.format(name): level for name, level in levels.items()}
            changed = compiled(model.with_changes(changes))
            self._native.take_levels_of(changed)
            self._model = changed

    def solve(
        self,
        *,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **options: Any,
    ) -> Solution:
        """Like `fluidopt.solve`, with the same options."""
        chosen = configured(_core.SolveOptions(), options)

        def call() -> Solution:
            with self._lock:
                return Solution(self._model, self._native.solve(chosen))

        return run(call, chosen, progress, stop)


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true if the solution is valid."""

    valid: bool
    #: The first rule that is broken, in the model's names.
    violation: str
    #: These three are recomputed from the plan and the prices.
    cost: float
    lower_bound: float
    gap: float
    #: When the plan is done, if that is the objective of a solution. The bound is then on it.
    makespan: float | None = None

    def __bool__(self) -> bool:
        return self.valid


def verify(model: Model, solution: Solution | Schedule) -> Verdict:
    """Replays a plan or a schedule on the model, evaluates its prices, and checks its claims."""
    if isinstance(solution, Schedule):
        found = _core.verify_schedule(compiled(model), solution._native)
    else:
        found = _core.verify(compiled(model), solution._native)
    figures = found.cost, found.lower_bound, found.gap, found.makespan
    return Verdict(found.valid, found.violation, *figures)


def read_solution(model: Model, path: Path) -> Solution:
    """Reads a solution file of the model without judging it; that is what `verify` does."""
    return Solution(compiled(model), _core.read_solution(path))
