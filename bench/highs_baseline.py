"""The baseline: the time-expanded LP on a given grid, solved by HiGHS."""

import contextlib
import functools
import json
import multiprocessing
import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]
#: Makes an LP in the process that solves it.
Build = Callable[[], highspy.HighsLp]
TOLERANCE = 1e-5
#: A baseline is stopped at this many times our time.
PATIENCE = 30


@dataclass
class Lowered:
    initial: Array
    holding_cost: Array
    arrivals: Array
    capacity: Array
    cost: Array
    takes: sparse.csc_array
    uses: sparse.csc_array
    must_drain: bool


@dataclass
class Run:
    method: str
    seconds: float
    cost: float | None
    """None if the run was stopped at `seconds`, or failed."""

    def cells(self, our_seconds: float) -> list[str]:
        """Its seconds and the ratio to ours, as a table shows them."""
        ratio = f"{self.seconds / our_seconds:.1f}"
        if self.cost is None:
            return [f"> {self.seconds:.3g}", f"> {ratio}"]
        return [f"{self.seconds:.3g} ({self.method})", ratio]


def read_lowered(program: Path, model: Path) -> Lowered:
    data = json.loads(subprocess.run([program, model], check=True, capture_output=True).stdout)
    vectors = [
        np.array(data[key], dtype=float)
        for key in ("initial", "holding_cost", "arrivals", "capacity", "cost")
    ]
    initial, holding_cost, arrivals, capacity, cost = vectors

    def matrix(key: str, height: int) -> sparse.csc_array:
        rows, columns, values = data[key]
        return sparse.csc_array((values, (rows, columns)), shape=(height, len(cost)), dtype=float)

    takes, uses = matrix("takes", len(initial)), matrix("uses", len(capacity))
    return Lowered(initial, holding_cost, arrivals, capacity, cost, takes, uses, data["must_drain"])


def expand(model: Lowered, times: Array) -> highspy.HighsLp:
    """Amounts and end levels for each interval."""
    lengths = np.diff(times)
    count, buffers = len(lengths), len(model.initial)
    stages = sparse.eye_array(count)
    differences = sparse.kron(stages - sparse.eye_array(count, k=-1), sparse.eye_array(buffers))
    matrix = sparse.block_array(
        [
            [sparse.kron(stages, model.takes, format="csc"), differences],
            [sparse.kron(stages, model.uses, format="csc"), None],
        ],
        format="csc",
    )
    matrix.eliminate_zeros()
    inflow = np.kron(lengths, model.arrivals)
    inflow[:buffers] += model.initial
    available = np.kron(lengths, model.capacity)
    weights = (lengths + np.append(lengths[1:], 0)) / 2
    upper = np.full(matrix.shape[1], highspy.kHighsInf)
    if model.must_drain:
        upper[-buffers:] = 0

    costs = np.append(np.tile(model.cost, count), np.kron(weights, model.holding_cost))
    least = np.append(inflow, np.full(len(available), -highspy.kHighsInf))
    lp = program(matrix, costs, upper, least, np.append(inflow, available))
    lp.offset_ = float(model.holding_cost @ model.initial) * lengths[0] / 2
    return lp


def program(
    matrix: sparse.csc_array, costs: Array, upper: Array, row_lower: Array, row_upper: Array
) -> highspy.HighsLp:
    """Its columns are not negative."""
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = costs, np.zeros(len(costs)), upper
    lp.row_lower_, lp.row_upper_ = row_lower, row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp


def _solve(build: Build, method: str, pipe: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS prints its banner whatever it is told.
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.setOptionValue("solver", method) != highspy.HighsStatus.kOk:
        raise RuntimeError(f"this HiGHS has no method {method}")
    highs.setOptionValue("run_crossover", "off")
    for name in ("ipm_optimality", "primal_feasibility", "dual_feasibility"):
        highs.setOptionValue(f"{name}_tolerance", TOLERANCE)
    highs.passModel(build())
    pipe.send("ready")
    pipe.recv()
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    # Without crossover HiGHS may call a converged run "unknown"; the caller checks the cost.
    finished = highs.getSolution().value_valid
    pipe.send(Run(method, seconds, highs.getInfo().objective_function_value if finished else None))


def race(build: Build, methods: tuple[str, ...], limit: float, least_cost: float) -> Run:
    """The first method to end at a cost not below a proven bound. Only HiGHS's run is timed."""
    pipes: list[Connection] = []
    processes = []
    try:
        for method in methods:
            ours, theirs = multiprocessing.Pipe()
            processes.append(multiprocessing.Process(target=_solve, args=(build, method, theirs)))
            processes[-1].start()
            theirs.close()
            ours.recv()
            pipes.append(ours)
        for pipe in pipes:
            pipe.send("go")
        deadline = time.perf_counter() + limit
        while pipes and wait(pipes, max(0, deadline - time.perf_counter())):
            pipe = next(pipe for pipe in pipes if pipe.poll())
            pipes.remove(pipe)
            with contextlib.suppress(EOFError):  # Killed for want of memory.
                run: Run = pipe.recv()
                if run.cost is not None and run.cost >= least_cost * (1 - 10 * TOLERANCE):
                    return run
        return Run("none", limit, None)
    finally:
        for process in processes:
            process.kill()
            process.join()


def fastest(build: Build, limit: float, least_cost: float) -> Run:
    """The two serial methods run side by side, a core each; then HiPO has all cores."""
    serial = race(build, ("ipx", "simplex"), limit, least_cost)
    parallel = race(build, ("hipo",), serial.seconds, least_cost)
    return serial if parallel.cost is None else parallel


def best_method(model: Lowered, times: Array, limit: float, least_cost: float) -> Run:
    return fastest(functools.partial(expand, model, times), limit, least_cost)


def by_hand(model: Lowered, end: float, bracket: tuple[float, float], limit: float) -> str:
    """Doubles an even grid until its cost is within 0.1% of the top of the optimum's bracket."""
    spent, intervals = 0.0, 8
    while True:
        run = best_method(model, np.linspace(0, end, intervals + 1), limit - spent, bracket[0])
        spent += run.seconds
        if run.cost is None:
            return f"> {limit:.3g} s (at {intervals})"
        if run.cost <= 1.001 * bracket[1]:
            return f"{spent:.3g} s ({intervals})"
        intervals *= 2
