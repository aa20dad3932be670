"""Sorts a file's quotes into the snapshots of the market that they were taken from."""

from collections import defaultdict
from datetime import datetime

from spreadbook.protocol.symbols import Option

from .dates import Dates
from .faults import StopError, excuse
from .tables.table import Entry
from .times import read_time

_APART = 60  # Times with this many seconds between them are of different snapshots.

_Series = tuple[Option, str]  # with its exchange, if the file has single exchanges' quotes


def latest_time(entries: list[Entry], dates: Dates, notes: list[str]) -> datetime | None:
    """The time of one snapshot. The quotes can be listed without it, so a fault is only noted."""
    times, faults = [], []
    for stamp in dict.fromkeys(entry.stamp for entry in entries if entry.stamp):
        try:
            times.append(read_time(stamp, dates))
        except ValueError as error:
            faults.append(f"read no quote time, since {error}")
    if not times:
        notes += faults[:1]
    return max(times, default=None)


def timed(
    entries: list[Entry], dates: Dates, notes: list[str]
) -> tuple[list[Entry], dict[str, datetime]]:
    """The entries whose time can be read, and the time of each stamp."""
    times: dict[str, datetime] = {}
    kept, faults = [], []
    for entry in entries:
        try:
            if not entry.stamp:
                raise ValueError("it has no quote time; give it one, or remove the row")
            if entry.stamp not in times:
                times[entry.stamp] = read_time(entry.stamp, dates)
            kept.append(entry)
        except StopError as error:
            raise ValueError(f"{entry.place}: {error}") from None
        except ValueError as error:
            faults.append(f"{entry.place}: {error}")
    excuse(faults, len(kept), notes)
    return kept, times


def snapshots(entries: list[Entry], dates: Dates, notes: list[str]) -> list[list[Entry]]:
    """The entries of each snapshot, in the file's order. The oldest snapshot is first."""
    if len({entry.stamp for entry in entries} - {""}) <= 1:
        return [entries]
    entries, times = timed(entries, dates, notes)
    seconds = {stamp: time.timestamp() for stamp, time in times.items()}
    series: dict[float, set[_Series]] = defaultdict(set)
    for entry in entries:
        series[seconds[entry.stamp]].add((entry.quote.option, entry.venue))
    if _are_last_changes(series, list(times.values())):
        return [entries]
    runs = _runs(series)
    run_of = {moment: number for number, run in enumerate(runs) for moment in run}
    parts: list[list[Entry]] = [[] for _ in runs]
    for entry in entries:
        parts[run_of[seconds[entry.stamp]]].append(entry)
    return parts


def _are_last_changes(series: dict[float, set[_Series]], times: list[datetime]) -> bool:
    """Some vendors stamp each quote with its last change, at any second of the day."""
    if len({time.date() for time in times}) > 1 or not any(time.second for time in times):
        return False
    return sum(map(len, series.values())) == len(set().union(*series.values()))


def _runs(series: dict[float, set[_Series]]) -> list[list[float]]:
    """Joins times that are seconds apart, for as long as no series comes again."""
    moments = sorted(series)
    starts = [0]
    seen: dict[_Series, int] = {}
    for number, moment in enumerate(moments):
        repeated = max(seen.get(each, -1) for each in series[moment])
        if number and moment - moments[number - 1] >= _APART:
            starts.append(number)
        elif repeated >= starts[-1]:
            # The new snapshot may have begun with new series, so it starts after the longest pause.
            since = range(number, repeated, -1)
            starts.append(max(since, key=lambda n: moments[n] - moments[n - 1]))
        seen.update(dict.fromkeys(series[moment], number))
    return [moments[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=True)]
