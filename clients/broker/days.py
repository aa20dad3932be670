"""Sessions: every weekday, from 9:30 to 16:00 in New York. Times are nanoseconds since 1970."""

from calendar import SATURDAY
from datetime import UTC, date, datetime, time, timedelta

from ..control.arguments import to_datetime, to_nanoseconds
from ..pricing.greeks import NEW_YORK
from ..pricing.stock_path import MINUTE, day_of

MIDNIGHT, OPEN, CLOSE = time(0), time(9, 30), time(16)
DAY = 24 * 60 * MINUTE


def at(day: date, hour: time) -> int:
    return to_nanoseconds(datetime.combine(day, hour, NEW_YORK))


def in_utc(moment: int) -> datetime:
    """JSON writes it in RFC 3339, and MessagePack as the timestamp that alpaca-py needs."""
    return to_datetime(moment).astimezone(UTC)


def is_session(day: date) -> bool:
    return day.weekday() < SATURDAY


def days_between(first: date, last: date) -> list[date]:
    return [first + timedelta(days) for days in range((last - first).days + 1)]


def session_after(day: date, step: int = 1) -> date:
    """With a step of -1, the one before."""
    day += timedelta(step)
    return day if is_session(day) else session_after(day, step)


def next_time(hour: time, now: int) -> int:
    """When a session next reaches that hour."""
    day = day_of(now)
    return at(day if is_session(day) and now < at(day, hour) else session_after(day), hour)


def last_closed(now: int) -> date:
    return session_after(day_of(next_time(CLOSE, now)), -1)
