"""Models with delays and long calendars, and an evacuation against OR-Tools."""

import csv
import json
import multiprocessing
import time
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from command import Measured, header, row, solve
from highs_baseline import PATIENCE

#: No solve in these tables runs longer.
MOST_SECONDS = "300"


def mean_pieces(solution: dict[str, Any]) -> float:
    """Of the activities that run: the stretches of time in which their rate is the same."""
    plan = solution["plan"]
    counts = []
    for amounts in plan["amounts"].values():
        own = amounts if isinstance(amounts, dict) else {"times": plan["times"], "values": amounts}
        rates = np.array(own["values"]) / np.maximum(np.diff(own["times"]), 1e-300)
        counts.append(1 + np.count_nonzero(~np.isclose(rates[1:], rates[:-1], 1e-9, 0)))
    return float(np.mean(counts))


def cells(ours: Measured) -> list[str]:
    solution = ours.solution
    gap = f"{solution['gap']:.1e}" + ("" if ours.solved else f" {solution['status']}")
    pieces = f"{mean_pieces(solution):.0f}"
    return [solution["method"], f"{ours.seconds:.3g}", f"{ours.megabytes:.0f}", gap, pieces]


COLUMNS = ("method", "seconds", "MB", "gap", "pieces an activity")


def delays(folder: Path) -> None:
    """Each model in the folder's reference.csv, at the gap given there."""
    header("Delays", "model", "gap asked", *COLUMNS, "in the bracket")
    with (folder / "reference.csv").open() as file:
        for line in csv.DictReader(file):
            model, gap = folder / f"{line['model']}.json", line["gap_wanted"]
            ours = solve(model, "--gap", gap, "--time-limit", MOST_SECONDS)
            overlaps = ""
            if line["optimum_at_least"]:
                is_above = ours.solution["cost"] >= float(line["optimum_at_least"])
                is_below = ours.solution["lower_bound"] <= float(line["optimum_at_most"])
                overlaps = "yes" if is_above and is_below else "NO"
            row(line["model"], gap, *cells(ours), overlaps)


def cities(files: list[Path], most_seconds: float) -> None:
    """Each to 1%, and to the default gap if that took less than a fifth of the limit."""
    header("Cities with travel times", "model", "gap asked", *COLUMNS)
    limit = min(most_seconds, float(MOST_SECONDS))
    for file in files:
        for gap in ("0.01", "0.001"):
            ours = solve(file, "--gap", gap, "--time-limit", f"{limit:g}")
            row(file.stem, gap, *cells(ours))
            if ours.seconds > limit / 5:
                break


def timed_shop(file: Path, copies: float) -> dict[str, Any]:
    """A job shop whose delays are its times."""
    model: dict[str, Any] = json.loads(file.read_text())
    for buffer in model["buffers"]:
        buffer["initial"] *= copies
    for activity in model["activities"]:
        activity["delay"] = sum(activity["uses"].values())
    return model


def with_room(model: dict[str, Any], room: float) -> dict[str, Any]:
    """Each store has so much room, or what it holds at first. With none, those are unlimited."""
    key, stock = ("buffers", "initial") if "buffers" in model else ("nodes", "supply")
    items = [
        item
        if item.get("arrival_rate") or (room == 0 and item.get(stock))
        else {**item, "storage": max(room, item.get(stock, 0))}
        for item in model[key]
    ]
    return {**model, key: items}


