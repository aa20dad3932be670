"""Control a running exchange, as an operator.

  status               classes, books, and who has orders or is blocked
  list FILE            list the series of an option chain, and any new class
  halt CLASS           stop its trading; cancels still work
  resume CLASS
  kill NAME            cancel all that a participant has, and block it
  restore NAME
  cancel NAME          cancel its orders and quotes; * is everyone. Takes --class and --side.
  snapshot             take one, and wait until it is stored
  close [YYYY-MM-DD]   close that trading day (default: today), and expire its series

examples:
  spreadbook admin myvenue status
  spreadbook admin myvenue halt XYZ
  spreadbook admin myvenue list spy_quotedata.csv
"""

import asyncio
import json
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import uvloop
from msgspec.structs import asdict

from spreadbook.clients import Refusal
from spreadbook.clients.chain.model import fitting_tick
from spreadbook.clients.connection.folder import Folder, join_address
from spreadbook.clients.connection.session import Session
from spreadbook.protocol import commands, reports

from ..config.creating import usual_class
from ..process.errors import UserError
from .chain_flags import add_hints, chosen_chain
from .options import add_folder, port

_SYMBOLS_A_MESSAGE = 1_000
_PATIENCE_SECONDS = 600  # a snapshot of a large venue takes a while
_NEEDS = {
    **dict.fromkeys(["status", "snapshot", "close"], ""),
    **dict.fromkeys(["halt", "resume"], "a class"),
    **dict.fromkeys(["kill", "restore", "cancel"], "a participant"),
    "list": "a chain's file",
}
_OWN_FLAGS = {
    "status": ["json"],
    "cancel": ["class", "side"],
    "close": ["far"],
    "list": ["symbol", "dates", "decimal", "strikes", "date", "expiry"],
}


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("action", choices=list(_NEEDS), metavar="ACTION")
    parser.add_argument("subject", metavar="WHAT", nargs="?", default="")
    parser.add_argument("--json", action="store_true", help="print the status as JSON")
    parser.add_argument("--class", default="", help="cancel only in this class")
    parser.add_argument("--side", choices=["buy", "sell"], help="cancel only this side")
    parser.add_argument("--far", action="store_true", help="close a day beyond next year")
    parser.add_argument("--user", help="who to log in as (default: the folder's first operator)")
    parser.add_argument("--port", type=port, help="for order entry, if not the folder's")
    parser.epilog = f"{parser.epilog}\nSPREADBOOK_PASSWORD, if set, is the user's password."
    add_hints(parser)


def run(arguments: Namespace) -> int:
    action, subject = arguments.action, arguments.subject
    if _NEEDS[action] and not subject:
        raise UserError(f"`admin {action}` needs {_NEEDS[action]} after it")
    if subject and action in ("status", "snapshot"):
        raise UserError(f"`admin {action}` takes nothing after it")
    _refuse_stray_flags(arguments)
    _refuse_far_close(arguments)
    try:
        told = uvloop.run(asyncio.wait_for(_administer(arguments), _PATIENCE_SECONDS))
    except TimeoutError:
        raise UserError("the exchange did not answer; see its log") from None
    if action == "status":
        _print_status(told, arguments.json)
    elif action == "close":
        _print_delisted(told)
    return 0


def _refuse_stray_flags(arguments: Namespace) -> None:
    """Ignored, `close --date` or `halt --side` would do far more than was meant."""
    for owner, flags in _OWN_FLAGS.items():
        for flag in flags:
            if owner != arguments.action and vars(arguments)[flag]:
                raise UserError(f"--{flag} goes with `admin {owner}`; nothing was done")


def _refuse_far_close(arguments: Namespace) -> None:
    year = arguments.subject[:4]
    is_far = arguments.action == "close" and year.isdecimal() and int(year) > date.today().year + 1
    if is_far and not arguments.far:
        raise UserError(f"a close in {year} cannot be undone; if that is the year, add --far")


