"""Dates as tables spell them.

01/02/2026 is ambiguous alone, so all of a file's dates are read the way that the others show.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

from spreadbook.protocol.reasons import quoted

from .cells import remembering
from .faults import StopError

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
TIME_OF_DAY = re.compile(r"(?:(?<=\d)t|[ ,]+(?:at |@ )?)(\d\d?):(\d\d)(?::(\d\d))?(.*)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *")
_ASIDE = re.compile(r" *\(.*")  # as in "07/17/26 (w)"
_ALL_NUMBERS = re.compile(r"(\d\d?)([/.-]) ?(\d\d?)[/.-] ?(\d\d|\d{4})")
_END_OF_DAY = re.compile(r"[T ]0[34]:59(:\d\d(\.\d+)?)? ?(Z|UTC|\+00(:?00)?)$", re.IGNORECASE)
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")  # a spreadsheet's day number
EPOCH = re.compile(r"\d{10}(\d{3}){0,3}(\.\d+)?")  # seconds since 1970, or finer units


class Dates:
    def __init__(self, cells: Iterable[str], day_first: bool | None) -> None:
        found = [m for cell in set(cells) if (m := _ALL_NUMBERS.fullmatch(_day_only(cell)))]
        self._year_may_lead = day_first is None and _year_may_lead(found)
        shown = {int(m[1]) > 12 for m in found if max(int(m[1]), int(m[3])) > 12}
        self._day_first = shown.pop() if day_first is None and len(shown) == 1 else day_first
        self.read_under = remembering(self._read_under)

    def read(self, cell: str) -> date:
        text = _day_only(cell)
        if match := _ALL_NUMBERS.fullmatch(text):
            text = self._in_iso_order(cell, match)
        with suppress(ValueError, OverflowError):
            day = _read_date(text)
            if 2000 <= day.year <= 2099:  # all that a symbol can hold
                return day
        raise ValueError(
            f"{quoted(cell)} is not a date from 2000 to 2099; write it like 2026-07-17"
        )

    def read_expiry(self, cell: str) -> date:
        """The last minute of a day in New York, written in UTC, has the next day's date."""
        return self.read(cell) - timedelta(days=1 if _END_OF_DAY.search(cell) else 0)

    def _read_under(self, heading: str, cell: str) -> date:
        """A cell such as "Jul 17" takes its year from a heading that gives the same day."""
        with suppress(ValueError):
            day = self.read(heading)
            if self.read(f"{cell} {day.year}") == day:
                return day
        return self.read_expiry(cell)

    def _in_iso_order(self, cell: str, match: re.Match[str]) -> str:
        first, mark, second, year = match.groups()
        day_first = self._day_first
        if self._year_may_lead:
            raise StopError(
                f"{quoted(cell)} may have its day or its year first; "
                "say --dates day-first, or write the year in four digits"
            )
        if day_first is None and mark != "." and int(first) != int(second):
            raise StopError(
                f"{quoted(cell)} may have its day or its month first; "
                "say which with --dates day-first or --dates month-first"
            )
        month, day = (first, second) if day_first is False else (second, first)
        return f"{_full_year(year)}-{month}-{day}"


def time_of_day(cell: str) -> float:
    """Seconds since midnight, or 0 for a bare date."""
    if EPOCH.fullmatch(cell):
        return int(cell[:10]) % 86_400
    if _SERIAL.fullmatch(cell):
        return float(cell.replace(",", ".")) % 1 * 86_400
    match = TIME_OF_DAY.search(cell.lower())
    if match is None:
        return 0
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if half := re.match(r"[.\d]* ?([ap])\.?m", match[4]):
        hours = hours % 12 + 12 * (half[1] == "p")
    return (hours * 60 + minutes) * 60 + seconds


def _day_only(cell: str) -> str:
    return _WEEKDAY.sub("", _ASIDE.sub("", TIME_OF_DAY.sub("", cell.lower().strip())))


def _year_may_lead(dates: list[re.Match[str]]) -> bool:
    """As in 26-07-17: the first numbers vary no more than the last, and give later years."""
    if not all(m[2] == "-" and len(m[1]) == len(m[4]) == 2 and int(m[3]) <= 12 for m in dates):
        return False
    firsts, lasts = {int(m[1]) for m in dates}, {int(m[4]) for m in dates}
    return bool(dates) and len(firsts) <= len(lasts) and min(firsts) > min(lasts)


def _full_year(year: str) -> int:
    return int(year) + (2000 if len(year) == 2 else 0)


def _read_date(text: str) -> date:
    if _SERIAL.fullmatch(text):
        return date(1899, 12, 30) + timedelta(days=int(text[:5]))
    if EPOCH.fullmatch(text):
        return datetime.fromtimestamp(int(text[:10]), UTC).date()
    if re.fullmatch(r"\d{8}([.,]0+)?", text):
        return date.fromisoformat(text[:8])
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    numbers = [part for part in parts if part.isdigit()]
    if len(parts) == len(numbers) == 3 and len(parts[0]) == 4:
        return date(*map(int, numbers))
    (name,) = (part for part in parts if part.isalpha())
    day, year = reversed(numbers) if numbers and len(numbers[0]) == 4 else numbers
    return date(_full_year(year), _MONTHS.index(name[:3]) + 1, int(day))
