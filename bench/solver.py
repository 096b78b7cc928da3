"""Measures the solver, and prints the tables of docs/benchmarks.md."""

import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import cities
import families
import highs_baseline as highs
import order_grid
import sclp
import stops
import timed
from command import BUILD, header, public_data, row, solve

ADAPTIVE = ("--method", "adaptive")

#: What runs where there is no folder of public models.
GENERATED: dict[str, Callable[[], families.Model]] = {
    "shop-25x12": lambda: families.shop(25, 12, 7),
    "line-250": lambda: families.line(250, 9, 7),
    "dense-70": lambda: families.dense(70, 6, 7),
    "roads-18x18": lambda: families.roads(18, 7),
    "shop-100x20": lambda: families.shop(100, 20, 7),
    "line-1000": lambda: families.line(1000, 50, 7),
    "dense-400": lambda: families.dense(400, 40, 7),
}


@dataclass
class Settings:
    data: Path | None
    tntp: Path | None
    models: list[str]
    brackets: dict[str, tuple[float, float]]
    most_seconds: float
    scratch: Path
    sclp: Path | None
    sclp_python: str
    baseline: Path | None
    products: list[int]

    def file(self, name: str, stand_in: str = "") -> Path:
        """The folder's model, or else the generated one of this name or that of its stand-in."""
        if self.data and (path := self.data / f"{name}.json").exists():
            return path
        name = stand_in or name
        if not (make := (GENERATED | cities.GENERATED).get(name)):
            raise SystemExit(f"no such model: {name}")
        return self.save(name, make())

    def save(self, name: str, model: families.Model) -> Path:
        path = self.scratch / f"{name}.json"
        path.write_text(json.dumps(model))
        return path


def compare(files: list[Path], settings: Settings) -> None:
    columns = ("buffers", "seconds", "MB", "intervals", "gap", "Gflop/s", "HiGHS seconds", "ratio")
    header("Against HiGHS on our final grid", "model", *columns)
    ratios = []
    for file in files:
        ours = solve(file, *ADAPTIVE)
        bound, cost = ours.solution["lower_bound"], ours.solution["cost"]
        low, high = settings.brackets.get(file.stem, (bound, cost))
        if not ours.solved or bound > high or cost < low:
            raise SystemExit(f"{file.stem}: [{bound}, {cost}] is not solved, or misses {low, high}")
        model = highs.read_lowered(BUILD / "fluidopt_lowered", file)
        limit = min(highs.PATIENCE * ours.seconds, settings.most_seconds)
        theirs = highs.best_method(model, np.array(ours.grid), limit, bound)
        row(
            file.stem,
            len(model.initial),
            f"{ours.seconds:.3g}",
            f"{ours.megabytes:.0f}",
            len(ours.grid) - 1,
            f"{ours.solution['gap']:.1e}",
            f"{ours.factor_rate:.0f}",
            *theirs.cells(ours.seconds),
        )
        if len(model.initial) >= 200:
            ratios.append(theirs.seconds / ours.seconds)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\n{len(ratios)} models of 200 buffers or more: geometric mean {mean:.1f}")


def speed(settings: Settings) -> None:
    compare([settings.file(name) for name in settings.models], settings)


def unseen(settings: Settings) -> None:
    names = ("shop-25x12", "line-250", "dense-70", "roads-18x18")
    compare([settings.file(name) for name in names], settings)


def public_cities(settings: Settings) -> None:
    cities.table(cities.public(settings.tntp, settings.scratch), settings.most_seconds)


def timed_cities(settings: Settings) -> None:
    files = cities.public(settings.tntp, settings.scratch, "--travel-times")
    timed.cities(files, settings.most_seconds)


def generated_cities(settings: Settings) -> None:
    cities.table([settings.file(name) for name in cities.GENERATED], settings.most_seconds)


def alternatives(settings: Settings) -> None:
    header("Other ways to 0.1%", "model", "adaptive", "even grid in HiGHS", "geometric")
    for name in settings.models:
        file = settings.file(name)
        ours = solve(file, *ADAPTIVE)
        model = highs.read_lowered(BUILD / "fluidopt_lowered", file)
        bracket = settings.brackets.get(name, (ours.solution["lower_bound"], ours.solution["cost"]))
        hand = highs.by_hand(model, ours.grid[-1], bracket, settings.most_seconds)
        guarantee = ("--epsilon", "0.001", "--delta", str(1e-4 * ours.solution["cost"]))
        limit = ("--time-limit", str(settings.most_seconds))
        paper = solve(file, "--method", "geometric", *guarantee, *limit)
        result = paper.solution["status"].replace("time_limit", f"> {settings.most_seconds:.3g} s")
        if paper.solved:
            result = f"{paper.seconds:.3g} s ({len(paper.grid) - 1})"
        row(name, f"{ours.seconds:.3g} s ({len(ours.grid) - 1})", hand, result)


