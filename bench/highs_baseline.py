"""The baseline: the time-expanded LP on a given grid, solved by HiGHS."""

import json
import multiprocessing
import subprocess
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]
METHODS = ("ipx", "hipo", "simplex")
TOLERANCE = 1e-5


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
    """Amounts and end levels for each interval; a resource of one activity is a plain row too."""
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

    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.offset_ = float(model.holding_cost @ model.initial) * lengths[0] / 2
    lp.col_cost_ = np.append(np.tile(model.cost, count), np.kron(weights, model.holding_cost))
    lp.col_lower_, lp.col_upper_ = np.zeros(matrix.shape[1]), upper
    lp.row_lower_ = np.append(inflow, np.full(len(available), -highspy.kHighsInf))
    lp.row_upper_ = np.append(inflow, available)
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp


def _solve(model: Lowered, times: Array, method: str, pipe: Connection) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("log_to_console", False)
    if highs.setOptionValue("solver", method) != highspy.HighsStatus.kOk:
        raise RuntimeError(f"this HiGHS has no method {method}")
    highs.setOptionValue("run_crossover", "off")
    for name in ("ipm_optimality", "primal_feasibility", "dual_feasibility"):
        highs.setOptionValue(f"{name}_tolerance", TOLERANCE)
    highs.passModel(expand(model, times))
    pipe.send("ready")
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    # Without crossover HiGHS may call a converged run "unknown"; the caller checks the cost.
    finished = highs.getSolution().value_valid
    pipe.send(Run(method, seconds, highs.getInfo().objective_function_value if finished else None))


def run_method(model: Lowered, times: Array, method: str, limit: float) -> Run:
    """Times HiGHS's run alone, in a process that can be stopped in any phase."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=_solve, args=(model, times, method, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        result: Run = ours.recv() if ours.poll(limit) else Run(method, limit, None)
        return result
    finally:
        process.kill()
        process.join()


def best_method(model: Lowered, times: Array, limit: float, least_cost: float) -> Run:
    """The quickest method whose cost is not below a proven bound, each stopped at the best so far."""
    best = Run("none", limit, None)
    for method in METHODS:
        run = run_method(model, times, method, best.seconds)
        if run.cost is not None and run.cost >= least_cost * (1 - 10 * TOLERANCE):
            best = min(best, run, key=lambda candidate: candidate.seconds)
    return best
