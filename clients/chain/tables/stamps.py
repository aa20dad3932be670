"""Finds the columns that say when a row was quoted, among those that hold some other time."""

import re
from itertools import islice

from ..cells import is_nothing
from ..dates import EPOCH, TIME_OF_DAY, time_of_day
from ..sheets import Row

_WHEN = "(date|dt|day|time|stamp|read|unix|epoch|ts|utc|et|est|ms|ns|at|inlong)"
_TRADE_DATE = re.compile("trad(e|ing)(date|day)")
_CLOCK_LABEL = re.compile("(quote|data|snapshot|snap)?(time(ofday|hours|et|est|utc)?|msofday)")
# The labels of quote times, the surest first.
_LABELS = [
    re.compile(f"(quote|data|snapshot|snap|asof|pricing|price|observation){_WHEN}+|asof|snapshot"),
    re.compile(f"(date|timestamp|unixtime|epoch|dt|ts){_WHEN}*|[dt]date|tsrecv"),
    re.compile(f"(fetch|download|capture|collect|scrape|retrieve|record)(e?d)?{_WHEN}+"),
    _TRADE_DATE,
    re.compile(f"(last|latest)?quote(t|(last)?updated|{_WHEN}+)|(bid|ask){_WHEN}+"),
    re.compile(f"(last)?updated?{_WHEN}*"),
    re.compile(f"created?{_WHEN}+"),  # Robinhood means when the series was listed.
    re.compile(f"time{_WHEN}*"),
]
_CLOCK = re.compile(r"\d\d?:\d\d.*")
_SAMPLE = 50  # the cells by which a column is judged


class Stamps:
    """Gives each row's quote time as one text, even where its date and time stand apart."""

    def __init__(self, header: list[str], rows: list[Row]) -> None:
        self._labels = [re.sub(r"[^a-z]", "", label.lower()) for label in header]
        self._rows = rows
        found = [
            column
            for pattern in _LABELS
            for column, label in enumerate(self._labels)
            if pattern.fullmatch(label) and self._holds_dates(column)
        ]
        self._date = found[0] if found else None
        self._clock: int | None = None
        if found and not any(map(_has_time, self._sample(found[0]))):
            self._find_time_of_day(found)
        used = (self._labels[c] for c in (self._date, self._clock) if c is not None)
        self._in_utc = any(label.endswith("utc") for label in used)

    def of(self, row: Row) -> str:
        """Empty if the row has none."""
        stamp = row.cell(self._date)
        if not stamp[-1:].isdigit() and is_nothing(stamp):
            return ""
        if self._clock is not None and (clock := self._time_of_day(row, self._clock)):
            stamp = f"{TIME_OF_DAY.sub('', stamp)} {clock}"
        if self._in_utc and re.search(r" \d\d?:[\d:.]+$|T[\d:.]+$", stamp):
            return f"{stamp} UTC"
        return stamp

    def _find_time_of_day(self, found: list[int]) -> None:
        """For a bare date: a column of clock times, or else one of whole times of the quotes."""
        for column, label in enumerate(self._labels):
            is_clock = _CLOCK_LABEL.fullmatch(label) and column not in found
            if is_clock and all(self._time_of_day(r, column) for r in self._filled(column)):
                self._clock = column
                return
        for column in found:
            is_of_quotes = any(
                p.fullmatch(self._labels[column]) for p in (*_LABELS[:2], _LABELS[-1])
            )
            if is_of_quotes and all(map(_has_time, self._sample(column))):
                self._date = column
                return

    def _holds_dates(self, column: int) -> bool:
        cells, label = self._sample(column), self._labels[column]
        dated = [c for c in cells if len(re.findall(r"\d", c)) >= 4 and not _is_clock(c)]
        if _TRADE_DATE.fullmatch(label) and any(map(_has_time, dated)):
            return False  # ORATS means the day of the quotes, and Tradier the last trade.
        if label == "time" and not any(map(_has_time, dated)):
            return False  # Barchart means the last trade, and gives its day or its time.
        return 2 * len(dated) > len(cells)

    def _time_of_day(self, row: Row, column: int) -> str:
        cell, label = row.cell(column), self._labels[column]
        if _CLOCK.fullmatch(cell):
            return cell
        if not re.fullmatch(r"\d{1,8}([.,]\d+)?", cell):
            return ""
        number = float(cell.replace(",", "."))
        if label.endswith("hours"):
            seconds = round(number * 3_600)
        elif label.endswith("msofday"):
            seconds = round(number / 1_000)
        elif number < 1:  # a spreadsheet's part of a day
            seconds = round(number * 86_400)
        else:
            digits = re.fullmatch(r"(\d\d??)(\d\d)(\d\d)?", cell)  # as in 930 and 154500
            return ":".join(digits.groups("00")) if digits else ""
        return f"{seconds // 3_600}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    def _sample(self, column: int) -> list[str]:
        return [row.cell(column) for row in self._filled(column)]

    def _filled(self, column: int) -> list[Row]:
        return list(islice((r for r in self._rows if not is_nothing(r.cell(column))), _SAMPLE))


def _is_clock(cell: str) -> bool:
    """A time of day with no date. A spreadsheet's day number has five digits and begins 3 to 7."""
    return bool(_CLOCK.fullmatch(cell) or re.fullmatch(r"\d{1,4}([.,]\d+)?|9\d{4}|[01]\d{5}", cell))


def _has_time(cell: str) -> bool:
    """Whether a date has a time of day beside it, other than midnight."""
    if EPOCH.fullmatch(cell) or TIME_OF_DAY.search(cell.lower()):
        return time_of_day(cell) > 0
    return bool(re.fullmatch(r"\d{5}[.,]0*[1-9]\d*|20\d{6}[-T ]?[\d:]{6}.*", cell))