def against_sclp(settings: Settings, copy: Path, file: Path, ours: float) -> list[str]:
    """Its seconds and the ratio. Like HiGHS, it is stopped at 30 times our time."""
    limit = min(max(highs.PATIENCE * ours, 10), settings.most_seconds)
    theirs = sclp.run(copy, file, settings.sclp_python, limit)
    if theirs.failure not in ("", sclp.TIME_LIMIT):
        return ["no answer", ""]
    above = "> " if theirs.failure else ""
    return [f"{above}{theirs.seconds:.3g}", f"{above}{theirs.seconds / ours:.1f}"]


def engines(settings: Settings) -> None:
    peer = ["SCLPsolver", "ratio"] if settings.sclp else []
    header("The engines, seconds", "model", "exact", "MB", "gap", "auto", "adaptive", *peer)
    limit = ("--time-limit", str(settings.most_seconds))
    for name in settings.models:
        file = settings.file(name)
        exact = solve(file, "--method", "exact", "--gap", "1e-9", *limit)
        finished = exact.solved and exact.solution["method"] == "exact"
        cells = ["unfinished", "", ""]
        if finished:
            gap = exact.solution["gap"]
            cells = [f"{exact.seconds:.3g}", f"{exact.megabytes:.0f}", f"{gap:.0e}"]
        automatic = solve(file, *limit)
        cells.append(f"{automatic.seconds:.3g} ({automatic.solution['method']})")
        # Past three times the automatic choice, the adaptive engine has lost.
        most = min(settings.most_seconds, 1 + 3 * automatic.seconds)
        adaptive = solve(file, *ADAPTIVE, "--time-limit", str(most))
        cells.append(f"{adaptive.seconds:.3g}" if adaptive.solved else f"> {most:.2g}")
        if settings.sclp and finished:
            cells += against_sclp(settings, settings.sclp, file, exact.seconds)
        row(name, *cells)


def release(settings: Settings) -> None:
    """The least of a few runs of each build, taken in turn."""
    if settings.baseline is None:
        raise SystemExit("the table `release` needs --baseline")
    header("Against another build, seconds", "model", "this", "baseline", "ratio")
    ratios = []
    for name in settings.models:
        file = settings.file(name)
        ours: list[float] = []
        theirs: list[float] = []
        while len(ours) < 2 or (len(ours) < 15 and sum(ours) < 6):
            for seconds, program in ((ours, BUILD / "fluidopt"), (theirs, settings.baseline)):
                run = solve(file, program=program)
                if not run.solved:
                    raise SystemExit(f"{program} did not solve {name}")
                seconds.append(run.seconds)
        ratios.append(min(ours) / min(theirs))
        row(name, f"{min(ours):.3g}", f"{min(theirs):.3g}", f"{ratios[-1]:.2f}")
    print(f"\n{len(ratios)} models: geometric mean {statistics.geometric_mean(ratios):.2f}")


def dgemm_rate() -> float:
    left, right = np.random.default_rng(0).random((2, 2500, 2500))
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        left @ right
        seconds.append(time.perf_counter() - start)
    return 2 * 2500**3 / min(seconds) / 1e9


def factorisation(settings: Settings) -> None:
    header("Factorisation, Gflop/s", "model", "1 thread", "2 threads", "speed-up", "of dgemm")
    # The dense model's rate is the same on every grid, so a coarse gap measures it.
    for file, gap in (
        (settings.file("mcqn-1000", "dense-400"), "0.9"),
        (settings.file("fab-lvhm", "line-1000"), "1e-3"),
        (settings.file("ta71-wip", "shop-100x20"), "1e-3"),
    ):
        one, two = (
            solve(file, *ADAPTIVE, "--gap", gap, "--threads", threads).factor_rate
            for threads in ("1", "2")
        )
        peak = dgemm_rate()
        rates = (f"{one:.1f}", f"{two:.1f}", f"{two / one:.2f}", f"{two / peak:.0%} of {peak:.0f}")
        row(file.stem, *rates)


def grow(settings: Settings, job_counts: tuple[int, ...]) -> None:
    header("Growth", "model", "seconds", "MB", "intervals", "times the first's time", "and memory")
    file = settings.file("ta71", "shop-100x20")
    base = solve(file, *ADAPTIVE)
    row(file.stem, f"{base.seconds:.3g}", f"{base.megabytes:.0f}", len(base.grid) - 1, 1, 1)
    for jobs in job_counts:
        large = solve(settings.save("large", families.shop(jobs, 20, 7)), *ADAPTIVE)
        row(
            f"{20 * jobs} buffers, {large.solution['status']}",
            f"{large.seconds:.3g}",
            f"{large.megabytes:.0f}",
            len(large.grid) - 1,
            f"{large.seconds / base.seconds:.1f}",
            f"{large.megabytes / base.megabytes:.1f}",
        )


