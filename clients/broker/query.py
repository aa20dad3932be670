"""Reads a request's parameters. One that makes no sense is refused by name."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import TypeVar

from aiohttp import web

from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.reasons import quoted

from ..control.arguments import to_nanoseconds
from .days import MIDNIGHT, at
from .errors import ApiError, bad_request

T = TypeVar("T")
_YEARS = range(1900, 2200)


class Query:
    def __init__(self, request: web.Request, refuse: Callable[[str], ApiError] = bad_request):
        self.refuse = refuse
        self._given = request.query

    def read(self, name: str, parse: Callable[[str], T], expected: str) -> T | None:
        text = self._given.get(name, "").strip()
        try:
            return parse(text) if text else None
        except (ValueError, ArithmeticError):
            raise self.refuse(f"invalid {name}: {quoted(text)} is not {expected}") from None

    def text(self, name: str) -> str:
        return self._given.get(name, "").strip()

    def names(self, name: str) -> list[str]:
        """A list joined by commas, in capitals and in order."""
        given = ",".join(self._given.getall(name, [])).upper().split(",")
        return sorted({each.strip() for each in given} - {""})

    def symbols(self) -> list[str]:
        if not (symbols := self.names("symbols")):
            raise self.refuse("symbols is required")
        return symbols

    def choice(self, name: str, *choices: str) -> str | None:
        expected = " or ".join(choices)
        return self.read(name, lambda text: choices[choices.index(text.lower())], expected)

    def limit(self, default: int, most: int) -> int:
        allowed = range(1, most + 1)
        expected = f"a whole number from 1 to {most}"
        return self.read("limit", lambda x: allowed[allowed.index(int(x))], expected) or default

    def day(self, name: str) -> date | None:
        return self.read(name, lambda text: _datetime(text).date(), "a date such as 2026-07-17")

    def price(self, name: str) -> Decimal | None:
        """In the wire's unit. A bot's bounds are often floats, and so finer than any strike."""
        return self.read(name, _price, "a price")

    def moment(self, name: str, hour: time = MIDNIGHT) -> int | None:
        """A bare date means that hour in New York, and a time with no zone is in UTC."""
        return self.read(name, lambda text: _moment(text, hour), "a date or an RFC 3339 time")


def _price(text: str) -> Decimal:
    price = Decimal(text)
    if not price.is_finite():
        raise ValueError
    return price * DOLLAR


def _datetime(text: str) -> datetime:
    # A plus sign that was not escaped arrives as a space.
    moment = datetime.fromisoformat(re.sub(r"(?<=:\d\d)(\.\d+)? (?=\d\d:\d\d$)", r"\1+", text))
    if moment.year not in _YEARS:
        raise ValueError
    return moment


def _moment(text: str, hour: time) -> int:
    moment = _datetime(text)
    if len(text) <= len("2026-07-17"):
        return at(moment.date(), hour)
    return to_nanoseconds(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
