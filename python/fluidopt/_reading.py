"""Models from files and from graphs."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import _core
from ._convert import data_from_graph, graph_notes
from ._model import Model, Path, wrap_model
from ._running import abandonable


class InputNote(UserWarning):
    """Something that a reader assumed or left out, such as a column that it ignored."""


def read(path: Path, *, horizon: float | None = None) -> Model:
    """Reads a model in JSON or YAML, a route table, a job shop, a TNTP file or an SMT2020 folder.

    The format is told from the content. `horizon` replaces the model's own. What the reader assumed
    or left out is an InputNote warning.
    """
    return _noted(lambda: _core.read_model(path), horizon)


def read_jobshop(
    path: Path,
    *,
    instance: str | int = "",
    flexible: bool | None = None,
    horizon: float | None = None,
) -> Model:
    """Reads a job shop from a file that leaves something open.

    `instance` is the name of one of several shops, or its number from 1. `flexible` says whether
    operations list machines to choose from, where the numbers fit both layouts.
    """
    return _noted(lambda: _core.import_jobshop(path, str(instance), flexible), horizon)


def read_routes(
    path: Path, *, sheet: str = "", decimal_mark: str = "", horizon: float | None = None
) -> Model:
    """Reads a route table whose sheet or decimal mark ("." or ",") cannot be told."""
    return _noted(lambda: _core.import_routes(path, decimal_mark, sheet), horizon)


def read_case(
    path: Path,
    *,
    time_unit: str = "",
    start: str = "",
    date_order: str = "",
    decimal_mark: str = "",
    horizon: float | None = None,
) -> Model:
    """Reads a planner's workbook or folder. Each keyword takes the place of the case's setting.

    `start` is an ISO date, and `date_order` is "day-first", "month-first" or "year-first".
    """
    settings = (time_unit, start, date_order, decimal_mark)
    return _noted(lambda: _core.import_case(path, *settings), horizon)


def write_template(path: Path) -> None:
    """Writes a planner's case to start from: a new workbook, NAME.xlsx, or else a new folder."""
    _core.write_case_template(path)


def read_tntp(
    *paths: Path,
    exits: Iterable[int] = (),
    hours_per_time_unit: float | None = None,
    horizon: float | None = None,
    hours_per_capacity_unit: float | None = None,
    capacity_per_lane: bool | None = None,
    travel_times: bool = False,
) -> Model:
    """Reads a road network and its trip table. With `exits`, every trip leaves by those nodes.

    With `travel_times`, a link's free-flow time is its travel time and not its cost. The other
    keywords say what the file's figures mean, where its headings do not. A file of nodes, among
    the paths or beside them, gives the positions for the map.
    """
    units = (hours_per_time_unit, hours_per_capacity_unit, capacity_per_lane)
    return _noted(
        lambda: _core.import_tntp(list(paths), list(exits), *units, travel_times), horizon
    )


def read_smt2020(
    folder: Path, *, process_times: bool = False, losses: bool = False, horizon: float | None = None
) -> Model:
    """Reads a fab with more of what its files say.

    With `process_times`, each step has the delay for which a lot is on its tool. With `losses`,
    tools lose their mean downtime, lots are reworked, and each move takes its transport time.
    """
    return _noted(lambda: _core.import_smt2020(folder, process_times, losses), horizon)


def from_networkx(
    graph: Any,
    sink: Any = None,
    *,
    commodities: Mapping[str, Any] | None = None,
    horizon: float | None = None,
    supply: str = "supply",
    holding_cost: str = "holding_cost",
    storage: str = "storage",
    capacity: str = "capacity",
    cost: str = "cost",
    quadratic_cost: str = "quadratic_cost",
    arrival_rate: str | None = None,
    x: str | None = None,
    y: str | None = None,
    travel_time: str | None = None,
    under_way: str | None = None,
    may_stay: str | None = None,
) -> Model:
    """The network of a NetworkX graph, whose flow ends at the node `sink`.

    `commodities` gives each of several commodities its own sink. The other keywords name the node
    and edge attributes to read, as in ``cost="weight"``; one that nothing has is an error. Those
    from `arrival_rate` on are read only if they are named. An undirected edge is an arc each way,
    and an arc is called "tail-head" unless its edge has a `name`.
    """
    named = {
        "supply": supply,
        "holding_cost": holding_cost,
        "storage": storage,
        "capacity": capacity,
        "cost": cost,
        "quadratic_cost": quadratic_cost,
        "arrival_rate": arrival_rate,
        "x": x,
        "y": y,
        "travel_time": travel_time,
        "under_way": under_way,
        "may_stay": may_stay,
    }
    attributes = {field: attribute for field, attribute in named.items() if attribute is not None}
    data: dict[str, Any] = {"kind": "network", "name": str(graph.name), "horizon": horizon}
    if sink is not None:
        data["sink"] = str(sink)
    if commodities:
        data["commodities"] = [{"name": str(k), "sink": str(end)} for k, end in commodities.items()]
    model = Model.from_dict(data | data_from_graph(graph, attributes))
    for note in graph_notes(graph, attributes):
        warnings.warn(note, InputNote, stacklevel=2)
    return model


def _noted(reader: Callable[[], tuple[_core.Model, list[str]]], horizon: float | None) -> Model:
    native, notes = abandonable(reader)
    for note in notes:
        warnings.warn(note, InputNote, stacklevel=3)
    model = wrap_model(native)
    return model if horizon is None else model.with_changes({"horizon": horizon})
