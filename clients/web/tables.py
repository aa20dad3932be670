"""All that a page shows is named tables of keyed rows, so one comparison finds what to send."""

from functools import lru_cache

from spreadbook.protocol.notation import short_name
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.terms import Instrument, Legs

Row = dict[str, object]  # a table's rows all have the same fields, and sort by `rank`
Table = dict[str, Row]
Tables = dict[str, Table]

MOST_ROWS = 200  # of any list that could grow without end


class Sent:
    """What one page holds."""

    def __init__(self) -> None:
        self._tables: Tables = {}

    def update(self, tables: Tables) -> dict[str, dict[str, Row | None]]:
        """The fields that differ, with None for a row that has gone."""
        changes = {name: _changes(self._tables.get(name, {}), new) for name, new in tables.items()}
        self._tables |= tables
        return {name: rows for name, rows in changes.items() if rows}


def _changes(before: Table, after: Table) -> dict[str, Row | None]:
    changes: dict[str, Row | None] = {key: None for key in before if key not in after}
    for key, row in after.items():
        old = before.get(key)
        if old is None:
            changes[key] = row
        elif old != row:
            changes[key] = {field: value for field, value in row.items() if old[field] != value}
    return changes


def lone(row: Row | None) -> Table:
    return {} if row is None else {"": row}


def price_text(price: int | None) -> str:
    """Prices travel as text, because a browser would read a number as a float."""
    return "" if price is None else format_price(price)


def strike_text(strike: int) -> str:
    return format_price(strike).rstrip("0").rstrip(".")


def milliseconds(time: int) -> int:
    return time // 1_000_000


@lru_cache(maxsize=4_096)
def label(instrument: Instrument) -> str:
    return short_name(instrument)


def as_legs(instrument: Instrument) -> Legs:
    """The page treats one series as a strategy of one leg."""
    return ((instrument, 1),) if isinstance(instrument, str) else instrument


def as_instrument(legs: Legs) -> Instrument:
    return legs[0][0] if len(legs) == 1 and legs[0][1] == 1 else legs


def described(instrument: Instrument) -> Row:
    """The fields that let a row name its instrument, and load it when clicked."""
    return {"label": label(instrument), "legs": as_legs(instrument)}
