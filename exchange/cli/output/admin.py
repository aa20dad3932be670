"""What `spreadbook admin` prints from the exchange's reports."""

import json
from typing import Any

from msgspec.structs import asdict

from spreadbook.protocol import reports


def print_phase(told: list[reports.Report], underlying: str) -> None:
    for each in told:
        if isinstance(each, reports.ClassStatus) and each.underlying == underlying:
            print(f"{underlying} is {_phase(each.halted, each.queuing)}")


def print_delisted(told: list[reports.Report]) -> None:
    before: dict[str, int] = {}
    for now in (each for each in told if isinstance(each, reports.ClassStatus)):
        if gone := before.setdefault(now.underlying, now.series) - now.series:
            print(f"{now.underlying}: {gone:,} series expired, and {now.series:,} remain")


def print_status(told: list[reports.Report], as_json: bool) -> None:
    def rows(kind: type[reports.Timed]) -> list[dict[str, Any]]:
        return [dict([*asdict(each).items()][1:]) for each in told if isinstance(each, kind)]

    (venue,) = rows(reports.VenueStatus)
    classes, people = rows(reports.ClassStatus), rows(reports.ParticipantStatus)
    if as_json:
        print(json.dumps(venue | {"classes": classes, "participants": people}))
        return
    print(f"{venue['matches']:,} matches; last day closed: {venue['closed_through'] or 'none'}")
    for each in classes:
        print(
            "{underlying}: {0}, {series:,} series with {series_levels:,} price levels, "
            "{strategies:,} strategies with {complex_levels:,}".format(
                _phase(each["halted"], each["queuing"]), **each
            )
        )
    for each in people:
        notes = ["blocked"] * each["blocked"] + [f"quotes pulled in {x}" for x in each["pulled"]]
        print(f"{each['participant']}: {each['open_orders']:,} open orders", *notes, sep=", ")


def _phase(halted: bool, queuing: bool) -> str:
    return " and ".join(["halted"] * halted + ["queuing"] * queuing) or "trading"
