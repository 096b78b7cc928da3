"""A model as a stochastic queueing network: the review policy and the simulator."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from . import _core
from ._core import SimulationProgress
from ._display import facts_html
from ._model import Model, compiled, wrap_model
from ._running import Interrupted, Options, configured, run


@dataclass(frozen=True)
class Instruction:
    """What a resource should do until the next review."""

    #: Empty for a choice among activities that take no time.
    resource: str
    #: Serve the first of these activities that has a job waiting; leave the others undone.
    priorities: list[str]
    #: What that means at the levels given: how many machines work on each activity.
    machines: dict[str, float]


class Policy:
    """Tells each resource of a live system what to do, from the present levels.

    Making one solves the fluid problem and tunes the safety stocks, which takes seconds. `progress`
    is called with the share of that work that is done. The options are those of `simulate`.

    A pickled policy holds the model and the options, and loading it does that work again.
    """

    def __init__(
        self,
        model: Model,
        *,
        service_times: str | None = None,
        shape: float | None = None,
        preemptive: bool | None = None,
        review_period: float | None = None,
        safety_stock: float | None = None,
        tuning_effort: float | None = None,
        interpolate: bool | None = None,
        seed: int | None = None,
        threads: int | None = None,
        progress: Callable[[float], object] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        native = compiled(model)
        values: dict[str, Any] = {
            "service_times": service_times,
            "shape": shape,
            "preemptive": preemptive,
            "review_period": review_period,
            "safety_stock": safety_stock,
            "tuning_effort": tuning_effort,
            "interpolate": interpolate,
            "seed": seed,
            "threads": threads,
        }
        options = _with_service(_core.PolicyOptions(), values)
        self._recipe = native, values
        self._lock = threading.Lock()

        def prepare() -> Policy:
            self._native = _core.Policy(native, options)
            return self

        run(prepare, options, progress, stop)

    def review(self, levels: Mapping[str, float]) -> list[Instruction]:
        """An instruction for each resource, given the jobs in each buffer with those in service.

        A buffer that is left out is empty.
        """
        with self._lock:
            given = self._native.review([(name, float(jobs)) for name, jobs in levels.items()])
        return [Instruction(i.resource, i.priorities, dict(i.machines)) for i in given]

    @property
    def safety_stocks(self) -> dict[str, float]:
        """Per resource, the jobs below which those that feed it begin to come to its help."""
        with self._lock:
            return dict(self._native.safety_stocks())

    def __reduce__(self) -> tuple[Any, ...]:
        native, options = self._recipe
        return partial(Policy, **options), (wrap_model(native),)


@dataclass(frozen=True)
class Simulation:
    """Long-run means under one policy. Each half-width is that of a 95% interval."""

    #: "solved", "time_limit" or "interrupted".
    status: str
    policy: str
    #: Holding cost per unit of time.
    mean_cost: float
    half_width: float
    #: If not, the means are only those of the time simulated, and `warning` names the queue.
    stable: bool
    warning: str = field(repr=False)
    #: In `compare`, this policy's mean cost less the first one's, run by run.
    difference: float = field(repr=False)
    difference_half_width: float = field(repr=False)
    #: Per unit of time; not part of `mean_cost`.
    activity_cost: float = field(repr=False)
    mean_levels: dict[str, float] = field(repr=False)
    utilisation: dict[str, float] = field(repr=False)
    #: The time left out at the start of each replication, and the time at which it ended.
    warm_up: float = field(repr=False)
    length: float = field(repr=False)
    events: int = field(repr=False)

    def _repr_html_(self) -> str:
        facts = {"status": self.status, "cost": f"{self.mean_cost:.4g} ± {self.half_width:.2g}"}
        warning = {"warning": self.warning} if self.warning else {}
        return facts_html(f"Simulation under {self.policy}", facts | warning)


def simulate(
    model: Model,
    policy: str = "fluid",
    *,
    seed: int | None = None,
    precision: float | None = None,
    replications: int | None = None,
    service_times: str | None = None,
    shape: float | None = None,
    preemptive: bool | None = None,
    review_period: float | None = None,
    safety_stock: float | None = None,
    tuning_effort: float | None = None,
    interpolate: bool | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[SimulationProgress], object] | None = None,
    stop: threading.Event | None = None,
) -> Simulation:
    """Simulates the model with Poisson arrivals and random routing.

    Args:
        policy: "fluid", "fifo", "lbfs", "cmu" or "maxweight".
        precision: Run until the half-width is at most this share of the mean; 0.02 by default.
        service_times: "exponential" (the default), "fixed", or "gamma" with `shape`.
        preemptive: Whether a job may be put aside; true by default.
        review_period: The fluid policy's time between reviews; by default it reviews at each event.
        safety_stock: Its safety stock in jobs per resource; tuned by default.
        tuning_effort: Scales that tuning; at 0 there is none.
        interpolate: Whether it may interpolate between earlier fluid solutions; true by default.

    The other options and the exceptions are those of `solve`.
    """
    try:
        return compare(
            model,
            [policy],
            seed=seed,
            precision=precision,
            replications=replications,
            service_times=service_times,
            shape=shape,
            preemptive=preemptive,
            review_period=review_period,
            safety_stock=safety_stock,
            tuning_effort=tuning_effort,
            interpolate=interpolate,
            time_limit=time_limit,
            threads=threads,
            progress=progress,
            stop=stop,
        )[policy]
    except Interrupted as interrupt:
        interrupt.result = (interrupt.result or {}).get(policy)
        raise


def compare(
    model: Model,
    policies: Sequence[str],
    *,
    progress: Callable[[SimulationProgress], object] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> dict[str, Simulation]:
    """Simulates several policies on the same random numbers, with the options of `simulate`."""
    native = compiled(model)
    chosen = _with_service(_core.SimulateOptions(), options)
    chosen.set_policies(list(policies))

    def call() -> dict[str, Simulation]:
        status, results = _core.simulate(native, chosen)
        for result in results:
            result.update({key: dict(result[key]) for key in ("mean_levels", "utilisation")})
        return {result["policy"]: Simulation(status, **result) for result in results}

    return run(call, chosen, progress, stop)


def _with_service(options: Options, values: Mapping[str, Any]) -> Options:
    """Like `configured`, for options of which three belong to their `service`."""
    rest = dict(values)
    service = {key: rest.pop(key, None) for key in ("service_times", "shape", "preemptive")}
    return configured(options, rest | {"service": configured(_core.Service(), service)})
