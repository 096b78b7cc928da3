"""The extension module, which mirrors the C++ API. Use the package's own names instead."""

import os
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Path: TypeAlias = str | os.PathLike[str]
_Array: TypeAlias = NDArray[np.float64]
_Series: TypeAlias = dict[str, _Array]
_Amounts: TypeAlias = list[tuple[str, float]]

__version__: str

class InputError(ValueError): ...

class Stop:
    def request(self) -> None: ...

class Model:
    horizon: float | None
    def to_json(self) -> str: ...

def parse_model(json: str, /) -> Model: ...
def write_file(path: _Path, content: str, /) -> None: ...
def read_model(path: _Path, /) -> tuple[Model, list[str]]: ...
def import_case(
    path: _Path, time_unit: str, start: str, date_order: str, decimal_mark: str, /
) -> tuple[Model, list[str]]: ...
def write_case_template(path: _Path, /) -> None: ...
def import_routes(path: _Path, decimal_mark: str, sheet: str, /) -> tuple[Model, list[str]]: ...
def import_jobshop(
    path: _Path, instance: str, flexible: bool | None
) -> tuple[Model, list[str]]: ...
def import_tntp(
    files: Sequence[_Path],
    exits: Sequence[int],
    hours_per_time_unit: float | None,
    hours_per_capacity_unit: float | None,
    capacity_per_lane: bool | None,
    travel_times: bool,
) -> tuple[Model, list[str]]: ...
def import_smt2020(
    folder: _Path, process_times: bool, losses: bool, /
) -> tuple[Model, list[str]]: ...
def seconds_in(unit: str, /) -> float: ...
def unit_for(model: Model, length: float, /) -> str: ...
def moment(model: Model, time: float, /) -> str: ...
def duration(model: Model, length: float, /) -> str: ...
def available_threads() -> int: ...

class Solution:
    status: str
    method: str
    message: str
    objective: str
    cost: float
    makespan: float | None
    lower_bound: float
    gap: float
    seconds: float
    iterations: int
    has_plan: bool
    def plan(self) -> tuple[_Array, _Series, _Series] | None: ...
    def certificate(self) -> tuple[_Array, _Series, _Series, _Series, _Series] | None: ...

def read_solution(path: _Path, /) -> Solution: ...
def with_own_times(solution: Solution, /) -> Solution: ...
def routes(model: Model, solution: Solution, /) -> list[tuple[Any, ...]]: ...
def timeline(model: Model, solution: Solution, /) -> dict[str, Any]: ...
def table_items(model: Model, solution: Solution, /) -> tuple[list[str], list[str], list[int]]: ...
def solution_json(model: Model, solution: Solution, /) -> str: ...
def solution_csv(model: Model, solution: Solution, /) -> str: ...
def solution_report(model: Model, solution: Solution, /) -> str: ...

class OrderBook:
    def orders(self) -> dict[str, list[Any]]: ...
    def products(self) -> dict[str, list[Any]]: ...
    def cost_of_one_more(self, buffer: str, due: Sequence[float], /) -> _Array: ...

def order_book(model: Model, solution: Solution, /) -> OrderBook: ...

class Progress:
    seconds: float
    iterations: int
    intervals: int
    cost: float
    lower_bound: float

class SolveOptions:
    objective: str
    method: str
    gap: float
    epsilon: float | None
    delta: float | None
    max_pieces: int | None
    time_limit: float | None
    threads: int
    def connect(self, stop: Stop, progress: Callable[[Progress], None] | None) -> None: ...

def solve(model: Model, options: SolveOptions, /) -> Solution: ...

class Solver:
    def __init__(self, model: Model, /) -> None: ...
    def take_levels_of(self, model: Model, /) -> None: ...
    def solve(self, options: SolveOptions, /) -> Solution: ...

class Verdict:
    valid: bool
    violation: str
    cost: float
    lower_bound: float
    gap: float
    makespan: float | None

def verify(model: Model, solution: Solution, /) -> Verdict: ...

class ScheduleProgress:
    seconds: float
    schedules: int
    value: float
    lower_bound: float

class ScheduleOptions:
    copies: int
    objective: str
    rule: str
    effort: float
    time_limit: float | None
    threads: int
    def connect(self, stop: Stop, progress: Callable[[ScheduleProgress], None] | None) -> None: ...

class Schedule:
    status: str
    objective: str
    cost: float
    makespan: float
    lower_bound: float
    gap: float
    def jobs(self) -> list[str]: ...
    def steps(self) -> list[list[str]]: ...
    def machines(self) -> list[str]: ...
    def operations(self) -> dict[str, NDArray[Any]]: ...

def schedule(model: Model, options: ScheduleOptions, /) -> Schedule: ...
def verify_schedule(model: Model, schedule: Schedule, /) -> Verdict: ...
def schedule_report(model: Model, schedule: Schedule, /) -> str: ...

class Service:
    service_times: str
    shape: float
    preemptive: bool

class PolicyOptions:
    service: Service
    review_period: float
    safety_stock: float | None
    tuning_effort: float
    interpolate: bool
    seed: int
    threads: int
    def connect(self, stop: Stop, progress: Callable[[float], None] | None) -> None: ...

class Instruction:
    resource: str
    priorities: list[str]
    machines: _Amounts

class Policy:
    def __init__(self, model: Model, options: PolicyOptions, /) -> None: ...
    def review(self, levels: _Amounts, /) -> list[Instruction]: ...
    def safety_stocks(self) -> _Amounts: ...

class SimulationProgress:
    seconds: float
    policy: str
    prepared: float
    mean_cost: float
    half_width: float

class SimulateOptions:
    service: Service
    review_period: float
    safety_stock: float | None
    tuning_effort: float
    interpolate: bool
    seed: int
    threads: int
    precision: float
    replications: int
    time_limit: float | None
    def set_policies(self, words: Sequence[str], /) -> None: ...
    def connect(
        self, stop: Stop, progress: Callable[[SimulationProgress], None] | None
    ) -> None: ...

def simulate(model: Model, options: SimulateOptions, /) -> tuple[str, list[dict[str, Any]]]: ...
