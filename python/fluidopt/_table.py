"""A table of results that needs no pandas."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import TYPE_CHECKING, Any, overload

from ._display import cell_text
from ._optional import require

if TYPE_CHECKING:
    import pandas


class Table:
    """Rows with named columns: ``table[0]`` is a row as a dict, ``table["cost"]`` a column."""

    def __init__(self, rows: Iterable[Mapping[str, Any]], columns: Iterable[str]) -> None:
        self.columns = list(columns)
        self.rows = [{column: row.get(column) for column in self.columns} for row in rows]

    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: str) -> list[Any]: ...
    def __getitem__(self, key: int | str) -> dict[str, Any] | list[Any]:
        return [row[key] for row in self.rows] if isinstance(key, str) else self.rows[key]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        return self.rows == other.rows if isinstance(other, Table) else NotImplemented

    def to_pandas(self) -> pandas.DataFrame:
        """The same as a DataFrame."""
        return require("pandas", "pandas").DataFrame(self.rows, columns=self.columns)

    def __repr__(self) -> str:
        lines = [self.columns, *self._cells()]
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        body = "".join(line("td", cells) for cells in self._cells())
        return f"<table>{line('th', self.columns)}{body}</table>"

    def _cells(self) -> list[list[str]]:
        return [[cell_text(value) for value in row.values()] for row in self.rows]
