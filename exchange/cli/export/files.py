"""Writes a table as CSV or as Parquet, some rows at a time."""

import csv
from collections.abc import Callable
from io import TextIOWrapper
from typing import Any, BinaryIO, Final, Protocol

from spreadbook.protocol.prices import format_price, to_decimal
from spreadbook.protocol.readable import format_time

from ...sequencing.audit import inert
from .tables import Kind, Row, Table


class Writer(Protocol):
    def write(self, rows: list[Row]) -> None: ...

    def close(self) -> None:
        """Finish the table, and leave its file open."""


_AS_TEXT: Final[dict[Kind, Callable[[Any], str]]] = {
    "time": format_time,
    "date": str,
    "price": format_price,
    "count": str,
    "text": inert,
    "flag": lambda flag: "true" if flag else "false",
}


class CsvWriter:
    def __init__(self, file: BinaryIO, table: Table) -> None:
        self._text = TextIOWrapper(file, encoding="utf-8", newline="")
        self._writer = csv.writer(self._text, lineterminator="\n")
        self._writer.writerow(table.columns)
        self._formats = [_AS_TEXT[kind] for kind in table.columns.values()]

    def write(self, rows: list[Row]) -> None:
        for row in rows:
            cells = zip(self._formats, row, strict=True)
            self._writer.writerow(["" if value is None else text(value) for text, value in cells])

    def close(self) -> None:
        self._text.detach()


class ParquetWriter:
    def __init__(self, file: BinaryIO, table: Table) -> None:
        import pyarrow.parquet

        types = {
            "time": pyarrow.timestamp("ns", "UTC"),
            "date": pyarrow.date32(),
            "price": pyarrow.decimal128(18, 4),
            "count": pyarrow.int64(),
            "text": pyarrow.string(),
            "flag": pyarrow.bool_(),
        }
        self._kinds = list(table.columns.values())
        self._schema = pyarrow.schema({name: types[kind] for name, kind in table.columns.items()})
        self._writer = pyarrow.parquet.ParquetWriter(file, self._schema)

    def write(self, rows: list[Row]) -> None:
        import pyarrow

        columns = [
            [None if x is None else to_decimal(x) for x in values] if kind == "price" else values
            for kind, values in zip(self._kinds, zip(*rows, strict=True), strict=True)
        ]
        self._writer.write_table(pyarrow.table(columns, schema=self._schema))

    def close(self) -> None:
        self._writer.close()


FORMATS: Final[dict[str, Callable[[BinaryIO, Table], Writer]]] = {
    "csv": CsvWriter,
    "parquet": ParquetWriter,
}
