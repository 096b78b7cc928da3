#!/usr/bin/env python3
"""Simulates the published queueing networks, and prints a Markdown table beside their figures.

The figures in docs/simulation.md come from this script.
"""

import argparse
import csv
import json
import math
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NETWORKS = ROOT / "tests" / "data" / "queueing"


@dataclass(frozen=True)
class Estimate:
    mean: float
    half_width: float
    stable: bool
    cpu_seconds: float

    def __str__(self) -> str:
        digits = max(0, 1 - math.floor(math.log10(self.half_width)))
        return f"{self.mean:.{digits}f} ± {self.half_width:.{digits}f}" if self.stable else "∞"

    def against(self, published: str) -> str:
        """The published figure, and on which side of it the interval lies."""
        if not self.stable or self.mean - self.half_width > float(published):
            return f"{published} (above)"
        below = self.mean + self.half_width < float(published)
        return f"{published} ({'below' if below else 'within'})"


def estimate(arguments: argparse.Namespace, network: str, *options: str) -> Estimate:
    line = [arguments.command, "simulate", NETWORKS / f"{network}.json", "--threads=1", "--json"]
    line += [f"--seed={arguments.seed}", f"--precision={arguments.precision}", *options]
    start = sum(os.times()[2:4])
    result = json.loads(subprocess.run(line, check=True, capture_output=True).stdout)
    spent = sum(os.times()[2:4]) - start
    return Estimate(result["mean_cost"], result["half_width"], result["stable"], spent)


def fluid_cells(arguments: argparse.Namespace, row: dict[str, str]) -> dict[str, str]:
    fluid = estimate(arguments, row["model"])
    return {
        "fluidopt": str(fluid),
        "robust fluid": fluid.against(row["robust_fluid"]),
        "PPO": fluid.against(row["ppo"]),
        "optimum": row["optimum"],
        "CPU s": f"{fluid.cpu_seconds:.0f}",
    }


def lbfs_cells(arguments: argparse.Namespace, row: dict[str, str]) -> dict[str, str]:
    whole = estimate(arguments, row["model"], "--policy=lbfs", "--no-preemption")
    return {
        "with preemption": str(estimate(arguments, row["model"], "--policy=lbfs")),
        "without": str(whole),
        "published": whole.against(row["lbfs"]),
    }


def baseline_cells(arguments: argparse.Namespace, row: dict[str, str]) -> dict[str, str]:
    policies = ("fifo", "lbfs", "cmu", "maxweight")
    return {name: str(estimate(arguments, row["model"], f"--policy={name}")) for name in policies}


def main() -> None:
    tables = {"fluid": fluid_cells, "lbfs": lbfs_cells, "baselines": baseline_cells}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", help="such as six-class-2; all twelve by default")
    parser.add_argument("--table", choices=tables, default="fluid")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--precision", type=float, default=0.02)
    parser.add_argument("--command", type=Path, default=ROOT / "build" / "release" / "fluidopt")
    arguments = parser.parse_args()
    with (NETWORKS / "published.csv").open(newline="") as file:
        published = {row["model"]: row for row in csv.DictReader(file)}
    if unknown := set(arguments.networks) - published.keys():
        parser.error(f"there is no network {min(unknown)}")
    rows = [published[name] for name in arguments.networks or published]
    for index, row in enumerate(r for r in rows if arguments.table != "lbfs" or r["lbfs"]):
        cells = {"network": row["model"], **tables[arguments.table](arguments, row)}
        if index == 0:
            print(f"| {' | '.join(cells)} |\n{'|---' * len(cells)}|")
        print(f"| {' | '.join(cells.values())} |", flush=True)


if __name__ == "__main__":
    main()
