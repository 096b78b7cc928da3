"""The library's order book as tables and arrays."""

from __future__ import annotations

import datetime
from typing import Any

from . import _core
from ._model import Model
from ._proof import Array
from ._table import Table


def order_table(model: Model, book: _core.OrderBook) -> Table:
    columns = book.orders()
    if (start := model.start) and model.time_unit:
        seconds = _core.seconds_in(model.time_unit)
        for dates, times in (("due_date", "due"), ("done_date", "done_at")):
            columns[dates] = [
                None if time is None else start + datetime.timedelta(seconds=round(time * seconds))
                for time in columns[times]
            ]
    return _table(columns)


def lateness_table(book: _core.OrderBook) -> Table:
    return _table(book.products())


def marginal_costs(book: _core.OrderBook, buffer: str, due: Array) -> Array:
    """In the shape of `due`, and a number for a number."""
    return book.cost_of_one_more(buffer, due.ravel().tolist()).reshape(due.shape)[()]


def _table(columns: dict[str, list[Any]]) -> Table:
    rows = zip(*columns.values(), strict=True)
    return Table((dict(zip(columns, row, strict=True)) for row in rows), columns)