def repeat(settings: Settings) -> None:
    header("Inside one process, ms", "model", "method", "cold", "re-solved", "ratio")
    ten = settings.save("ten buffers", families.line(10, 3, 7))
    for file, method, times in (
        (settings.file("fab-hvlm", "line-1000"), "adaptive", 5),
        (settings.file("ta41", "shop-25x12"), "adaptive", 5),
        (ten, "adaptive", 200),
        (ten, "auto", 200),
    ):
        output = subprocess.check_output([BUILD / "fluidopt_repeat", file, method, str(times)])
        cold, warm = (1e3 * json.loads(output)[key] for key in ("cold", "warm"))
        row(file.stem, method, f"{cold:.3g}", f"{warm:.3g}", f"{cold / warm:.1f}")


def data_folder(name: str) -> Path:
    if not (folder := public_data(name)):
        sys.exit("this table needs FLUIDOPT_DATA")
    return folder


def calendars(settings: Settings) -> None:
    names = ("shifts-together", "shifts-staggered", "hourly-year")
    timed.calendars([data_folder("large") / f"{name}.json" for name in names], settings.scratch)


TABLES: dict[str, Callable[[Settings], None]] = {
    "speed": speed,
    "unseen": unseen,
    "cities": public_cities,
    "generated-cities": generated_cities,
    "timed-cities": timed_cities,
    "delays": lambda _: timed.delays(data_folder("delays")),
    "timed-shops": lambda settings: timed.shops_and_stores(
        data_folder("bench"), data_folder("delays"), settings.scratch, settings.most_seconds
    ),
    "evacuation": lambda _: timed.against_ortools(data_folder("delays") / "padang.json"),
    "calendars": calendars,
    "orders": lambda s: order_grid.table(s.products, s.scratch, s.most_seconds),
    "alternatives": alternatives,
    "engines": engines,
    "release": release,
    "factorisation": factorisation,
    "growth": lambda settings: grow(settings, (1000,)),
    "huge": lambda settings: grow(settings, (5000,)),
    "repeat": repeat,
    "stops": lambda settings: stops.table(settings.scratch),
}


def read_brackets(folder: Path | None) -> dict[str, tuple[float, float]]:
    if not folder or not (reference := folder / "reference.csv").exists():
        return {}
    return {
        line["model"]: (float(line["optimum_at_least"]), float(line["optimum_at_most"]))
        for line in csv.DictReader(reference.read_text().splitlines())
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)}; default: speed")
    parser.add_argument(
        "--data",
        type=Path,
        default=public_data("bench"),
        help="a folder of JSON models; default: $FLUIDOPT_DATA/bench, or else generated models",
    )
    parser.add_argument(
        "--tntp",
        type=Path,
        default=public_data("tntp"),
        help="a folder of road networks, for the cities; default: $FLUIDOPT_DATA/tntp",
    )
    parser.add_argument("--models", nargs="+", help="default: all")
    parser.add_argument(
        "--most-seconds",
        type=float,
        default=3600,
        help="stop a baseline here, even before 30 times our time",
    )
    parser.add_argument("--sclp", type=Path, help="a working copy of SCLPsolver, for `engines`")
    parser.add_argument("--sclp-python", default=sys.executable, help="the Python that runs it")
    parser.add_argument("--baseline", type=Path, help="another build's command, for `release`")
    parser.add_argument(
        "--products", type=int, nargs="+", default=[200], help="the plants' sizes, for `orders`"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"no such table: {', '.join(unknown)}")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is no folder")
    if {"cities", "timed-cities"} & set(arguments.tables) and not arguments.tntp:
        parser.error("the public cities need --tntp; `generated-cities` needs no data")
    brackets = read_brackets(arguments.data)
    in_folder = sorted(arguments.data.glob("*.json")) if arguments.data else []
    with tempfile.TemporaryDirectory() as scratch:
        models = arguments.models or list(brackets or [f.stem for f in in_folder] or GENERATED)
        settings = Settings(
            arguments.data,
            arguments.tntp,
            models,
            brackets,
            arguments.most_seconds,
            Path(scratch),
            arguments.sclp,
            arguments.sclp_python,
            arguments.baseline,
            arguments.products,
        )
        for table in arguments.tables or ["speed"]:
            TABLES[table](settings)


if __name__ == "__main__":
    main()
