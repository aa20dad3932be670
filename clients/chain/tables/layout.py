"""Works out from a table's header, and from its cells, which column holds what."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import Option, is_option

from ..cells import read_kind
from ..descriptions import read_symbol
from ..sheets import Row
from .labels import read_label, side_of


@dataclass
class Half:
    """The columns of one series in a row. Where calls and puts share a row, there are two."""

    kind: str | None = None
    symbol: int | None = None
    columns: dict[str, list[int]] = field(default_factory=dict)  # by meaning

    def cells(self, row: Row, *meanings: str) -> list[str]:
        return [row.cell(c) for meaning in meanings for c in self.columns.get(meaning, ())]

    def cell(self, row: Row, *meanings: str) -> str:
        for meaning in meanings:
            if columns := self.columns.get(meaning):
                return row.cell(columns[0])
        return ""


class Layout:
    """`halves` is empty if the table is not about options. `notes` says what was assumed."""

    def __init__(self, above: list[str], header: list[str], rows: list[Row]) -> None:
        self.header = ["", *header] if _has_row_names(header, rows) else header
        self.notes: list[str] = []
        self._labels = [read_label(cell) for cell in self.header]
        self._columns: dict[str, list[int]] = {}
        plain = {label.meaning for label in self._labels if not label.loose}
        for column, label in enumerate(self._labels):
            if not (label.loose and label.meaning in plain and label.meaning != "underlying"):
                self._columns.setdefault(label.meaning, []).append(column)
        # Of "symbol" and "ticker", the one that varies less is the underlying's.
        self._columns.get("underlying", []).sort(key=lambda c: len({row.cell(c) for row in rows}))
        self.halves = _symbol_halves(rows) or self._plain_halves(above, rows)
        for meaning, columns in self._columns.items() if self.halves else ():
            self._share_out(meaning, columns)

    def _plain_halves(self, above: list[str], rows: list[Row]) -> list[Half]:
        if "strike" not in self._columns:
            return []
        self._find_unlabelled(rows)
        prices = self._columns.get("bid") or self._columns.get("ask", [])
        kinds = [self._labels[column].kind for column in prices]
        if kinds in (["C", "P"], ["P", "C"]):
            return [Half(kind) for kind in kinds]
        types = len(self._columns.get("kind", ()))
        if not prices and (halves := self._unpriced_halves(above, rows)):
            return halves
        if len(prices) != 2 or types == 1:
            return [Half(kinds[0] if kinds and not types else None)]
        return [Half(), Half()] if types else self._side_by_side(above, rows, *prices)

    def _unpriced_halves(self, above: list[str], rows: list[Row]) -> list[Half]:
        """With no bids or asks, other columns must show that a call and a put share each row."""
        columns = self._columns.get("kind", [])
        kinds = [{c: kind for c in columns if (kind := read_kind(row.cell(c)))} for row in rows]
        for found in kinds:
            if sorted(found.values()) == ["C", "P"]:
                self._columns["kind"] = list(found)
                return [Half(), Half()]
        if any(kinds):
            return []
        strike = self._columns["strike"][0]
        labels = [re.sub(r"\.1$", "", cell.lower()) for cell in self.header]  # pandas adds the .1.
        mirrored = set(labels[:strike]) & set(labels[strike + 1 :]) - {""}
        sides = {side_of(cell) for cell in (*self.header, *above)}
        return [Half("C"), Half("P")] if mirrored or sides >= {"C", "P"} else []

    def _find_unlabelled(self, rows: list[Row]) -> None:
        """Types are known by their cells. Nasdaq puts expiries under "Calls" and "Puts"."""
        full = [row for row in rows if sum(map(bool, row.cells)) > 2]
        others = self._columns.get("", [])
        # Letters alone could be codes for exchanges, which come in several columns.
        typed = [c for c in others if full and all(read_kind(row.cell(c)) for row in full)]
        bids = len(self._columns.get("bid", ()))
        if (len(typed), bids) in ((1, 0), (1, 1), (2, 0)):
            self._columns.setdefault("kind", []).extend(typed)
        sided = [column for column in others if self._labels[column].kind]
        if len(sided) == 2 and any(row.cell(sided[0])[:3].isalpha() for row in full):
            self._columns.setdefault("expiry", sided)

    def _side_by_side(self, above: list[str], rows: list[Row], left: int, right: int) -> list[Half]:
        strike = next((c for c in self._columns["strike"] if left < c < right), None)
        puts_first = strike is not None and _left_gains_with_strike(rows, left, strike, right)
        for said in [label.kind for label in self._labels], [read_kind(cell) for cell in above]:
            if len(kinds := list(dict.fromkeys(filter(None, said)))) == 2:
                if puts_first and kinds[0] == "C":
                    self.notes.append("the calls' prices rise with the strike; check the headings")
                return [Half(kind) for kind in kinds]
        if strike is None:
            return [Half()]
        side = "right" if puts_first else "left"
        self.notes.append(f"took the prices {side} of the strike as the calls'")
        return [Half(kind) for kind in ("PC" if puts_first else "CP")]

    def _share_out(self, meaning: str, columns: list[int]) -> None:
        if meaning in ("bid", "ask") and len(columns) != len(self.halves):
            columns = self._one_for_each(meaning, columns)
        kinds = [self._labels[column].kind for column in columns]
        for number, half in enumerate(self.halves):
            if len(self.halves) == 1 or len(columns) != len(self.halves):
                half.columns[meaning] = columns
            else:
                by_label = half.kind is not None and kinds.count(half.kind) == 1
                half.columns[meaning] = [columns[kinds.index(half.kind) if by_label else number]]

    def _one_for_each(self, meaning: str, columns: list[int]) -> list[int]:
        """Cboe's DataShop gives a bid at 15:45 and another at the close."""
        closing = [column for column in columns if "eod" in self.header[column].lower()]
        if len(closing) != len(self.halves):
            raise ValueError(
                f"it has {len(columns)} {meaning} columns for {len(self.halves)} series a row; "
                f'keep one for each, or head them "call {meaning}" and "put {meaning}"'
            )
        self.notes.append(f"took the {meaning} from {quoted(self.header[closing[0]])}")
        return closing


