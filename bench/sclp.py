"""Times a working copy of IBM's SCLPsolver on a model file, as a whole process.

    python3 bench/sclp.py COPY MODEL [--python INTERPRETER] [--time-limit SECONDS]

COPY is the folder of a checkout whose Cython modules have been built, and INTERPRETER one that can
import them. The model must be a processing model in JSON with a horizon and constant data.
"""

from __future__ import annotations

import argparse
import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

TIME_LIMIT = "time limit"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Timing:
    """How long the process took, and the cost that it found or why it found none."""

    seconds: float
    cost: float | None = None
    failure: str = ""


def source_folder(copy: Path) -> Path:
    """The folder of the checkout that holds SCLP.py."""
    for folder in (copy, copy / "SCLPsolver"):
        if (folder / "SCLP.py").is_file():
            return folder.resolve()
    raise FileNotFoundError(f"{copy} is not a copy of SCLPsolver: it has no SCLP.py")


def run(copy: Path, model: Path, python: str = sys.executable, time_limit: float = 600) -> Timing:
    """Solves the model in a new process, on one thread."""
    command = [python, str(Path(__file__).resolve()), str(source_folder(copy))]
    command += [str(model.resolve()), "--in-process"]
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        try:
            done = subprocess.run(
                command,
                cwd=scratch,
                env=os.environ | ONE_THREAD,
                capture_output=True,
                text=True,
                timeout=time_limit,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return Timing(time.perf_counter() - start, failure=TIME_LIMIT)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        lines = done.stderr.strip().splitlines()
        return Timing(seconds, failure=lines[-1] if lines else f"exit code {done.returncode}")
    return Timing(seconds, cost=float(done.stdout.splitlines()[-1]))


def amounts(value: str | dict[str, float]) -> dict[str, float]:
    return {value: 1.0} if isinstance(value, str) else value


def solve_here(folder: Path, path: Path) -> float:
    """The optimal cost. SCLPsolver maximises what is saved against doing nothing."""
    model = json.loads(path.read_text())
    if model.get("kind") != "processing" or "horizon" not in model:
        raise SystemExit("it takes only processing models with a horizon")
    sys.path.insert(0, str(folder))
    np: Any = importlib.import_module("numpy")
    sclp: Any = importlib.import_module("SCLP")

    def vector(items: str, key: str, default: float) -> Any:
        return np.array([item.get(key, default) for item in model[items]], dtype=float)

    buffers = {item["name"]: k for k, item in enumerate(model["buffers"])}
    resources = {item["name"]: i for i, item in enumerate(model["resources"])}
    takes = np.zeros((len(buffers), len(model["activities"])))
    uses = np.zeros((len(resources), len(model["activities"])))
    for j, activity in enumerate(model["activities"]):
        for sign, key in ((1, "from"), (-1, "to")):
            moved = amounts(activity.get(key, {}))
            takes[[buffers[name] for name in moved], j] += sign * np.array(list(moved.values()))
        for name, duration in activity.get("uses", {}).items():
            uses[resources[name], j] = duration

    horizon = float(model["horizon"])
    holding = vector("buffers", "holding_cost", 1)
    initial = vector("buffers", "initial", 0)
    arrivals = vector("buffers", "arrival_rate", 0)
    solution, _, _, status = sclp.SCLP(
        takes,
        uses,
        np.empty((len(buffers), 0)),
        arrivals,
        vector("resources", "capacity", 1),
        holding @ takes,
        np.empty(0),
        initial,
        -vector("activities", "cost", 0),
        horizon,
        sclp.SCLP_settings(find_alt_line=False, memory_management=False, suppress_printing=True),
    )
    if status != 0:
        raise SystemExit(f"it gave up with status {status}")
    saved = solution.get_final_solution(False)[6]
    return float(holding @ initial * horizon + holding @ arrivals * horizon**2 / 2 - saved)


def main() -> int:
    parser = argparse.ArgumentParser(description="Time SCLPsolver on a model file.")
    parser.add_argument("copy", type=Path, help="a built checkout of SCLPsolver")
    parser.add_argument("model", type=Path)
    parser.add_argument("--python", default=sys.executable, help="the interpreter that runs it")
    parser.add_argument("--time-limit", type=float, default=600, metavar="SECONDS")
    parser.add_argument("--in-process", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    try:
        if arguments.in_process:
            print(solve_here(source_folder(arguments.copy), arguments.model))
            return 0
        timing = run(arguments.copy, arguments.model, arguments.python, arguments.time_limit)
    except OSError as error:
        parser.error(str(error))
    print(json.dumps(asdict(timing)))
    return 1 if timing.failure else 0


if __name__ == "__main__":
    sys.exit(main())
