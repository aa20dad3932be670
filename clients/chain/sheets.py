"""What every kind of file is turned into: sheets of rows of text."""

import re
from decimal import Decimal
from typing import NamedTuple

from spreadbook.protocol.text import decode_text

_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}


class Row(NamedTuple):
    place: str  # for messages: "line 7"
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def text(self) -> str:
        return " ".join(filter(None, self.cells))


class Sheet(NamedTuple):
    name: str
    rows: list[Row]  # those that are not blank
    separator: str  # empty for a workbook
    headed: bool = False  # The first row is known to be the header, and the only one.


class Numeric(str):
    """A number that was stored as one. It has a decimal point, whatever the user's locale shows."""


def cell_text(value: object) -> str:
    """A stored value of any type as a cell."""
    if isinstance(value, Numeric | int | float | Decimal) and not isinstance(value, bool):
        return Numeric(value)
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    text = "" if value is None else str(value).replace("\0", "")
    return clean(decode_text(text.encode(errors="replace")))


def clean(cell: str) -> str:
    """Without padding, or the marks that make a spreadsheet keep a cell as text."""
    if cell.isascii() and "'" not in cell and "=" not in cell:  # as nearly every cell is
        return cell.strip()
    return re.sub(r"""^="(.*)"$|^'(.*?)'?$""", r"\1\2", cell.translate(_FULL_WIDTH).strip()).strip()
