"""Plays scenario lines on a live exchange, as whichever participants they name."""

import asyncio
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from spreadbook.protocol import commands, reports
from spreadbook.protocol.settings import SECOND, ClassSettings
from spreadbook.protocol.trades import leg_prints

from ..connection.books import Books
from ..connection.errors import ConnectionFailed
from ..connection.feed import Feed
from ..connection.folder import Folder
from ..connection.session import Session
from ..scenario.actions import Query, Send, Wait
from ..scenario.names import Names, Told, answer
from ..scenario.parser import Parser
from .auctions import Auctions, describe

STRANGER = "?"  # the other party to a trade, whom the exchange never names
_PATIENCE_SECONDS = 10


class Player:
    def __init__(self, folder: Folder, say: Callable[[str], None]) -> None:
        self.folder = folder
        self.parser = Parser()
        self.books = Books()  # as of the latest look
        self.names = Names(lambda participant: self._sessions[participant].new_order_id())
        self._say = say
        self._sessions: dict[str, Session] = {}
        self._told: Told = []
        self._open: set[tuple[str, int]] = set()  # orders, by participant and id
        self._reported = asyncio.Event()
        self._auctions = Auctions(folder, self._reported.set)
        self._turn = asyncio.Lock()  # so that a command's results are printed as its own

    async def look(self) -> None:
        """A fresh snapshot, which unlike a running feed cannot lag behind what we were told."""
        async with Feed.from_folder(self.folder) as feed:
            self.books = feed.books
        self.parser.classes = list(self.books.classes)

    async def perform(self, line: str) -> None:
        """Raises ValueError if the line cannot be read, and ConnectionFailed."""
        action = None if line.lstrip().startswith("=") else self.parser.parse(line)
        if isinstance(action, Wait):
            await asyncio.sleep(action.duration / SECOND)
        async with self._turn:
            if isinstance(action, Query):
                await self.look()
                self._say(answer(action, self.books))
            elif isinstance(action, Send):
                await self._send(action)
            await self._report(action.word if isinstance(action, Send) else "")

    async def relay_reports(self) -> None:
        """Print fills, cancels and auctions as they come, until cancelled."""
        async with self._turn:
            with suppress(ConnectionFailed):  # the next line that is sent tries again, and tells
                await self._auctions.follow(self.books)
        while True:
            await self._reported.wait()
            async with self._turn:
                await self._report("")

    async def close(self) -> None:
        await self._auctions.close()
        for session in self._sessions.values():
            await session.close()

    async def _send(self, send: Send) -> None:
        if self._is_listed(send.command):
            self.names.command(send)  # for its short name
            return
        participant = self._operator() if send.by_operator else send.word.partition(".")[0]
        session = await self._session(participant)
        await self._auctions.follow(self.books)
        self._rename(send, participant)
        try:
            await asyncio.wait_for(session.ask(self.names.command(send)), _PATIENCE_SECONDS)
        except TimeoutError:
            raise ConnectionFailed(
                "the exchange does not answer; check that `spreadbook serve` is running. "
                "This line takes effect only if the exchange already has it"
            ) from None
        if isinstance(send.command, commands.SetClass):
            await self.look()  # it may have turned auctions on

    def _is_listed(self, command: commands.Command) -> bool:
        """A scenario's opening lines must not undo the settings of a live class."""
        if isinstance(command, commands.SetClass):
            name = command.settings.name
            return name in self.books.classes and command.settings == ClassSettings(name)
        listed = self.books.by_symbol
        return isinstance(command, commands.ListSeries) and command.symbols[0] in listed

    def _rename(self, send: Send, participant: str) -> None:
        """A name is free again once its order has ended, and ann.id17 is ann's order 17."""
        word = send.target if isinstance(send.command, commands.AskWhy) else send.word
        if isinstance(send.command, commands.NewOrder | commands.Cross | commands.RequestMarket):
            if (participant, self.names.ids.get(send.word)) in self._open:
                raise ValueError(f"{send.word} is still open; use a new name, as in {send.word}.2")
            self.names.ids.pop(send.word, None)
        elif by_id := re.fullmatch(r"([^.]+)\.id(\d{1,18})", word):
            self.names.name_order(word, by_id[1], int(by_id[2]))
        if send.target.isdecimal() and len(send.target) < 19:
            self.names.refs[send.target] = int(send.target)  # a stranger's ref or ticket

    def _operator(self) -> str:
        for name in self.folder.users("operator"):
            return name
        raise ValueError("this needs an operator, and the folder has the password of none")

    async def _session(self, participant: str) -> Session:
        if participant not in self._sessions or self._sessions[participant].error:
            address, password = self.folder.addresses(), self.folder.password(participant)
            hear = partial(self._hear, participant)
            session = Session(address, participant, password, hear, tls=self.folder.tls())
            await session.connect()
            self._sessions[participant] = session
        return self._sessions[participant]

    def _hear(self, participant: str, report: reports.Report) -> None:
        if isinstance(report, reports.Done):
            return
        if isinstance(report, reports.Accepted):
            self._open.add((participant, report.order_id))
        elif isinstance(report, reports.Fill | reports.Cancelled) and _ends_an_order(report):
            self._open.discard((participant, report.order_id))
        self._told.append((participant, report))
        self._reported.set()

    async def _report(self, word: str) -> None:
        # A trade's two sides come on two connections, so each is asked whether it has all.
        pings = [s.ask(commands.Ping(0)) for s in self._sessions.values() if s.connected]
        heard = asyncio.gather(*pings, self._auctions.sync(), return_exceptions=True)
        await asyncio.wait([heard], timeout=2)
        told, self._told = self._told, []
        self._reported.clear()
        own = {r.ref for _, r in told if isinstance(r, reports.Accepted | reports.Replaced)}
        auctions = self._auctions.take(own)
        self.names.auctions = [each.ref for each in auctions]
        for line in self.names.results(word, [*told, *_strangers_fills(told)]):
            self._say(line)
        for auction in auctions:
            if auction.ref not in own:
                self._say(describe(auction))
        for _, report in told:
            if isinstance(report, reports.Rejected | reports.EntryRejected):
                self._say(f"# {report.text}")


def _ends_an_order(report: reports.Fill | reports.Cancelled) -> bool:
    return report.origin == "order" and (isinstance(report, reports.Cancelled) or not report.open)


def _strangers_fills(told: Told) -> Iterator[tuple[str, reports.Report]]:
    """What those who are not at this console must have traded, for each match to balance."""
    bought: Counter[tuple[int, str, int]] = Counter()
    for _, report in told:
        if isinstance(report, reports.Fill):
            for symbol, side, quantity, price in leg_prints(report):
                bought[report.match_id, symbol, price] += quantity if side == "buy" else -quantity
    for (match_id, symbol, price), net in bought.items():
        if net:
            side = "sell" if net > 0 else "buy"
            terms = match_id, symbol, side, abs(net), price
            yield STRANGER, reports.Filled(0, 0, "quote", *terms, 0, "book", False)
