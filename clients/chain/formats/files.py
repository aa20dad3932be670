"""A file as sheets, whichever way it was saved."""

import csv
import io
import re

from spreadbook.protocol.text import decode_text

from ..sheets import Row, Sheet, clean
from ..tables.labels import is_header
from .documents import is_json, read_json, without_wrapping
from .parquet import read_parquet
from .workbooks import read_workbook
from .xls import read_xls

_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; export the chain as CSV",
    b"ARROW1": "a Feather file; export the chain as Parquet or CSV",
    b"SQLite format": "a database; export the chain as CSV",
}


def read_sheets(data: bytes) -> list[Sheet]:
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise ValueError(f"this is {what}")
    if data.startswith(b"PK\x03\x04"):
        return [_split_again(sheet) for sheet in read_workbook(data)]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return [_split_again(sheet) for sheet in read_xls(data)]
    if data.startswith(b"PAR1"):
        return [read_parquet(data)]
    text = decode_text(data)
    if not text.strip():
        raise ValueError("no options were found, since the file is empty; export it again")
    if is_json(document := without_wrapping(text)):
        return [read_json(document)]
    if re.match(r"\s*<[!?a-zA-Z]", text):
        raise ValueError("this is a web page or XML; export the chain as CSV")
    return [_split_again(_delimited(text))]


def _delimited(text: str) -> Sheet:
    # Titles and decimal commas mislead a count of separators, so the header decides.
    fits = {each: _fit(_rows(text[: 1 << 16], each)) for each in ",;\t| "}
    separator = max(",;\t|", key=fits.__getitem__)
    if fits[separator][0] < 2 <= fits[" "][0]:
        separator = " "
    rows = [row for row in _rows(text, separator) if not row.cells[0].lower().startswith("sep=")]
    for row in rows:
        if any(line.count(separator) > 1 for c in row.cells for line in c.split("\n")[1:]):
            raise ValueError(f"{row.place}: a quotation mark runs on over other rows; close it")
    return Sheet("", rows, separator)


def _split_again(sheet: Sheet) -> Sheet:
    """A spreadsheet that expected another separator puts each whole line in one cell."""
    if sheet.rows and not any(any(row.cells[1:]) for row in sheet.rows):
        lines = _delimited("\n".join(row.cells[0] for row in sheet.rows))
        if _fit(lines.rows)[0] > 1:
            places = {f"line {number}": row.place for number, row in enumerate(sheet.rows, 1)}
            rows = [Row(places.get(row.place, row.place), row.cells) for row in lines.rows]
            return Sheet(sheet.name, rows, lines.separator)
    return sheet


def _fit(rows: list[Row]) -> tuple[int, int]:
    header_width = max((len(row.cells) for row in rows if is_header(row.cells)), default=0)
    return header_width, sum(len(row.cells) > 1 for row in rows)


def _rows(text: str, separator: str) -> list[Row]:
    lines = (line.strip() if separator == " " else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, start = [], 1
    try:
        for cells in reader:
            rows.append(Row(f"line {start}", [clean(cell) for cell in cells]))
            start = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {start}: a cell never ends; close its quotation mark") from None
    return [row for row in rows if any(row.cells)]
