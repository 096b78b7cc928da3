"""How results look in a notebook."""

from __future__ import annotations

import os
from collections.abc import Mapping
from html import escape
from typing import Any

from . import _core


def cell_text(value: Any) -> str:
    """A value as a table shows it."""
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value is None else str(value)


def facts_html(title: str, facts: Mapping[str, Any]) -> str:
    """A table with a row for each fact."""
    rows = "".join(
        f'<tr><th style="text-align:left">{escape(key)}</th>'
        f'<td style="text-align:left">{escape(cell_text(value))}</td></tr>'
        for key, value in facts.items()
    )
    return f"<strong>{escape(title)}</strong><table>{rows}</table>"


class Report(str):
    """The text of an HTML report. A notebook shows it as the page itself."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"<Report of {len(self)} characters>"

    def _repr_html_(self) -> str:
        style = "width:100%;height:720px;border:0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(self)}"></iframe>'


def saved_report(page: str, path: str | os.PathLike[str] | None) -> Report:
    """The page as a Report, after writing it to `path` if there is one."""
    if path is not None:
        _core.write_file(path, page)
    return Report(page)
