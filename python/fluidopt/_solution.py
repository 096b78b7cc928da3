"""A solution, and its plan laid out over time as NumPy arrays."""

from __future__ import annotations

import io
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError
from ._display import Report, saved_report
from ._model import Model, Path, wrap_model
from ._optional import require
from ._orders import lateness_table, marginal_costs, order_table
from ._plotting import plot_solution
from ._proof import Array, Certificate, Plan
from ._summary import achievement, summary_html
from ._table import Table

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class RouteLeg(NamedTuple):
    """A part of a route that is covered without waiting, at an even rate from start to end."""

    route: int
    origin: str
    commodity: str
    arcs: list[str]
    start: float
    end: float
    amount: float


class Solution:
    """A plan with a proof of how good it is. `solve` and `read_solution` make one.

    Arrays have a row for each time or interval and a column for each name in `buffers`,
    `activities` or `resources`; in a network those are nodes, arcs and limited arcs. They are
    read-only, and asking for one raises InputError if there is no plan.
    """

    def __init__(self, model: _core.Model, native: _core.Solution) -> None:
        self._model = model
        self._native = native

    @property
    def model(self) -> Model:
        """The model as it was when it was solved."""
        return wrap_model(self._model)

    @property
    def status(self) -> str:
        """One of "solved", "time_limit", "interrupted", "stalled" and "infeasible"."""
        return self._native.status

    @property
    def message(self) -> str:
        """Why the model is infeasible or the solve stopped early."""
        return self._native.message

    @property
    def method(self) -> str:
        """The engine that gave the plan."""
        return self._native.method

    @property
    def cost(self) -> float:
        """The cost of the plan; infinite without one."""
        return self._native.cost

    @property
    def objective(self) -> str:
        """What was minimised: "holding", which is the cost, or "makespan"."""
        return self._native.objective

    @property
    def makespan(self) -> float | None:
        """When the plan is done, if there is one and that was the objective."""
        return self._native.makespan

    @property
    def lower_bound(self) -> float:
        """No plan costs less or, if the objective is the makespan, is done sooner."""
        return self._native.lower_bound

    @property
    def gap(self) -> float:
        """(cost - lower_bound) / cost, or the same of the makespan."""
        return self._native.gap

    @property
    def seconds(self) -> float:
        """How long the solve took."""
        return self._native.seconds

    @property
    def iterations(self) -> int:
        """Its interior-point iterations, simplex pivots and rounds of new routes."""
        return self._native.iterations

    @property
    def plan(self) -> Plan | None:
        """The plan as a solution file holds it, if there is one."""
        if not (parts := self._native.plan()):
            return None
        plan = Plan(*parts[:2])
        plan.own_times = parts[2]
        return plan

    @property
    def certificate(self) -> Certificate | None:
        """The prices as a solution file holds them, if there are any."""
        if not (parts := self._native.certificate()):
            return None
        certificate = Certificate(*parts[:3])
        certificate.own_times, certificate.own_resource_times = parts[3:]
        return certificate

    @cached_property
    def buffers(self) -> list[str]:
        """The buffers' names. With commodities they read "node [commodity]"."""
        return _labels(self._timeline["stocks"], self._timeline["stock_commodities"])

    @cached_property
    def activities(self) -> list[str]:
        """The activities' names. With commodities they read "arc [commodity]"."""
        return _labels(self._timeline["flows"], self._timeline["flow_commodities"])

    @cached_property
    def resources(self) -> list[str]:
        """The names of the resources, or of the arcs of limited capacity."""
        return list(self._timeline["loads"])

    @property
    def times(self) -> Array:
        """Where rates or data change. A repeated time is an instantaneous move."""
        return _frozen(self._timeline["times"])

    @property
    def is_sampled(self) -> bool:
        """Whether the items have too many times of their own for `times` to list them all.

        The arrays are then still exact at `times`, but levels need not be linear in between, and
        rates are means. `to_pandas` and `plan` leave nothing out.
        """
        return bool(self._timeline["is_sampled"])

    @property
    def levels(self) -> Array:
        """The stock by time and buffer. Levels are linear in between."""
        return self._table("levels", len(self.times), self.buffers)

    @cached_property
    def under_way(self) -> Array:
        """What has been started and has not arrived, by time and activity; linear in between."""
        return self._sparse_table("under_way", self.activities)

    @cached_property
    def backlog(self) -> Array:
        """The demand and orders that wait, by time and buffer; linear in between."""
        return self._sparse_table("backlog", self.buffers)

    @property
    def amounts(self) -> Array:
        """What is moved, by interval and activity. With a delay, that is what is started."""
        return self._table("amounts", len(self.times) - 1, self.activities)

    @cached_property
    def rates(self) -> Array:
        """Rates by interval and activity. That of an instantaneous move is infinite."""
        rates = np.zeros_like(self.amounts)
        with np.errstate(divide="ignore"):
            np.divide(self.amounts, np.diff(self.times)[:, None], rates, where=self.amounts != 0)
        return _frozen(rates)

    @property
    def utilisation(self) -> Array:
        """The share of capacity in use, by interval and resource."""
        return self._table("utilisation", len(self.times) - 1, self.resources)

    @property
    def price_times(self) -> Array:
        """The times of `resource_prices`."""
        return _frozen(self._timeline["price_times"])

    @property
    def resource_prices(self) -> Array:
        """What a unit of capacity is worth per unit of time, by price time and resource."""
        return self._table("prices", len(self.price_times), self.resources)

    @property
    def worth(self) -> dict[str, float]:
        """The cost saved per unit of capacity added throughout, at the margin; highest first."""
        pairs = zip(self.resources, self._timeline["worth"], strict=True)
        return dict(sorted(pairs, key=lambda pair: -pair[1]))

    @property
    def empty_at(self) -> float | None:
        """From when only what may stay is left, if that happens."""
        time: float | None = self._timeline["empty_at"]
        return time

    @cached_property
    def routes(self) -> list[RouteLeg]:
        """Who goes which way and when: the rows of the command's ``--routes``.

        Raises InputError if an activity of a processing model has several inputs or outputs,
        or if there are delays or own times.
        """
        return [RouteLeg(*leg) for leg in _core.routes(self._model, self._native)]

    @property
    def orders(self) -> Table:
        """A row for each order: `buffer`, `due`, `amount`, how much is `late`, and `done_at`.

        `done_at` is None past the horizon. A model with a start adds `due_date` and `done_date`.
        """
        return order_table(self.model, self._order_book)

    @property
    def lateness(self) -> Table:
        """A row for each `buffer` with demand.

        It has what is `demanded`, how much of that is `late` and how much still `unmet` at the
        horizon, the `longest_wait`, and the `backlog_cost` of all the waiting.
        """
        return lateness_table(self._order_book)

    def cost_of_one_more(self, due: ArrayLike, buffer: str) -> Array:
        """What one more unit would cost, by the prices, if due at a time or at each of several.

        Raises KeyError if the buffer has neither demand, orders nor a backlog cost.
        """
        return marginal_costs(self._order_book, buffer, self._locate(due)[0])

    def levels_at(self, time: ArrayLike, buffer: str | None = None) -> Array:
        """The levels at a time or at each of several, just after any instantaneous move.

        With `buffer`, only that one's.
        """
        return self._interpolate(self.levels[:, _columns(self.buffers, buffer)], time)

    def backlog_at(self, time: ArrayLike, buffer: str | None = None) -> Array:
        """Like `levels_at`, for the backlog."""
        return self._interpolate(self.backlog[:, _columns(self.buffers, buffer)], time)

    def under_way_at(self, time: ArrayLike, activity: str | None = None) -> Array:
        """Like `levels_at`, for the work under way; with `activity`, only that one's."""
        return self._interpolate(self.under_way[:, _columns(self.activities, activity)], time)

    def rates_at(self, time: ArrayLike, activity: str | None = None) -> Array:
        """The rates from a time on, or from each of several; with `activity`, only that one's.

        At the plan's end they are those of its last interval. After it they are 0, or NaN if
        arrivals or demand go on.
        """
        times, before = self._locate(time)
        lasting = np.flatnonzero(np.diff(self.times) > 0)
        last = lasting[-1] if len(lasting) else -1
        rates = self.rates[: last + 1, _columns(self.activities, activity)]
        padded = np.concatenate([rates, np.full((1, *rates.shape[1:]), self._rate_after_end)])
        result: Array = padded[np.where(times > self.times[-1], -1, np.minimum(before, last))]
        return result

    def to_pandas(self) -> pandas.DataFrame:
        """The tidy table of the command's ``--csv``: a row for each item and interval."""
        self._require_plan()
        text = io.StringIO(_core.solution_csv(self._model, self._native))
        frame = require("pandas", "pandas").read_csv(text, dtype=str)
        # Names are given as they are, not as a file guards them from a spreadsheet.
        names, commodities, rows = _core.table_items(self._model, self._native)
        frame["name"] = np.repeat(names, rows)
        frame["commodity"] = np.repeat(commodities, rows)
        return frame.astype(dict.fromkeys(frame.columns[3:], float))

    def plot(self) -> Figure:
        """A Matplotlib figure of the largest levels, work under way, backlog and bottlenecks."""
        return plot_solution(self)

    def report(self, path: Path | None = None) -> Report:
        """The HTML report, which is also written to `path` if one is given."""
        return saved_report(_core.solution_report(self._model, self._native), path)

    def with_own_times(self) -> Solution:
        """The same solution in format 2, with each item at only the times at which it changes.

        Its file is much smaller if schedules change often, but release 0.1 cannot read it.
        """
        return Solution(self._model, _core.with_own_times(self._native))

    def to_json(self) -> str:
        """The text of a solution file."""
        return _core.solution_json(self._model, self._native)

    def save(self, path: Path) -> None:
        """Writes a solution file, whole or not at all."""
        _core.write_file(path, self.to_json())

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self._model, self._native)

    def __repr__(self) -> str:
        if not self._native.has_plan:
            return f"<Solution {self.status}: {self.message or 'no plan'}>"
        return (
            f"<Solution {self.status}: {achievement(self)}, "
            f"lower bound {self.lower_bound:.6g}, gap {self.gap:.2g}>"
        )

    def _repr_html_(self) -> str:
        return summary_html(self)

    def _require_plan(self) -> None:
        if not self._native.has_plan:
            raise InputError(f"there is no plan ({self.status}): {self.message}")

    @cached_property
    def _timeline(self) -> dict[str, Any]:
        self._require_plan()
        return _core.timeline(self._model, self._native)

    @cached_property
    def _order_book(self) -> _core.OrderBook:
        self._require_plan()
        return _core.order_book(self._model, self._native)

    @cached_property
    def _rate_after_end(self) -> float:
        """Nothing moves in a drained system; with arrivals or demand the plan does not say."""
        data = self.model.to_dict()
        buffers = data.get("buffers", []) + data.get("nodes", [])
        return (
            np.nan
            if any({"arrival_rate", "demand_rate"} & set(buffer) for buffer in buffers)
            else 0.0
        )

    def _table(self, key: str, rows: int, names: list[str]) -> Array:
        return _frozen(self._timeline[key].reshape(len(names), rows).T)

    def _sparse_table(self, key: str, names: list[str]) -> Array:
        table = np.zeros((len(self.times), len(names)))
        for column, values in self._timeline[key].items():
            table[:, column] = values
        return _frozen(table)

    def _interpolate(self, values: Array, time: ArrayLike) -> Array:
        """Between the rows of a table, or of one of its columns."""
        times, before = self._locate(time)
        after = np.minimum(before + 1, len(self.times) - 1)
        length = self.times[after] - self.times[before]
        share = np.minimum((times - self.times[before]) / np.where(length > 0, length, np.inf), 1)
        share = share if values.ndim == 1 else share[..., None]
        result: Array = values[before] + share * (values[after] - values[before])
        return result

    def _locate(self, time: ArrayLike) -> tuple[Array, NDArray[np.intp]]:
        """The times as an array, and the index of the last of the plan's times up to each."""
        times = np.asarray(time, dtype=float)
        horizon = None if self.objective == "makespan" else self._model.horizon
        end = np.inf if horizon is None else horizon
        if not np.all((times >= 0) & (times <= end) & np.isfinite(times)):
            raise InputError(f"a time must be a finite number from 0 to {end:g}")
        return times, np.searchsorted(self.times, times, side="right") - 1


def _labels(names: list[str], commodities: list[str]) -> list[str]:
    return [f"{n} [{c}]" if c else n for n, c in zip(names, commodities, strict=True)]


def _columns(names: list[str], name: str | None) -> int | slice:
    if name is not None and name not in names:
        raise KeyError(name)
    return slice(None) if name is None else names.index(name)


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
