"""Records with named fields, as JSON and Parquet have them, laid out as one table."""

from typing import Any, NamedTuple

from ..sheets import Row, Sheet, cell_text

Fields = dict[str, str]


class Record(NamedTuple):
    place: str
    fields: Fields


def flatten(node: dict[str, Any], prefix: str = "") -> Fields:
    """Nested fields get labels such as last_quote.bid. Lists are left out."""
    fields: Fields = {}
    for key, value in node.items():
        if isinstance(value, dict):
            fields |= flatten(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            fields[f"{prefix}{key}"] = cell_text(value)
    return fields


def records_sheet(records: list[Record]) -> Sheet:
    """A column for each label that any record has."""
    labels = list(dict.fromkeys(label for record in records for label in record.fields))
    rows = [Row(place, [fields.get(label, "") for label in labels]) for place, fields in records]
    rows = [row for row in rows if any(row.cells)]
    return Sheet("", [Row(rows[0].place, labels), *rows] if rows else [], ",", headed=True)
