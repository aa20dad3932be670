"""Run a live sandbox in a temporary folder, until Ctrl-C.

It prints the address of a trading screen, where you are signed in already.

examples:
  spreadbook demo
  spreadbook demo --chain spy_quotedata.csv --seconds 10 --json
"""

import asyncio
import json
import secrets
import sys
from argparse import ArgumentParser, Namespace

import uvloop

from spreadbook.clients import Subscriber
from spreadbook.clients.watch.terminal import Screen

from ...sandbox.companions import Companion
from ...sandbox.sandbox import Sandbox
from ..flags.common import positive
from ..flags.sandbox import add_sandbox, sandbox_arguments
from ..output.summary import print_summary
from ..stopping import run_until, stop_on_signals


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--seconds", metavar="N", type=positive, help="stop after this long")
    parser.add_argument("--json", action="store_true", help="print only a closing JSON object")
    add_sandbox(parser)


def run(arguments: Namespace) -> int:
    with Sandbox(live=True, seed=secrets.randbits(32), **sandbox_arguments(arguments)) as box:
        with Companion("web", box.folder) as screen:
            uvloop.run(_show(box, screen, arguments))
        summary = box._summary()
    if arguments.json:
        print(json.dumps(summary))
    else:
        print()
        print_summary(summary)
    return 0 if summary["feed_matches_engine"] else 1


async def _show(box: Sandbox, screen: Companion, arguments: Namespace) -> None:
    stop = stop_on_signals()
    page = await asyncio.to_thread(screen.address)
    async with Subscriber.from_folder(box.folder) as feed:
        if arguments.seconds:
            asyncio.get_running_loop().call_later(arguments.seconds, stop.set)
        if arguments.json:
            print(f"Screen: {page}", file=sys.stderr)
            await stop.wait()
        else:
            await run_until(stop, Screen(feed, _invitation(box, len(feed.series()), page)).show())


def _invitation(box: Sandbox, series: int, page: str) -> str:
    return (
        f"Spreadbook is trading {series} series. Ctrl-C stops it.\n"
        f"  Screen   {page}\n"
        f"  Ports    orders {box.address}, feed {box.feed_address}, fix {box.fix_address}\n"
        f'  Python   from spreadbook import Trader; Trader.from_folder("{box.folder}", "ann")'
    )
