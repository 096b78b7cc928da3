"""The plant with an order book, against HiGHS on the even grid that a planner would need."""

import functools
import json
from collections import defaultdict
from pathlib import Path

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

import highs_baseline as highs
import orders
from command import header, row, solve
from highs_baseline import Array
from orders import Model

#: The grids that are tried, in hours, from a day down to five minutes.
STEPS = (24, 8, 4, 2, 1, 1 / 2, 1 / 4, 1 / 12)
GAP = 1e-3
#: HiGHS is stopped at this many times our time.
PATIENCE = 10

Indices = NDArray[np.int64]


class EvenGrid:
    """The LP of a plant from `orders.plant`, in which no activity takes from a buffer with orders.

    Dates and delays go to the nearest point of the grid, and shifts count by their hours in each
    interval. So a coarse grid may cost less than any real plan, which favours it.
    """

    def __init__(self, plant: Model, step: float) -> None:
        self.step, self.count = step, round(plant["horizon"] / step)
        self.costs: list[Array] = []
        self.row_ranges: list[Array] = []
        self.entries: list[list[NDArray[np.generic]]] = []
        self.holding = {buffer["name"]: buffer["holding_cost"] for buffer in plant["buffers"]}
        #: The rows of each interval, by the name of a resource or a buffer.
        self.rows = {item["name"]: self.add_resource(item) for item in plant["resources"]}
        self.rows |= {item["name"]: self.add_buffer(item) for item in plant["buffers"]}
        for activity in plant["activities"]:
            self.add_activity(activity)

    def add_rows(self, lower: Array, upper: Array) -> Indices:
        first = sum(map(len, self.row_ranges))
        self.row_ranges.append(np.column_stack([lower, upper]))
        return first + np.arange(len(lower))

    def add_columns(self, costs: Array) -> Indices:
        first = sum(map(len, self.costs))
        self.costs.append(costs)
        return first + np.arange(len(costs))

    def add(self, rows: Indices, columns: Indices, value: float) -> None:
        """An entry for each pair, as far as both last."""
        size = min(len(rows), len(columns))
        self.entries.append([np.full(size, value), rows[:size], columns[:size]])

    def add_resource(self, resource: Model) -> Indices:
        starts, values = np.array(resource["capacity"]["steps"], dtype=float).T
        times = np.append(starts, resource["capacity"]["every"])
        hours = np.append(0, np.cumsum(values * np.diff(times)))
        weeks, rest = np.divmod(self.step * np.arange(self.count + 1), times[-1])
        available = np.diff(weeks * hours[-1] + np.interp(rest, times, hours))
        return self.add_rows(np.full(self.count, -np.inf), np.maximum(available, 0))

    def add_buffer(self, buffer: Model) -> Indices:
        """A level at each point of the grid, and a second one after each jump."""
        jumps: dict[int, float] = defaultdict(float)
        for key, sign in (("deliveries", 1), ("orders", -1)):
            for time, amount in buffer.get(key, []):
                jumps[round(time / self.step)] += sign * amount
        points = np.sort(np.append(np.arange(self.count + 1), list(jumps)))
        lengths = np.diff(points, prepend=-1, append=self.count) * self.step
        is_jump, lengths[0] = lengths[:-1] == 0, 0
        gains = np.zeros(len(points))
        gains[0], gains[is_jump] = buffer["initial"], [jumps[n] for n in sorted(jumps)]
        rows = self.add_rows(gains, gains)
        for key, sign in (("holding_cost", 1), ("backlog_cost", -1)):
            if key in buffer:
                levels = self.add_columns(buffer[key] * (lengths[:-1] + lengths[1:]) / 2)
                self.add(rows, levels, sign)
                self.add(rows[1:], levels, -sign)
        of_intervals: Indices = rows[~is_jump][1:]
        return of_intervals

    def add_activity(self, activity: Model) -> None:
        inputs, lag = activity.get("from", {}), round(activity.get("delay", 0) / self.step)
        holding = sum(amount * self.holding[name] for name, amount in inputs.items())
        under_way = self.step * np.minimum(lag, np.arange(self.count, 0, -1) - 0.5)
        amounts = self.add_columns(activity.get("cost", 0) + holding * under_way)
        for name, amount in (inputs | activity.get("uses", {})).items():
            self.add(self.rows[name], amounts, amount)
        self.add(self.rows[activity["to"]][lag:], amounts, -1)

    def lp(self) -> highspy.HighsLp:
        values, rows, columns = map(np.concatenate, zip(*self.entries, strict=True))
        costs, ranges = np.concatenate(self.costs), np.concatenate(self.row_ranges)
        matrix = sparse.csc_array((values, (rows, columns)), shape=(len(ranges), len(costs)))
        return highs.program(matrix, costs, np.full(len(costs), np.inf), *ranges.T)


def compare(name: str, plant: Model, scratch: Path, most_seconds: float) -> None:
    """Refines the grid until its optimum is within the gap of ours, or HiGHS runs out of time."""
    file = scratch / "plant.json"
    file.write_text(json.dumps(plant))
    ours = solve(file, "--gap", str(GAP), "--time-limit", str(most_seconds))
    if not ours.solved:
        row(name, ours.solution["status"], *[""] * 6)
        return
    bound, cost = ours.solution["lower_bound"], ours.solution["cost"]
    cells = [name, f"{ours.seconds:.3g}", f"{ours.megabytes:.0f}", f"{ours.solution['gap']:.1e}"]
    for step in STEPS:
        limit = min(PATIENCE * ours.seconds, most_seconds)
        theirs = highs.fastest(functools.partial(EvenGrid.lp, EvenGrid(plant, step)), limit, 0)
        # Its distance from the bracket in which the optimum lies.
        error = theirs.cost and (theirs.cost - min(max(theirs.cost, bound), cost)) / cost
        off = "" if error is None else f"{error:+.1e}"
        row(*cells, f"{step:.3g}", off, *theirs.cells(ours.seconds))
        if error is None or abs(error) <= GAP:
            return
        cells = [""] * len(cells)


def table(products: list[int], scratch: Path, most_seconds: float) -> None:
    """The last row of each plant counts: the coarser grids are not accurate enough."""
    grid = ("grid, hours", "off by at least", "HiGHS seconds", "ratio")
    header("Order books", "products", "seconds", "MB", "gap", *grid)
    for count in products:
        for name, plant in (
            (f"{count}", orders.plant(count)),
            (f"{count}, due at any time", orders.plant(count, is_any_time=True)),
            (f"{count}, free material", orders.plant(count, has_prices=False)),
        ):
            compare(name, plant, scratch, most_seconds)
