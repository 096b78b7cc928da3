"""The data of a model file: changing it, and handing it to the library's reader."""

from __future__ import annotations

import difflib
import json
import re
from collections.abc import Mapping
from typing import Any

from . import _core
from ._core import InputError
from ._plain import plain

LISTS = {
    "processing": ("resources", "buffers", "activities"),
    "network": ("commodities", "nodes", "arcs"),
}


def given(**fields: Any) -> dict[str, Any]:
    """The fields that are not None, as a file has them."""
    return {key: plain(value, finite=True) for key, value in fields.items() if value is not None}


def changed(original: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with the changes of `Model.with_changes`."""
    data, sections = dict(original), LISTS[original["kind"]]
    lists: dict[str, dict[str, Any]] = {}
    for key, value in changes.items():
        if key == "horizon":
            data[key] = plain(value, finite=True)
            continue
        section, _, rest = key.partition(".")
        name, _, field = rest.rpartition(".")
        if section not in sections or not name:
            raise InputError(
                f"cannot change '{key}': expected horizon or LIST.NAME.FIELD, "
                f"where LIST is one of {', '.join(sections)}"
            )
        if section not in lists:
            lists[section] = {str(item["name"]): item for item in data.get(section, [])}
        items = lists[section]
        if name not in items:
            nearest = difflib.get_close_matches(name, list(items), n=1)
            hint = "".join(f"; did you mean '{near}'?" for near in nearest)
            raise InputError(f"cannot change '{key}': {section} has no '{name}'{hint}")
        items[name] = items[name] | {field: plain(value, finite=True)}
    return data | {section: list(items.values()) for section, items in lists.items()}


def parsed(data: Mapping[str, Any]) -> _core.Model:
    """Raises InputError, naming the item, if the data breaks a rule."""
    sections = LISTS.get(str(data.get("kind")), ())
    lists: dict[str, Any] = {key: [] for key in sections if key != "commodities"}
    try:
        return _core.parse_model(json.dumps(lists | dict(data), default=repr))
    except InputError as error:
        raise InputError(_without_text_places(str(error), data)) from None


def _without_text_places(message: str, data: Mapping[str, Any]) -> str:
    """The user never saw the JSON text, so its lines go and its items are called by name."""

    def named(place: re.Match[str]) -> str:
        item = data[place[1]][int(place[2])]
        return (
            f"{place[1]}[{item['name']!r}]"
            if isinstance(item, dict) and "name" in item
            else place[0]
        )

    message = re.sub(r"^model: (line \d+(, column \d+)?: )?", "", message)
    return re.sub(r"^(\w+)\[(\d+)\]", named, message).replace("the quoted text ", "")