def _left_gains_with_strike(rows: list[Row], *columns: int) -> bool:
    """As the strike rises, puts gain on calls. Where that does not show, calls are on the left."""
    figures = [[_roughly(row.cell(column)) for column in columns] for row in rows]
    points = [(strike, left - right) for left, strike, right in figures if strike]
    slopes = [(b[0] - a[0]) * (b[1] - a[1]) for a, b in pairwise(points)]
    return sum(slope > 0 for slope in slopes) > sum(slope < 0 for slope in slopes)


def _roughly(cell: str) -> float:
    """Enough to show a trend, before the decimal mark is known."""
    try:
        return float(re.sub(r"[$ ]|[.,](?=.*[.,])", "", cell).replace(",", "."))
    except ValueError:
        return 0


def _has_row_names(header: list[str], rows: list[Row]) -> bool:
    """R's write.table gives its first column, the rows' names, no label."""
    if not header or any(len(row.cells) != len(header) + 1 for row in rows):
        return False
    first, second = rows[0].cells[:2]
    return bool(read_symbol(first)) and (
        first == second or read_label(header[0]).meaning == "strike"
    )


def _symbol_halves(rows: list[Row]) -> list[Half]:
    """One for each column of options, less any that only describes another's."""
    found: dict[int, dict[int, Option]] = {}
    for number, row in enumerate(rows):
        for column, cell in enumerate(row.cells):
            if named := read_symbol(cell):
                found.setdefault(column, {})[number] = named.option

    def merit(column: int) -> tuple[int, bool, bool]:
        cell = rows[min(found[column])].cell(column)
        return len(found[column]), is_option(cell), " " not in cell

    kept: list[int] = []
    for column in sorted(found, key=merit, reverse=True):
        if not any(_repeats(found[column], found[other]) for other in kept):
            kept.append(column)
    return [Half(found[column][min(found[column])].kind, column) for column in sorted(kept)]


def _repeats(options: dict[int, Option], others: dict[int, Option]) -> bool:
    """Roots are left out, since a description says SPX where the symbol says SPXW."""
    shared = options.keys() & others.keys()
    return bool(shared) and all(options[row][:3] == others[row][:3] for row in shared)
