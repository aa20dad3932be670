"""A request for bars or trades: the times that it covers, and its pages."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import time as hour
from functools import partial
from itertools import islice
from typing import NamedTuple

from ...pricing.stock_path import day_of
from ..days import DAY, MIDNIGHT, at
from ..query import Query
from .bars import Bar, BarSource, Timeframe
from .market import Json, Trade

_LONG_WEEKEND = 4 * DAY
_LATEST = 2**63 - 1

Rows = Callable[[int, int, bool], Iterable[Bar | Trade]]  # from a start, an end, and if descending
Page = tuple[dict[str, list[Json]], str | None]  # rows by symbol, and the next page's token


class _Place(NamedTuple):
    symbol: str
    time: int
    earlier: int  # how many rows of that very time come before it


class History:
    def __init__(self, query: Query, now: int) -> None:
        self._query = query
        self._start, self._end = _window(query, now)
        self._limit = query.limit(1_000, 10_000)
        self._descending = query.choice("sort", "asc", "desc") == "desc"
        self._first = query.read("page_token", _read_token, "a token that an earlier page gave")

    def bars(self, sources: Mapping[str, BarSource]) -> Page:
        expected = "a timeframe such as 5Min, 1Hour, 1Day, 1Week or 3Month"
        timeframe = self._query.read("timeframe", Timeframe.parse, expected)
        if timeframe is None:
            raise self._query.refuse("timeframe is required")
        return self.page({name: partial(each.bars, timeframe) for name, each in sources.items()})

    def page(self, sources: Mapping[str, Rows]) -> Page:
        rows = self._rows(sources)
        page: dict[str, list[Json]] = {}
        for place, row in islice(rows, self._limit):
            page.setdefault(place.symbol, []).append(row.as_json())
        return page, next((":".join(map(str, place)) for place, _ in rows), None)

    def _rows(self, sources: Mapping[str, Rows]) -> Iterator[tuple[_Place, Bar | Trade]]:
        first = self._first or _Place("", 0, 0)
        for symbol in sorted(name for name in sources if name >= first.symbol):
            start, end, skipped = self._start, self._end, 0
            if symbol == first.symbol:
                start, end = (start, first.time) if self._descending else (first.time, end)
                skipped = first.earlier
            rows = _placed(symbol, sources[symbol](start, end, self._descending))
            yield from islice(rows, skipped, None)


def _placed(symbol: str, rows: Iterable[Bar | Trade]) -> Iterator[tuple[_Place, Bar | Trade]]:
    place = _Place(symbol, -1, 0)
    for row in rows:
        place = _Place(symbol, row.time, place.earlier + 1 if row.time == place.time else 0)
        yield place, row


def _read_token(text: str) -> _Place:
    symbol, moment, count = text.split(":")
    if not (0 <= int(moment) <= _LATEST and 0 <= int(count) <= _LATEST):
        raise ValueError
    return _Place(symbol, int(moment), int(count))


def _window(query: Query, now: int) -> tuple[int, int]:
    """By default it is today so far.

    A bot takes "the last 180 days" from its computer's clock, which may be far ahead of a
    sandbox's. Such a window would hold nothing, so it is counted back from the sandbox's date.
    """
    start, end = query.moment("start"), query.moment("end", hour.max)
    if start is not None and end is not None and end < start:
        raise query.refuse("end should not be before start")
    start, end = at(day_of(now), MIDNIGHT) if start is None else start, end or _LATEST
    behind = _time_behind(start, end, now, time.time_ns())
    return start - behind, end - behind


def _time_behind(start: int, end: int, now: int, present: int) -> int:
    """How far to move a window back, which is 0 unless it was counted from the computer's time."""
    if not now < start <= present <= end + _LONG_WEEKEND:
        return 0
    whole_days = at(day_of(present), MIDNIGHT) - at(day_of(now), MIDNIGHT)
    # A bot that polls for the bars after its last one starts just after the sandbox's time.
    is_recent = present - start < min(DAY, start - now)
    if is_recent and not start <= now + whole_days <= end:
        return present - now
    return whole_days if is_recent or start > now + _LONG_WEEKEND else 0
