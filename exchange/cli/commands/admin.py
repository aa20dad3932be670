"""Control a running exchange, as an operator.

  status               classes, their phases and books, and who has orders or is blocked
  list FILE            list the series of an option chain, and any new class
  halt CLASS           stop its trading; cancels still work
  resume CLASS
  queue CLASS          take its orders but trade none, until it opens
  open CLASS           trade each crossed book at one price, and go on trading
  away SYMBOL BID OFFER, ...
                       state other exchanges' prices; - is none. A class's name is its stock.
  kill NAME            cancel all that a participant has, and block it
  restore NAME
  cancel NAME          cancel its orders and quotes; * is everyone. Takes --class and --side.
  snapshot             take one, and wait until it is stored
  close [YYYY-MM-DD]   close that trading day, and expire its series. The default is today,
                       unless that would delist a past chain.

examples:
  spreadbook admin myvenue status
  spreadbook admin myvenue halt XYZ
  spreadbook admin myvenue away XYZ260717C00030000 2.25 -, XYZ 24.98 25.02
  spreadbook admin myvenue list spy_quotedata.csv
"""

import asyncio
import os
import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import uvloop

from spreadbook.clients import Refusal, Subscriber
from spreadbook.clients.chain.model import fitting_tick
from spreadbook.clients.connection.folder import Folder, join_address
from spreadbook.clients.connection.session import Session
from spreadbook.clients.scenario.parser import Parser
from spreadbook.protocol import commands, reports
from spreadbook.protocol.folder import Listener
from spreadbook.protocol.settings import DEFAULT_RULES
from spreadbook.protocol.symbols import parse_option

from ...config.creating import usual_class
from ...process.errors import UserError
from ..flags.chain import add_hints, chosen_chain
from ..flags.common import add_folder, port, rule_set
from ..output.admin import print_delisted, print_phase, print_status

_SYMBOLS_A_MESSAGE = 1_000
_PATIENCE_SECONDS = 600  # a snapshot of a large venue takes a while
_LONG_AGO = timedelta(days=7)  # more than a weekend and a holiday with no close
_PHASE_CHANGES = ("halt", "resume", "queue", "open")
_NEEDS = {
    **dict.fromkeys(["status", "snapshot", "close"], ""),
    **dict.fromkeys(_PHASE_CHANGES, "a class"),
    **dict.fromkeys(["kill", "restore", "cancel"], "a participant"),
    "list": "a chain's file",
    "away": "a symbol, a bid and an offer",
}
_OWN_FLAGS = {
    "status": ["json"],
    "cancel": ["class", "side"],
    "close": ["far"],
    "list": ["symbol", "dates", "decimal", "strikes", "date", "expiry", "rules"],
}


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("action", choices=list(_NEEDS), metavar="ACTION")
    parser.add_argument("subject", metavar="WHAT", nargs="?", default="")
    parser.add_argument("more", nargs="*", default=[], help=SUPPRESS)
    parser.add_argument("--json", action="store_true", help="print the status as JSON")
    parser.add_argument("--class", default="", help="cancel only in this class")
    parser.add_argument("--side", choices=["buy", "sell"], help="cancel only this side")
    parser.add_argument("--far", action="store_true", help="close a day beyond next year")
    parser.add_argument(
        "--rules", metavar="SET", type=rule_set, help=f"of a newly listed class ({DEFAULT_RULES})"
    )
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
    if arguments.more and action != "away":
        raise UserError(f"`admin {action}` takes one word after it; nothing was done")
    _refuse_stray_flags(arguments)
    _refuse_far_close(arguments)
    try:
        told = uvloop.run(asyncio.wait_for(_administer(arguments), _PATIENCE_SECONDS))
    except TimeoutError:
        raise UserError("the exchange did not answer; see its log") from None
    if action == "status":
        print_status(told, arguments.json)
    elif action == "close":
        print_delisted(told)
    elif action in _PHASE_CHANGES:
        print_phase(told, subject.upper())
    elif action == "away":
        return _report_away_prices(told, len(_away_prices(arguments).entries))
    return 0


def _report_away_prices(told: list[reports.Report], sent: int) -> int:
    """A bad entry is refused alone, so the others stand."""
    refused = [each for each in told if isinstance(each, reports.EntryRejected)]
    for each in refused:
        print(f"spreadbook: {each.symbol}: {each.reason}: {each.text}", file=sys.stderr)
    if len(refused) < sent:
        print(f"set {sent - len(refused):,} of {sent:,} away markets")
    return 1 if refused else 0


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
    folder = Folder(arguments.folder)
    login, addresses = _login(arguments, folder), _addresses(arguments, folder, Listener.ORDERS)
    async with Session(addresses, *login, told.put_nowait, tls=folder.tls()) as session:
        if arguments.action == "list":
            steps = _listings(arguments, session.classes, await _last_day_closed(session, told))
        else:
            steps = _commands(arguments)
        if arguments.action == "close" and not arguments.subject:
            feed = _addresses(arguments, folder, Listener.FEED)
            async with Subscriber(feed, *login, tls=folder.tls()) as market:
                _refuse_to_delist_past_chain(market.series())
        for command, confirmation in steps:
            await _ask(session, command)
            if confirmation:
                print(confirmation)
        while arguments.action == "snapshot":
            if isinstance(report := await told.get(), reports.SnapshotTaken):
                if report.error:
                    raise UserError(f"the snapshot failed: {report.error}")
                print(f"took a snapshot after record {report.record:,}")
                break
    return [told.get_nowait() for _ in range(told.qsize())]


