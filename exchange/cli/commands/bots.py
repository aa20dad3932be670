"""Make a live market in a running exchange of your own, until Ctrl-C.

A maker quotes every series and takes spreads, the stock wanders, and passers-by trade. Their four
logins are added to the config. Prices begin as the chain has them, as of its own date.

examples:
  spreadbook bots myvenue
  spreadbook bots myvenue --chain spy_quotedata.csv --seconds 60
"""

import asyncio
import secrets
import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

import uvloop

from spreadbook.clients.chain.model import Chain
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.market.bots import Bots
from spreadbook.clients.market.participant import ROLES
from spreadbook.clients.market.simulation import Simulation
from spreadbook.clients.market.state import MakerSettings

from ...config.reading import load_config
from ...config.users import add_user
from ...process.errors import UserError
from ...sandbox.host.state import STATE_FILE
from ...sandbox.listed_chain import kept_chain
from ..flags.chain import add_chain, chosen_chain
from ..flags.common import add_folder, positive
from ..stopping import run_until, stop_on_signals


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("--seconds", metavar="N", type=positive, help="stop after this long")
    parser.add_argument("--seed", metavar="N", type=int, help="of all that is random")
    add_chain(parser, "the one that the exchange was made from")


def run(arguments: Namespace) -> int:
    folder: Path = arguments.folder
    config = load_config(folder)
    if (folder / STATE_FILE).exists():
        raise UserError(f"{folder} is a sandbox, which has a market already")
    chain = (None if arguments.chain else kept_chain(folder)) or chosen_chain(arguments)
    for name, roles in ROLES.items():
        if name not in config.participants:
            add_user(folder, name, roles)
    uvloop.run(_trade(Folder(folder), chain, arguments))
    return 0


async def _trade(folder: Folder, chain: Chain, arguments: Namespace) -> None:
    stop, passwords = stop_on_signals(), {name: folder.password(name) for name in ROLES}
    async with Simulation(folder, passwords, MakerSettings(), time.time_ns) as simulation:
        if not simulation.books.series:
            raise UserError("no series is listed, so there is nothing to trade")
        seed = secrets.randbits(32) if arguments.seed is None else arguments.seed
        bots = Bots(simulation, chain, seed)
        for name in bots.unpriced:
            print(
                f"The prices of {name} are made up; --chain FILE gives real ones.", file=sys.stderr
            )
        await bots.open()
        print(f"Quoting {len(simulation.books.series)} series. Ctrl-C stops it.", flush=True)
        if arguments.seconds:
            asyncio.get_running_loop().call_later(arguments.seconds, stop.set)
        await run_until(stop, bots.trade())
        await bots.leave()
