"""Tables that JSON holds by column, or with their labels apart, as pandas can write them."""

from typing import Any

from ..descriptions import read_symbol
from ..tables.labels import read_label


def frame_rows(node: dict[str, Any]) -> list[dict[str, Any]] | None:
    """An object for each row, or None if this object is no such table."""
    return _under_labels(node) or _by_column(node)


def is_nested(value: object) -> bool:
    """Whether it is a JSON object or array."""
    return isinstance(value, dict | list)


def _under_labels(node: dict[str, Any]) -> list[dict[str, Any]] | None:
    """As in {"columns": ["strike", "bid"], "data": [[30, 1.35]]}."""
    lists = [value for value in node.values() if isinstance(value, list) and value]
    rows = next((each for each in lists if all(isinstance(row, list) for row in each)), None)
    if rows is None:
        return None
    parts = [part for part in node.values() if isinstance(part, dict)]
    candidates = [*lists, *(value for part in parts for value in part.values())]
    labels = next((each for each in candidates if _are_labels(each, len(rows[0]))), None)
    if labels is None:
        return None
    index = node.get("index")
    names = index if isinstance(index, list) and len(index) == len(rows) else [""] * len(rows)
    return [
        _named(name, dict(zip(labels, row, strict=False)))
        for name, row in zip(names, rows, strict=True)
    ]


def _are_labels(value: object, width: int) -> bool:
    if not isinstance(value, list) or len(value) != width:
        return False
    return all(isinstance(v, str) for v in value) and any(read_label(v).meaning for v in value)


def _by_column(node: dict[str, Any]) -> list[dict[str, Any]] | None:
    """As in {"strike": [30], "bid": [1.35]} and {"strike": {"0": 30}, "bid": {"0": 1.35}}."""
    columns: dict[str, dict[Any, Any]] = {}
    for label, value in node.items():
        if is_nested(value) and value:
            column = value if isinstance(value, dict) else dict(enumerate(value))
            if not any(map(is_nested, column.values())):
                columns[label] = column
    meanings = {read_label(label).meaning for label in columns}
    if not meanings & {"bid", "ask", "kind"}:
        return None
    firsts = [first for column in columns.values() for first in next(iter(column.items()))]
    if "strike" not in meanings and not any(read_symbol(str(first)) for first in firsts):
        return None
    used = [column for label, column in columns.items() if read_label(label).meaning]
    if any(isinstance(node[label], list) for label in columns) and len(set(map(len, used))) > 1:
        raise ValueError("the JSON's columns differ in length, so its rows cannot be told apart")
    return [
        _named(name, {label: column.get(name) for label, column in columns.items()})
        for name in dict.fromkeys(name for column in used for name in column)
    ]


def _named(name: object, row: dict[str, Any]) -> dict[str, Any]:
    """A frame's index may be its symbols."""
    return {"index": name, **row} if read_symbol(str(name)) else row
