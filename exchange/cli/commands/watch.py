"""Show a running exchange's live books, or stream its feed, until Ctrl-C.

examples:
  spreadbook watch myvenue
  spreadbook watch myvenue "+XYZ260717C00030000 -XYZ260717C00035000"
  spreadbook watch myvenue --json --seconds 60 > feed.jsonl
"""

import asyncio
import json
from argparse import ArgumentParser, Namespace
from collections.abc import AsyncIterator

import uvloop

from spreadbook.clients import Subscriber
from spreadbook.clients.watch.jsonfeed import JsonFeed
from spreadbook.clients.watch.terminal import Screen
from spreadbook.protocol.feed import FeedEvent, Mark
from spreadbook.protocol.notation import format_instrument, parse_instrument
from spreadbook.protocol.terms import Instrument

from ...process.errors import UserError
from ..flags.common import add_folder, positive
from ..stopping import run_until, stop_on_signals


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("strategy", metavar="STRATEGY", nargs="*", help="or a single series")
    parser.add_argument("--json", action="store_true", help="a snapshot, then each event")
    parser.add_argument("--seconds", metavar="N", type=positive, help="stop after this long")


def run(arguments: Namespace) -> int:
    try:
        only = parse_instrument(" ".join(arguments.strategy)) if arguments.strategy else None
    except ValueError as error:
        raise UserError(str(error)) from None
    uvloop.run(_watch(arguments, only))
    return 0


async def _watch(arguments: Namespace, only: Instrument | None) -> None:
    stop = stop_on_signals()
    market = Subscriber.from_folder(arguments.folder)
    events = market.events() if arguments.json else None
    async with market:
        focus = "" if only is None else format_instrument(only)
        if focus:
            market.depth(focus)  # which refuses what is not listed
        if arguments.seconds:
            asyncio.get_running_loop().call_later(arguments.seconds, stop.set)
        if events is None:
            heading = f"Watching {arguments.folder}. Ctrl-C stops it."
            await run_until(stop, Screen(market, heading, focus).show())
        else:
            await run_until(stop, _stream(events, only))


async def _stream(events: AsyncIterator[FeedEvent], only: Instrument | None) -> None:
    entries = JsonFeed(only)
    async for event in events:
        if entry := entries.entry(event):
            print(json.dumps(entry), flush=type(event) is Mark)
