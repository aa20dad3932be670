"""Serve the trading screen of a running exchange, until Ctrl-C.

Anyone who reaches the page sees the market. Trading takes a participant's name and password.

examples:
  spreadbook web myvenue
  spreadbook web myvenue --host 0.0.0.0 --port 8080 --allow-host desk.example.com
"""

from argparse import ArgumentParser, Namespace

import uvloop

from spreadbook.protocol.folder import Listener

from ...process.extras import require_extra
from ..flags.http import add_listening, listening
from ..stopping import run_until, stop_on_signals


def configure(parser: ArgumentParser) -> None:
    add_listening(parser, Listener.WEB)


def run(arguments: Namespace) -> int:
    require_extra("web", "aiohttp")
    uvloop.run(_serve(arguments))
    return 0


async def _serve(arguments: Namespace) -> None:
    # Here, so that other subcommands need no aiohttp.
    from spreadbook.clients.web.site import open_site

    async with open_site(**listening(arguments, Listener.WEB)) as site:
        stop = stop_on_signals()
        print(f"The trading screen is at {site.address}", flush=True)
        await run_until(stop, site.keep())
