"""Times, durations and prices as a caller writes them, put into exact terms."""

import re
from collections.abc import Container
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Final, Protocol

from spreadbook.protocol.limits import MAX_PRICE
from spreadbook.protocol.prices import DOLLAR, parse_price

from ..chain.times import NEW_YORK
from .wire import bad_argument


class HasUser(Protocol):
    @property
    def user(self) -> str: ...


User = str | HasUser
Duration = str | timedelta
Moment = str | date | datetime
Number = str | Decimal | int | float

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_MORNING: Final = time(10)  # what a bare date means
_LONGEST: Final = timedelta(days=100_000)  # past any sandbox's last day, and short of an overflow
_FLOAT_DECIMALS: Final = 9
_MOST_DIGITS: Final = 100  # a vast exponent, written out, would fill the memory
_UNITS: Final = {"ms": 0.001, "s": 1, "m": 60, "h": 3_600, "d": 86_400, "w": 604_800}
_TERM: Final = r"(\d{1,9}(?:\.\d{1,6})?) ?(ms|s|m|h|d|w) ?"


def read_user(user: User) -> str:
    """A participant's name, or a client of that participant."""
    name = getattr(user, "user", user)
    if not isinstance(name, str):
        raise bad_argument(f'give a name such as "ann", or a client, not {user!r}')
    return name


def read_duration(duration: Duration) -> timedelta:
    if isinstance(duration, timedelta) and duration >= timedelta(0):
        return min(duration, _LONGEST)
    if isinstance(duration, str) and re.search(r"M(?![Ss])", duration):
        raise bad_argument(f'{duration!r} could mean months; write "30d", or "m" for minutes')
    text = duration.strip().lower() if isinstance(duration, str) else ""
    if text == "0":
        return timedelta(0)
    if len(text) > 40 or not re.fullmatch(f"(?:{_TERM})+", text, re.ASCII):
        raise bad_argument(f'{duration!r} is not a length of time such as "200ms", "2h" or "60d"')
    return _total(text, _UNITS)


def time_after(start: datetime, duration: Duration) -> datetime:
    """Days keep the hour when New York changes its clocks. Hours are those that pass."""
    length = read_duration(duration)
    days = _total(duration.lower(), ("d", "w")).days if isinstance(duration, str) else length.days
    if days:  # adding even nothing would forget which of autumn's two 01:30s it is
        start += timedelta(days=days)
    return start.astimezone(UTC) + (length - timedelta(days=days))


def _total(text: str, units: Container[str]) -> timedelta:
    terms = re.findall(_TERM, text)
    seconds = sum(float(n) * _UNITS[unit] for n, unit in terms if unit in units)
    return timedelta(seconds=min(seconds, _LONGEST.total_seconds()))


def read_moment(moment: Moment) -> datetime:
    """With no zone it is New York's time, and with no time it is 10:00 there."""
    if isinstance(moment, str):
        text = moment.strip()
        try:
            if text.lower() == "today":
                moment = datetime.now(NEW_YORK).date()
            else:
                moment = (date if len(text) <= 10 else datetime).fromisoformat(text)
        except ValueError:
            raise bad_argument(f"{text!r} is not a time such as 2026-07-17 15:30") from None
    if not isinstance(moment, date):
        raise bad_argument(f"give a date, a datetime or a text such as 2026-07-17, not {moment!r}")
    if not 2000 <= moment.year < 2099:  # a symbol has two digits for its year
        raise bad_argument(f"a sandbox's time is from 2000 to 2098, not in {moment.year}")
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, _MORNING)
    return moment.astimezone(NEW_YORK) if moment.tzinfo else moment.replace(tzinfo=NEW_YORK)


def read_date(day: Moment) -> date:
    return read_moment(day).date()


def read_price(price: Number) -> int:
    """A float loses the noise of its arithmetic, so that 1.1 + 0.1 is 1.20."""
    try:
        return parse_price(as_text(price))
    except ValueError as error:
        raise bad_argument(str(error)) from None


def read_level(price: Number) -> int:
    """A price that is only compared with others, and so may have any number of decimals."""
    level = read_number(price)
    if not 0 < level < MAX_PRICE / DOLLAR:
        raise bad_argument(f"give a price above 0, such as 31.25, not {price!r}")
    return max(round(level * DOLLAR), 1)


def read_number(number: Number) -> float:
    try:
        return float(number)
    except (TypeError, ValueError, OverflowError):
        raise bad_argument(f"{number!r} is not a number") from None


def as_text(number: Number) -> str:
    """In plain decimals, where `str` would give an exponent."""
    if isinstance(number, float):
        number = Decimal(str(round(number, _FLOAT_DECIMALS)))
    if isinstance(number, Decimal) and abs(number.adjusted()) < _MOST_DIGITS:
        return f"{number:f}"
    return str(number)


def to_nanoseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1_000


def to_datetime(nanoseconds: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=nanoseconds // 1_000)).astimezone(NEW_YORK)
