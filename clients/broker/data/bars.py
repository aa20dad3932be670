"""Bars, and how short ones add up to any timeframe."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from spreadbook.protocol.prices import DOLLAR

from ...pricing.stock_path import MINUTE, day_of
from ..days import MIDNIGHT, at, days_between, in_utc

_UNITS = {"T": "Min", "H": "Hour", "D": "Day", "W": "Week", "M": "Month"}
_AMOUNTS = {"Min": range(1, 60), "Hour": range(1, 24), "Month": (1, 2, 3, 4, 6, 12)}
_MINUTES = {"Min": 1, "Hour": 60}


class Bar(NamedTuple):
    time: int  # of its start
    open: int
    high: int
    low: int
    close: int
    volume: int
    trades: int
    turnover: int  # the sum of each trade's size times its price

    @classmethod
    def of_trade(cls, time: int, price: int, size: int) -> "Bar":
        return cls(time, price, price, price, price, size, 1, price * size)

    @classmethod
    def joining(cls, time: int, bars: Iterable["Bar"]) -> "Bar":
        _, opens, highs, lows, closes, *totals = zip(*bars, strict=True)
        return cls(time, opens[0], max(highs), min(lows), closes[-1], *map(sum, totals))

    def as_json(self) -> dict[str, object]:
        prices = {key: price / DOLLAR for key, price in zip("ohlc", self[1:5], strict=True)}
        average = round(self.turnover / self.volume / DOLLAR, 6)
        return {"t": in_utc(self.time), **prices, "v": self.volume, "n": self.trades, "vw": average}


class Timeframe(NamedTuple):
    amount: int
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Timeframe":
        match = re.fullmatch(r"(\d\d?)(Min|Hour|Day|Week|Month|[THDWM])", text, re.ASCII)
        if match is None:
            raise ValueError
        amount, unit = int(match[1]), _UNITS.get(match[2], match[2])
        if amount not in _AMOUNTS.get(unit, (1,)):
            raise ValueError
        return cls(amount, unit)

    @property
    def is_intraday(self) -> bool:
        return self.unit in _MINUTES

    def first_day(self, day: date) -> date:
        """Of the week or the months that hold that day."""
        if self.unit == "Month":
            return date(day.year, day.month - (day.month - 1) % self.amount, 1)
        return day - timedelta(day.weekday() if self.unit == "Week" else 0)

    def join(self, first_day: date, parts: list[Bar]) -> list[Bar]:
        """One day's bars, which count from its midnight, or the one bar of a longer period."""
        midnight = at(first_day, MIDNIGHT)
        if not self.is_intraday:
            return [Bar.joining(midnight, parts)] if parts else []
        length = self.amount * _MINUTES[self.unit] * MINUTE
        groups = groupby(parts, lambda bar: bar.time - (bar.time - midnight) % length)
        return [Bar.joining(time, group) for time, group in groups]


class BarSource(NamedTuple):
    """One symbol's shortest bars, a day at a time."""

    first_day: date
    last_day: date
    parts_of: Callable[[date], list[Bar]]

    def bars(self, timeframe: Timeframe, start: int, end: int, descending: bool) -> Iterator[Bar]:
        """Those that start within these times."""
        step = -1 if descending else 1
        first, last = day_of(start), day_of(end)
        days = days_between(max(self.first_day, first), self.last_day)
        for first_day, period in groupby(days[::step], timeframe.first_day):
            if first <= first_day <= last:
                bars = self._of_period(timeframe, first_day, sorted(period))
                yield from (bar for bar in bars[::step] if start <= bar.time <= end)

    def _of_period(self, timeframe: Timeframe, first_day: date, days: list[date]) -> list[Bar]:
        return timeframe.join(first_day, [bar for day in days for bar in self.parts_of(day)])
