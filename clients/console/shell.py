"""The console's loop: lines from a pipe or a prompt go to the player, until there are no more."""

import asyncio
import codecs
import sys
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from io import FileIO

from spreadbook.protocol.text import decode_text

from ..connection.errors import ConnectionFailed
from .player import Player

HELP = """\
A line's first word names an order, and its part before any dot names the participant.
  series A XYZ260717C00030000      give a series a short name; list it if it is new
  ann buy 10 A @ 2.40              an order in one series; or @ market
  ann.2 sell 5 +A -2*B +C @ -0.15  a complex order, at a net price
      flags, after the price:      customer bd gtc ioc fok aon floor stp-newest stp-oldest stp-both
                                   iso auction no-auction
  ann.3 buy 1 +100*XYZ -A @ 23.50  with shares, under rules=modern
  ann replace 8 @ 2.35             a new total and price
  ann cancel                       ann.id17 names order 17 of an earlier session
  ann cancel-all XYZ buy           the class and the side are optional
  mm1 quote A 10@2.20 10@2.40, B - 5@1.25
  mm1 protect XYZ contracts=100    also trades= and window=; then: mm1 reset XYZ
  ann cross buy 100 A @ 2.30       both sides of a trade
  fb request 100 A                 ask the crowd for a market
  mm1 respond fb 50@2.20 50@2.40   to a request or an order's auction, by its name or its number
  fb facilitate buy @ 2.30         then: mm1 join fb 30
  fb work ann                      or: fb release ann
  show +A -B                       the displayed book
  name +A -B                       the strategy's name
  why ann                          why it has not traded, and the nearest limit that would
  opening A                        where it would open, while its class queues
  wait 3s
  halt XYZ                         as the operator; also: resume XYZ, kill ann,
                                   restore ann, close 2026-07-17, queue XYZ, open XYZ
  away A 2.25 -, XYZ 24.98 25.02   other exchanges' bids and offers, and the stock's
  class XYZ tick=0.01              restates every setting, protections included
  help, quit"""


async def converse(player: Player, lines: AsyncIterator[str]) -> int:
    """Gives an exit status: 2 if a line could not be read, and 1 if one could not be sent."""
    status = 0
    relaying = asyncio.create_task(player.relay_reports())
    try:
        async for line in lines:
            word = line.strip().lower()
            if word in ("quit", "exit"):
                break
            if word in ("help", "?") or word.startswith("help "):
                print(HELP, flush=True)
            else:
                status = max(status, await _perform(player, line))
    finally:
        relaying.cancel()
        await player.close()
    return status


async def piped_lines() -> AsyncIterator[str]:
    """Each is echoed, so that the output is itself a scenario."""
    queue: asyncio.Queue[bytes] = asyncio.Queue()
    loop = asyncio.get_running_loop()

    def put(data: bytes) -> None:
        loop.call_soon_threadsafe(queue.put_nowait, data)

    # A daemon, since a thread that is blocked on the pipe must not keep the program from ending.
    threading.Thread(target=_read_input, args=(put,), daemon=True).start()
    while data := await queue.get():
        for line in decode_text(data).splitlines():
            if not line.lstrip().startswith("="):
                print(line, flush=True)
                yield line


async def _perform(player: Player, line: str) -> int:
    try:
        await player.perform(line)
    except (ValueError, ConnectionFailed) as error:
        print(f"spreadbook: {error}", file=sys.stderr, flush=True)
        return 2 if isinstance(error, ValueError) else 1
    return 0


def _read_input(put: Callable[[bytes], object]) -> None:
    pipe = FileIO(sys.stdin.fileno(), closefd=False)
    with suppress(RuntimeError):  # the loop has closed, after `quit`
        while data := pipe.readline():
            is_wide = b"\0" in data or data.startswith((codecs.BOM_LE, codecs.BOM_BE))
            put(data + pipe.readall() if is_wide else data)  # UTF-16 cannot be cut at b"\n"
        put(b"")
