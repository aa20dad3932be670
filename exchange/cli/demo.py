"""Run a live market with bots in a temporary folder, until Ctrl-C.

It prints the address of a trading screen, where you are signed in already.

examples:
  spreadbook demo
  spreadbook demo --chain spy_quotedata.csv --seconds 10 --json
"""

import asyncio
import json
import sys
from argparse import ArgumentParser, Namespace
from contextlib import AsyncExitStack

import uvloop

from spreadbook.clients.chain.model import Chain
from spreadbook.clients.watch.terminal import Screen
from spreadbook.protocol.folder import DEFAULT_PORT

from ..sandbox.demo import Demo, open_demo
from ..sandbox.folders import free_port
from ..sandbox.page import open_page
from .chain_flags import add_chain, chosen_chain
from .options import port, positive, print_summary, run_until, stop_on_signals


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--seconds", metavar="N", type=positive, help="stop after this long")
    parser.add_argument("--json", action="store_true", help="print only a closing JSON object")
    parser.add_argument(
        "--port", metavar="N", type=port, help=f"for order entry ({DEFAULT_PORT}, if it is free)"
    )
    add_chain(parser)


def run(arguments: Namespace) -> int:
    summary = uvloop.run(_demo(chosen_chain(arguments), arguments))
    if arguments.json:
        print(json.dumps(summary))
    else:
        print()
        print_summary(summary)
    return 0 if summary["feed_matches_engine"] else 1


async def _demo(chain: Chain, arguments: Namespace) -> dict[str, object]:
    stop = stop_on_signals()
    async with open_demo(chain, arguments.port or free_port(DEFAULT_PORT)) as demo:
        async with AsyncExitStack() as stack:
            work = await demo.open_market(stack)
            page = await stack.enter_async_context(open_page(demo.folder))
            if arguments.json:
                print(f"Screen: {page}", file=sys.stderr)
            else:
                work.append(Screen(demo.feed, _invitation(demo, page)).show())
            if arguments.seconds:
                asyncio.get_running_loop().call_later(arguments.seconds, stop.set)
            await run_until(stop, demo.server.serve(stop), *work)
        return await demo.summary()


def _invitation(demo: Demo, page: str) -> str:
    ports = ", ".join(f"{name} {at}" for name, at in demo.server.gateway.addresses().items())
    return (
        f"Spreadbook is trading {len(demo.feed.series())} series. Ctrl-C stops it.\n"
        f"  Screen   {page}\n"
        f"  Ports    {ports}\n"
        f'  Python   from clients import Trader; Trader.from_folder("{demo.folder}", "ann")'
    )
