"""The load test. It sends on a fixed schedule, and accounts for every command.

A command's latency runs from when it was due, not from when it was sent, so a stall in the server
or in this program shows in the figures instead of hiding the commands that it delayed.
"""

import asyncio
import ssl
from collections import Counter
from collections.abc import Sequence
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from itertools import cycle
from random import Random
from time import perf_counter

from spreadbook.protocol import reports
from spreadbook.protocol.commands import Ping
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.trades import leg_prints

from ..chain.model import Quoted
from ..connection.books import Books
from ..connection.errors import ConnectionFailed, LoginRefused
from ..connection.feed import Feed
from ..connection.session import Session
from ..connection.soup import Connection
from .latency import Latencies
from .mix import Mix
from .prices import RoughMarket

_FIRST_LOGIN_SECONDS = 4  # the server may be restarting just as the test begins
_DRAIN_SECONDS = 30
_MAX_UNANSWERED = 200_000
_BURST = 200  # commands between turns of the loop


@dataclass
class Target:
    orders: Sequence[str]  # addresses of one venue, for failing over
    feed: Sequence[str]
    passwords: dict[str, str]  # a connection for each
    tls: ssl.SSLContext | None = None


class Bot:
    def __init__(self, load: "Load", user: str, market: RoughMarket) -> None:
        target = load.target
        self.session = Session(
            target.orders, user, target.passwords[user], self._hear, tls=target.tls
        )
        self._load = load
        self._mix = Mix(market, self.session.new_order_id, load.random)
        self._due: dict[int, float] = {}  # by number, until it is answered
        self._answered = 0  # the latest number
        self._match_id = 0

    def send(self, due: float) -> None:
        self._due[self.session.send(self._mix.next())] = due
        self._load.counts["sent"] += 1

    def _hear(self, report: reports.Report) -> None:
        counts = self._load.counts
        self._mix.hear(report)
        if isinstance(report, reports.Fill):
            counts["duplicated"] += report.match_id < self._match_id
            self._match_id = report.match_id
            bought = sum(size for _, side, size, _ in leg_prints(report) if side == "buy")
            counts["contracts_bought"] += bought
        elif isinstance(report, reports.Answer) and report.number:
            counts["duplicated"] += report.number <= self._answered
            self._answered = report.number
            due = self._due.pop(report.number, None)
            if due is not None:
                counts["answered"] += 1
                counts["rejected"] += isinstance(report, reports.Rejected)
                self._load.answered_at = perf_counter()
                self._load.latencies.record(self._load.answered_at - due)


class Load:
    def __init__(self, target: Target, seed: int | None = None) -> None:
        self.target = target
        self.random = Random(seed)
        self.counts: Counter[str] = Counter()
        self.latencies = Latencies()
        self.answered_at = 0.0
        self.failure = ""  # why a session ended early

    async def run(self, seconds: float, rate: float, stop: asyncio.Event) -> dict[str, object]:
        markets = await self._read_markets()
        bots = [
            Bot(self, *each) for each in zip(self.target.passwords, cycle(markets), strict=False)
        ]
        async with AsyncExitStack() as stack:
            for bot in bots:
                await _connect(bot.session)
                stack.push_async_callback(bot.session.close)
            start = perf_counter()
            try:
                await self._send(bots, markets, start, start + seconds, rate, stop)
                await self._drain(bots)
            except ConnectionFailed as error:
                self.failure = str(error)
        counts, elapsed = self.counts, max(self.answered_at - start, 1e-9)
        return {
            "sent": counts["sent"],
            "answered": counts["answered"],
            "lost": counts["sent"] - counts["answered"],
            "duplicated": counts["duplicated"],
            "rejected": counts["rejected"],
            "contracts_bought": counts["contracts_bought"],
            "reconnects": sum(bot.session.reconnects for bot in bots),
            "throughput": round(counts["answered"] / elapsed),
            "latency_ms": self.latencies.milliseconds(),
        }

    async def _read_markets(self) -> list[RoughMarket]:
        target = self.target
        feed = Feed(target.feed, *next(iter(target.passwords.items())), tls=target.tls)
        await _connect(feed)
        await feed.close()
        classes = {name: _quotes(feed.books, name) for name in feed.books.classes}
        if not any(classes.values()):
            raise ConnectionFailed("the exchange lists no series to trade")
        settings = feed.books.classes
        return [RoughMarket(settings[n], q, self.random) for n, q in classes.items() if q]

    async def _send(
        self,
        bots: list[Bot],
        markets: list[RoughMarket],
        start: float,
        end: float,
        rate: float,
        stop: asyncio.Event,
    ) -> None:
        counts, moved_at = self.counts, start
        while not stop.is_set():
            now = perf_counter()
            behind = int((min(now, end) - start) * rate) + 1 - counts["sent"]
            room = _MAX_UNANSWERED - counts["sent"] + counts["answered"]
            for _ in range(min(behind, room, _BURST)):
                bots[counts["sent"] % len(bots)].send(start + counts["sent"] / rate)
            if now >= end:
                return
            if now - moved_at > 0.2:
                moved_at = now
                for market in markets:
                    market.move()
            # A sleep is good to a millisecond, so the last stretch is spent polling.
            wait = min(start + counts["sent"] / rate - perf_counter() - 0.001, 0.1)
            await asyncio.sleep(max(wait, 0) if room > 0 else 0.001)

    async def _drain(self, bots: list[Bot]) -> None:
        # Twice: the first waits for each bot's own commands, and the second for others' fills.
        with suppress(TimeoutError):
            async with asyncio.timeout(_DRAIN_SECONDS):
                for _ in range(2):
                    await asyncio.gather(*(bot.session.ask(Ping(0)) for bot in bots))


def _quotes(books: Books, underlying: str) -> list[Quoted]:
    quotes = []
    for book in books.series.values():
        if book.underlying == underlying:
            bid, offer = book.best("buy"), book.best("sell")
            prices = bid[1] if bid else None, offer[1] if offer else None
            quotes.append(Quoted(parse_option(book.symbol), *prices))
    return quotes


async def _connect(connection: Connection) -> None:
    give_up_at = perf_counter() + _FIRST_LOGIN_SECONDS
    while True:
        try:
            return await connection.connect()
        except ConnectionFailed as error:
            if isinstance(error, LoginRefused) or perf_counter() > give_up_at:
                raise
        await asyncio.sleep(0.1)
