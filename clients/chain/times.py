"""When a chain was quoted, from the ways in which vendors write a time."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from spreadbook.protocol.reasons import quoted

from .dates import EPOCH, TIME_OF_DAY, Dates, time_of_day
from .model import Chain

NEW_YORK = ZoneInfo("America/New_York")

_DAYTIME = time(10)  # for a date with no time
_LEAD = timedelta(days=14)
_AFTER_THE_CLOCK = re.compile(r"([.,]\d+)? ?(?:[ap]\.?m\.?)? *\(?(.*?)\)?", re.IGNORECASE)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?):?(\d\d)?(?:\W.*)?")
_ZONES = {
    name: zone
    for zone, names in {
        "UTC": "Z UTC GMT",
        "America/New_York": "ET EST EDT EASTERN",
        "America/Chicago": "CT CST CDT CENTRAL",
        "America/Denver": "MT MST MDT",
        "America/Los_Angeles": "PT PST PDT PACIFIC",
        "Europe/London": "BST",
        "Europe/Berlin": "CET CEST",
        "Asia/Kolkata": "IST",
    }.items()
    for name in names.split()
}


def start_of(chain: Chain) -> datetime:
    """Its quote time, or else 10:00 in New York a fortnight before its first expiry."""
    return chain.quoted_at or daytime(min(q.option.expiry for q in chain.quotes) - _LEAD)


def daytime(day: date) -> datetime:
    """The time that a bare date stands for."""
    return datetime.combine(day, _DAYTIME, NEW_YORK)


def read_time(cell: str, dates: Dates) -> datetime:
    """A date, with or without a time and a zone, in New York's time. Raises ValueError."""
    cell = re.sub(r"^(20\d{6})[-T ]?(\d\d):?(\d\d):?(\d\d)(?!\d)", _spelt_out, cell)
    day, seconds = dates.read(cell), round(time_of_day(cell))
    if EPOCH.fullmatch(cell):
        # A program that stores a bare date as a number takes its midnight in UTC.
        fraction = float("0." + cell[10:].replace(".", ""))
        return _at(day, seconds + fraction, UTC if seconds else None)
    clock = TIME_OF_DAY.search(cell.lower())
    rest = _AFTER_THE_CLOCK.fullmatch(cell[clock.start(4) :].strip()) if clock else None
    if clock is None or rest is None:
        return _at(day, seconds, None)
    if int(clock[1]) > 24 or int(clock[2]) > 59:
        raise ValueError(f"{quoted(cell)} has no such time of day; write it like 15:45")
    return _at(day, seconds + float((rest[1] or "0").replace(",", ".")), _zone(rest[2]))


def _spelt_out(match: re.Match[str]) -> str:
    return "{} {}:{}:{}".format(*match.groups())


def _at(day: date, seconds: float, zone: tzinfo | None) -> datetime:
    if zone is None and not seconds:
        return daytime(day)
    midnight = datetime.combine(day, time(), zone or NEW_YORK)
    return (midnight + timedelta(seconds=seconds)).astimezone(NEW_YORK)


def _zone(text: str) -> tzinfo | None:
    if not text:
        return None
    if match := _OFFSET.fullmatch(text.upper()):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(_ZONES.get(text.upper().removesuffix(" TIME"), text))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{quoted(text)} is not a known time zone; write it like -04:00") from None