def shops_and_stores(bench: Path, timed: Path, scratch: Path, most_seconds: float) -> None:
    """Each to 1%: shops with delays, models whose stores fill, and makespans."""

    def read(name: str) -> Any:
        return json.loads((timed / f"{name}.json").read_text())

    ta01 = timed_shop(bench / "ta01.json", 10)
    cases = [
        ("ta01", ta01, "holding"),
        ("ta41", timed_shop(bench / "ta41.json", 10), "holding"),
        ("ta01-wip", timed_shop(bench / "ta01-wip.json", 1), "holding"),
        ("ta01, room 1.5", with_room(ta01, 1.5), "holding"),
        ("ta01, no room", with_room(ta01, 0), "holding"),
        ("fab-hvlm, room 5", with_room(read("fab-hvlm"), 5), "holding"),
        ("anaheim-evacuation, room 50", with_room(read("anaheim-evacuation"), 50), "holding"),
        ("anaheim-evacuation, no room", with_room(read("anaheim-evacuation"), 0), "holding"),
        ("padang, room 30", with_room(read("padang"), 30), "holding"),
        ("ta01", ta01, "makespan"),
        ("sioux-falls", read("sioux-falls"), "makespan"),
    ]
    header("Shops and stores", "model", "objective", *COLUMNS)
    limit = f"{min(most_seconds, float(MOST_SECONDS)):g}"
    for name, model, objective in cases:
        file = scratch / "timed.json"
        file.write_text(json.dumps(model))
        ours = solve(file, "--objective", objective, "--gap", "0.01", "--time-limit", limit)
        row(name, objective, *cells(ours))


def calendars(files: list[Path], scratch: Path) -> None:
    """Each model, and the first tenth of its horizon."""
    header("Calendars", "model", "horizon", *COLUMNS)
    for file in files:
        model = json.loads(file.read_text())
        for horizon in (model["horizon"] / 10, model["horizon"]):
            shorter = scratch / file.name
            shorter.write_text(json.dumps({**model, "horizon": horizon}))
            row(file.stem, f"{horizon:g}", *cells(solve(shorter, "--time-limit", MOST_SECONDS)))


def time_expanded(model: dict[str, Any], steps: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The arcs, as rows of tail, head, capacity and cost, and each node's supply."""
    nodes = {node["name"]: k for k, node in enumerate(model["nodes"])}
    sink = len(nodes) * steps
    supplies = np.zeros(sink + 1, dtype=np.int64)
    supplies[: len(nodes)] = [node.get("supply", 0) for node in model["nodes"]]
    total = int(supplies.sum())
    supplies[sink] = -total
    waiting = np.arange(len(nodes) * (steps - 1))
    blocks = [np.stack(np.broadcast_arrays(waiting, waiting + len(nodes), total, 1), axis=1)]
    for arc in model["arcs"]:
        travel = arc.get("travel_time", 0)
        starts = np.arange(steps - travel) * len(nodes)
        is_exit = arc["to"] == model["sink"]
        heads = sink if is_exit else starts + travel * len(nodes) + nodes[arc["to"]]
        columns = starts + nodes[arc["from"]], heads, arc.get("capacity", total), travel
        blocks.append(np.stack(np.broadcast_arrays(*columns), axis=1))
    return np.concatenate(blocks).astype(np.int64), supplies


def run_ortools(model: dict[str, Any], steps: int, pipe: Connection) -> None:
    """Sends the number of arcs once the network is built, and then the optimum."""
    from ortools.graph.python import min_cost_flow

    arcs, supplies = time_expanded(model, steps)
    flow = min_cost_flow.SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(*(np.ascontiguousarray(c) for c in arcs.T))
    flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
    pipe.send(len(arcs))
    pipe.send(flow.optimal_cost() if flow.solve() == flow.OPTIMAL else None)


def against_ortools(file: Path) -> None:
    """For whole numbers. OR-Tools gets as many steps as our plan takes, and its set-up is free."""
    header("Evacuation", "model", *COLUMNS, "expanded arcs", "OR-Tools seconds", "ratio")
    ours = solve(file)
    steps = int(np.ceil(ours.solution["plan"]["times"][-1]))
    here, there = multiprocessing.Pipe()
    theirs = multiprocessing.Process(
        target=run_ortools, args=(json.loads(file.read_text()), steps, there)
    )
    theirs.start()
    there.close()
    arcs = here.recv()
    start = time.perf_counter()
    has_ended = here.poll(PATIENCE * ours.seconds)
    seconds = time.perf_counter() - start
    if has_ended and here.recv() is None:
        raise RuntimeError(f"OR-Tools found no flow in {steps} steps")
    theirs.kill()
    theirs.join()
    over = "" if has_ended else "over "
    row(
        file.stem, *cells(ours), arcs, f"{over}{seconds:.0f}", f"{over}{seconds / ours.seconds:.0f}"
    )
