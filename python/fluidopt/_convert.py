"""Matrices and graphs as the lists of a model file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError

Items = list[dict[str, Any]]

_NODE_FIELDS = ("supply", "holding_cost", "storage", "arrival_rate", "may_stay", "x", "y")
_ARC_FIELDS = ("capacity", "cost", "quadratic_cost", "travel_time", "under_way")
#: Graphs have attributes of these names for other ends, so they are read only when asked for.
_OPTIONAL_FIELDS = ("arrival_rate", "may_stay", "x", "y", "travel_time", "under_way")


def data_from_matrices(
    G: Any,
    H: Any,
    *,
    buffers: Mapping[str, Any],
    activities: Mapping[str, Any],
    resources: Mapping[str, Any],
) -> dict[str, Items]:
    """The three lists of a processing model. Each mapping holds the fields of one list."""
    (buffer_count, activity_count), takes = _entries("G", G)
    (resource_count, columns), uses = _entries("H", H)
    if columns != activity_count:
        raise InputError(f"G has {activity_count} columns but H has {columns}: one per activity")
    data = {
        "resources": _items("resources", "m", resource_count, resources),
        "buffers": _items("buffers", "b", buffer_count, buffers),
        "activities": _items("activities", "a", activity_count, activities),
    }
    for activity in data["activities"]:
        activity["from"] = {}
    for row, column, value in takes:
        side = data["activities"][column].setdefault("to" if value < 0 else "from", {})
        side[data["buffers"][row]["name"]] = abs(value)
    for row, column, value in uses:
        data["activities"][column].setdefault("uses", {})[data["resources"][row]["name"]] = value
    return data


def _entries(name: str, matrix: Any) -> tuple[tuple[int, ...], Iterator[tuple[int, int, float]]]:
    """The shape, and the row, column and value of each entry that is not zero."""
    sparse = hasattr(matrix, "tocoo")
    matrix = matrix.tocoo(copy=True) if sparse else np.asarray(matrix, dtype=float)
    if matrix.ndim != 2:
        raise InputError(f"{name} must be a matrix, but its shape is {matrix.shape}")
    if sparse:
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        rows, columns, values = matrix.row, matrix.col, matrix.data.astype(float)
    else:
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    return matrix.shape, zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)


def _items(section: str, letter: str, count: int, fields: Mapping[str, Any]) -> Items:
    items: Items = [{"name": f"{letter}{k + 1}"} for k in range(count)]
    for field, given in fields.items():
        if given is None:
            continue
        kind: type = {"name": str, "may_stay": bool}.get(field, float)
        values: NDArray[Any] = np.asarray(given, dtype=kind)
        if values.ndim > 0 and (values.size != count or max(values.shape) < values.size):
            label = section if field == "name" else field
            raise InputError(f"{label} has shape {values.shape}, but there are {count} {section}")
        for item, value in zip(items, np.resize(values, count).tolist(), strict=True):
            item[field] = value
    return items


def data_from_graph(graph: Any, attributes: Mapping[str, str]) -> dict[str, Items]:
    """The nodes and arcs of a network. `attributes` names the graph's attribute for each field."""

    def fields(values: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        wanted = {key: attributes[key] for key in keys if key in attributes}
        return {key: values[attribute] for key, attribute in wanted.items() if attribute in values}

    nodes = [
        {"name": str(node)} | fields(values, *_NODE_FIELDS)
        for node, values in graph.nodes(data=True)
    ]
    arcs = []
    taken: set[str] = set()
    for tail, head, values in graph.to_directed(as_view=True).edges(data=True):
        name = wanted = str(values.get("name", f"{tail}-{head}"))
        copies = 1
        while name in taken:
            copies += 1
            name = f"{wanted} #{copies}"
        taken.add(name)
        ends = {"name": name, "from": str(tail), "to": str(head)}
        arcs.append(ends | fields(values, *_ARC_FIELDS))
    for field, attribute in attributes.items():
        kind, items = ("node", nodes) if field in _NODE_FIELDS else ("edge", arcs)
        is_asked_for = attribute != field or field in ("supply", *_OPTIONAL_FIELDS)
        if is_asked_for and not any(field in item for item in items):
            raise InputError(
                f"no {kind} has the attribute '{attribute}', which is to be its {field}"
            )
    return {"nodes": nodes, "arcs": arcs}


def graph_notes(graph: Any, attributes: Mapping[str, str]) -> list[str]:
    """What NetworkX's own algorithms or a model file would read, and this model leaves out."""
    on_edges = {key for *_, values in graph.edges(data=True) for key in values}
    on_nodes = {key for _, values in graph.nodes(data=True) for key in values}
    notes = []
    if "weight" in on_edges and "weight" not in attributes.values():
        notes.append(
            "the edges' attribute 'weight' is not used; cost=\"weight\" makes it their cost"
        )
    if "demand" in on_nodes and "demand" not in attributes.values():
        notes.append("the nodes' attribute 'demand' is not used; all flow ends at the sink")
    for owners, present, field in (
        ("nodes", on_nodes, "arrival_rate"),
        ("nodes", on_nodes, "may_stay"),
        ("edges", on_edges, "travel_time"),
        ("edges", on_edges, "under_way"),
    ):
        if field in present and field not in (*attributes, *attributes.values()):
            notes.append(
                f"the {owners}' attribute '{field}' is not used; {field}={field!r} reads it"
            )
    return notes