async def _ask(session: Session, command: commands.Numbered) -> None:
    answer = await session.ask(command)
    if isinstance(answer, reports.Rejected):
        raise Refusal(answer.reason, answer.text)


async def _last_day_closed(session: Session, told: "asyncio.Queue[reports.Report]") -> str:
    await _ask(session, commands.AskStatus(0))
    while not isinstance(report := await told.get(), reports.VenueStatus):
        pass
    return report.closed_through


def _refuse_to_delist_past_chain(symbols: list[str]) -> None:
    """An exchange that trades an old chain is on that chain's calendar, and not on ours."""
    today, options = date.today(), [parse_option(symbol) for symbol in symbols]
    current = {option.root for option in options if option.expiry >= today}
    past = [x for x in options if x.root not in current or x.expiry < today - _LONG_AGO]
    if past:
        raise UserError(
            f"closing today would delist for good {len(past):,} series that expired from "
            f"{min(option.expiry for option in past)} on; name the day to close, such as {today}"
        )


def _login(arguments: Namespace, folder: Folder) -> tuple[str, str]:
    user = arguments.user or next(iter(folder.users("operator")), "")
    if not user:
        raise UserError("the folder has no operator's password; name one with --user")
    return user, os.environ.get("SPREADBOOK_PASSWORD") or folder.password(user)


def _addresses(arguments: Namespace, folder: Folder, listener: Listener) -> list[str]:
    if arguments.port:
        return [join_address(folder.host, arguments.port + listener)]
    return folder.addresses(listener)


def _commands(arguments: Namespace) -> Iterator[tuple[commands.Numbered, str]]:
    """Each with what to print once it has passed."""
    if arguments.action == "away":
        yield _away_prices(arguments), ""
        return
    subject = arguments.subject
    day, root = subject or date.today().isoformat(), subject.upper()
    cancel = commands.MassCancel(0, vars(arguments)["class"].upper(), arguments.side, subject)
    if arguments.action in ("kill", "cancel", "close"):
        yield commands.AskStatus(0), ""  # which only an operator may; anyone may kill itself
    yield {
        "status": (commands.AskStatus(0), ""),
        "snapshot": (commands.TakeSnapshot(0), ""),
        "close": (commands.CloseDay(0, day), f"closed {day}"),
        "halt": (commands.Halt(0, root), ""),
        "resume": (commands.Resume(0, root), ""),
        "queue": (commands.QueueClass(0, root), ""),
        "open": (commands.OpenClass(0, root), ""),
        "kill": (commands.Kill(0, subject), f"{subject} is blocked, with nothing left open"),
        "restore": (commands.Restore(0, subject), f"{subject} may trade"),
        "cancel": (cancel, "cancelled"),
    }[arguments.action]
    if arguments.action in ("close", *_PHASE_CHANGES):
        yield commands.AskStatus(0), ""


def _away_prices(arguments: Namespace) -> commands.SetAway:
    """As a scenario writes them, though words that come in threes need no commas."""
    words = [arguments.subject, *arguments.more]
    text = " ".join(" ".join(words).split())
    if "," not in text and len(words) % 3 == 0:
        text = ",".join(" ".join(words[at : at + 3]) for at in range(0, len(words), 3))
    try:
        return Parser().away_prices(text)
    except ValueError as error:
        raise UserError(str(error)) from None


def _listings(
    arguments: Namespace, classes: list[str], closed: str
) -> Iterator[tuple[commands.Numbered, str]]:
    arguments.chain = Path(arguments.subject)
    chain = chosen_chain(arguments)
    current = [quote for quote in chain.quotes if quote.option.expiry.isoformat() > closed]
    if not current:
        raise UserError(f"{arguments.chain}: every series has expired, as {closed} is closed")
    if expired := len(chain.quotes) - len(current):
        note = f"passed over {expired:,} expired series, as {closed} is closed"
        print(f"{arguments.chain}: {note}", file=sys.stderr)
    for name, all_quotes in chain.classes().items():
        quotes = [quote for quote in all_quotes if quote.option.expiry.isoformat() > closed]
        if not quotes:
            continue
        if name not in classes:
            settings = usual_class(name, fitting_tick(quotes), arguments.rules or DEFAULT_RULES)
            yield commands.SetClass(0, settings), f"added {name}"
        elif arguments.rules:
            print(f"{name} is listed already, and keeps its rules", file=sys.stderr)
        symbols = [option.symbol for option in sorted(quote.option for quote in quotes)]
        for start in range(0, len(symbols), _SYMBOLS_A_MESSAGE):
            some = symbols[start : start + _SYMBOLS_A_MESSAGE]
            is_last = some[-1] == symbols[-1]
            confirmation = f"listed {len(symbols):,} series of {name}" if is_last else ""
            yield commands.ListSeries(0, name, some), confirmation
