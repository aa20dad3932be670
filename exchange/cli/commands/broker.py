"""Serve a broker's API, in the shape of Alpaca's, for a running exchange, until Ctrl-C.

The key is a participant's name, and the secret is its password. Give every alpaca-py client the
address as its url_override: one that is left without goes to Alpaca itself.

examples:
  spreadbook broker myvenue
  spreadbook broker myvenue --cash 25000 --port 8080
"""

from argparse import ArgumentParser, Namespace

import uvloop

from spreadbook.protocol.folder import Listener

from ...process.extras import require_extra
from ...sandbox.companions import kept_cash, only_broker
from ..flags.http import add_listening, listening
from ..flags.sandbox import add_cash
from ..stopping import run_until, stop_on_signals


def configure(parser: ArgumentParser) -> None:
    add_listening(parser, Listener.BROKER)
    add_cash(parser)


def run(arguments: Namespace) -> int:
    require_extra("broker", "aiohttp")
    uvloop.run(_serve(arguments))
    return 0


async def _serve(arguments: Namespace) -> None:
    # Here, so that other subcommands need no aiohttp.
    from spreadbook.clients.broker.site import open_broker

    cash = kept_cash(arguments.folder) if arguments.cash is None else arguments.cash
    where = listening(arguments, Listener.BROKER)
    with only_broker(arguments.folder):
        async with open_broker(**where, cash=cash) as broker:
            stop = stop_on_signals()
            print(f"The broker API is at {broker.address}", flush=True)
            await run_until(stop, broker.keep())