async def _administer(arguments: Namespace) -> list[reports.Report]:
    told: asyncio.Queue[reports.Report] = asyncio.Queue()
    async with _session(arguments, told) as session:
        for command, confirmation in _commands(arguments, session.classes):
            answer = await session.ask(command)
            if isinstance(answer, reports.Rejected):
                raise Refusal(answer.reason, answer.text)
            if confirmation:
                print(confirmation)
        while arguments.action == "snapshot":
            if isinstance(report := await told.get(), reports.SnapshotTaken):
                if report.error:
                    raise UserError(f"the snapshot failed: {report.error}")
                print(f"took a snapshot after record {report.record:,}")
                break
    return [told.get_nowait() for _ in range(told.qsize())]


def _session(arguments: Namespace, told: "asyncio.Queue[reports.Report]") -> Session:
    folder = Folder(arguments.folder)
    user = arguments.user or next(iter(folder.users("operator")), "")
    if not user:
        raise UserError("the folder has no operator's password; name one with --user")
    password = os.environ.get("SPREADBOOK_PASSWORD") or folder.password(user)
    address = join_address(folder.host, arguments.port) if arguments.port else folder.addresses()
    return Session(address, user, password, told.put_nowait, tls=folder.tls())


def _commands(arguments: Namespace, classes: list[str]) -> Iterator[tuple[commands.Numbered, str]]:
    """Each with what to print once it has passed."""
    subject = arguments.subject
    if arguments.action == "list":
        yield from _listings(arguments, classes)
        return
    day, root = subject or date.today().isoformat(), subject.upper()
    cancel = commands.MassCancel(0, vars(arguments)["class"].upper(), arguments.side, subject)
    if arguments.action in ("kill", "cancel", "close"):
        yield commands.AskStatus(0), ""  # which only an operator may; anyone may kill itself
    yield {
        "status": (commands.AskStatus(0), ""),
        "snapshot": (commands.TakeSnapshot(0), ""),
        "close": (commands.CloseDay(0, day), f"closed {day}"),
        "halt": (commands.Halt(0, root), f"{root} is halted"),
        "resume": (commands.Resume(0, root), f"{root} is trading"),
        "kill": (commands.Kill(0, subject), f"{subject} is blocked, with nothing left open"),
        "restore": (commands.Restore(0, subject), f"{subject} may trade"),
        "cancel": (cancel, "cancelled"),
    }[arguments.action]
    if arguments.action == "close":
        yield commands.AskStatus(0), ""


def _listings(arguments: Namespace, classes: list[str]) -> Iterator[tuple[commands.Numbered, str]]:
    arguments.chain = Path(arguments.subject)
    for name, quotes in chosen_chain(arguments).classes().items():
        if name not in classes:
            yield commands.SetClass(0, usual_class(name, fitting_tick(quotes))), f"added {name}"
        # Earliest first, so that an expired series is refused before any is listed.
        symbols = [option.symbol for option in sorted(quote.option for quote in quotes)]
        for start in range(0, len(symbols), _SYMBOLS_A_MESSAGE):
            some = symbols[start : start + _SYMBOLS_A_MESSAGE]
            is_last = some[-1] == symbols[-1]
            confirmation = f"listed {len(symbols):,} series of {name}" if is_last else ""
            yield commands.ListSeries(0, name, some), confirmation


def _print_delisted(told: list[reports.Report]) -> None:
    before: dict[str, int] = {}
    for now in (each for each in told if isinstance(each, reports.ClassStatus)):
        if gone := before.setdefault(now.underlying, now.series) - now.series:
            print(f"{now.underlying}: {gone:,} series expired, and {now.series:,} remain")


def _print_status(told: list[reports.Report], as_json: bool) -> None:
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
                "halted" if each["halted"] else "trading", **each
            )
        )
    for each in people:
        notes = ["blocked"] * each["blocked"] + [f"quotes pulled in {x}" for x in each["pulled"]]
        print(f"{each['participant']}: {each['open_orders']:,} open orders", *notes, sep=", ")
