"""Run a sandbox, an exchange with a simulated market and a clock of its own, until Ctrl-C.

With DIR it is kept there, and carries on from there the next time. Programs reach its controls
with Sandbox.attach(DIR).

examples:
  spreadbook sandbox
  spreadbook sandbox mybox --still --chain spy_quotedata.csv
  spreadbook sandbox --symbol SPY --spot 600 --start today
"""

import asyncio
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import uvloop

from spreadbook.protocol.folder import CREDENTIALS_FILE

from ...sandbox.companions import Companion
from ...sandbox.host.state import STATE_FILE
from ...sandbox.sandbox import Sandbox
from ..flags.sandbox import add_cash, add_sandbox, sandbox_arguments
from ..stopping import run_until, stop_on_signals

_CHECK_SECONDS = 1


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", type=Path, nargs="?", help="to keep it in (default: nowhere)"
    )
    parser.add_argument("--still", action="store_true", help="nothing moves unless it is told to")
    parser.add_argument("--spot", metavar="PRICE", help="of a made-up chain's stock")
    parser.add_argument("--start", metavar="DAY", help="the first day on the clock, or today")
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="of all that is random")
    add_cash(parser)
    add_sandbox(parser)


def run(arguments: Namespace) -> int:
    folder, options = arguments.folder, sandbox_arguments(arguments)
    options |= {"spot": arguments.spot, "start": arguments.start, "seed": arguments.seed}
    if folder is not None and (folder / STATE_FILE).exists():
        print(f"{folder} carries on with its own chain, rules and clock.", file=sys.stderr)
        options = {"port": arguments.port}
    with (
        Sandbox(folder=folder, live=not arguments.still, cash=arguments.cash, **options) as box,
        Companion("web", box.folder) as screen,
        Companion("broker", box.folder) as broker,
    ):
        uvloop.run(_serve(box, screen, broker))
    return 0


async def _serve(box: Sandbox, screen: Companion, broker: Companion) -> None:
    stop = stop_on_signals()
    print(await asyncio.to_thread(_invitation, box, screen, broker), flush=True)
    await run_until(stop, _watch(box, broker))


async def _watch(box: Sandbox, broker: Companion) -> None:
    """Fails if the sandbox stops."""
    while True:
        await asyncio.sleep(_CHECK_SECONDS)
        await box.aio.settle()
        broker.restart_if_ended()


def _invitation(box: Sandbox, screen: Companion, broker: Companion) -> str:
    stocks = ", ".join(f"{name} at {box.market(name).spot}" for name in box.underlyings[:5])
    pace = "live" if box.live else "still"
    return (
        f"The sandbox is {pace}, with {stocks}, on {box.now:%Y-%m-%d %H:%M} in New York.\n"
        f"  Screen    {screen.address()}\n"
        f"  Alpaca    {broker.address()}\n"
        f"  Ports     orders {box.address}, feed {box.feed_address}, fix {box.fix_address}\n"
        f"  Logins    ann, bob and the others in {box.folder / CREDENTIALS_FILE}\n"
        f'  Python    Trader.from_folder("{box.folder}", "ann")\n'
        f'  Controls  Sandbox.attach("{box.folder}")\n'
        "Ctrl-C stops it."
    )
