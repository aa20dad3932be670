"""The simulated participants of one venue: their connections, and what each hears."""

import asyncio
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import AsyncExitStack
from typing import Self

from spreadbook.protocol import feed, reports
from spreadbook.protocol.commands import Protect, ResetProtection
from spreadbook.protocol.folder import Listener
from spreadbook.protocol.settings import SECOND

from ..connection.feed import Feed
from ..connection.folder import Folder
from .floor import FloorBroker, FloorOrders
from .maker import Maker
from .participant import BROKER, MAKER, PASSERS_BY, Participant
from .quotes import Quoter
from .spreads import Spreads
from .state import ClassState, MakerSettings


class Simulation:
    """Use it as an async context manager. `clock` gives the exchange's time."""

    def __init__(
        self,
        folder: Folder,
        passwords: Mapping[str, str],
        settings: MakerSettings,
        clock: Callable[[], int],
    ) -> None:
        self.feed = Feed(folder.addresses(Listener.FEED), MAKER, passwords[MAKER], tls=folder.tls())
        self.books = self.feed.books
        self.quoters: dict[str, Quoter] = {}  # by class
        self.spreads: dict[str, Spreads] = {}
        self.changed = asyncio.Event()  # set whenever there may be something to react to
        self.complex_trades: Counter[str] = Counter()  # by source
        self._settings = settings
        self._floor_orders = floor_orders = FloorOrders()
        maker = Participant(folder, MAKER, passwords, self._maker_heard)
        broker = Participant(folder, BROKER, passwords, self._broker_heard, replay=True)
        self.passers_by = {s: Participant(folder, n, passwords) for s, n in PASSERS_BY.items()}
        self.sessions = [maker, broker, *self.passers_by.values()]
        self.maker = Maker(maker, self.books, self.spreads)
        self.broker = FloorBroker(broker, floor_orders, self.maker, self.books, self.spreads, clock)
        self.feed.on_events = self._feed_changed
        self.feed.on_trade = self._count
        self._stack = AsyncExitStack()

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            for connection in (self.feed, *self.sessions):
                await stack.enter_async_context(connection)
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    async def make_market(self, name: str, state: ClassState) -> None:
        """A move may have the maker trade any amount, so it sets itself no limit."""
        session = self.maker.session
        await session.attempt(Protect(0, name, 0, 0, SECOND))
        await session.attempt(ResetProtection(0, name))
        self.quoters[name] = Quoter(name, state, self._settings, session, self.feed)
        self.spreads[name] = Spreads(self.quoters[name], self.books)

    async def react(self) -> bool:
        """Have someone answer what the books show now, and say whether anyone did.

        Call it with the books up to date, and again until nobody does.
        """
        quoted = [await quoter.quote_if_needed() for quoter in self.quoters.values()]
        if any(quoted):
            self.maker.has_news = True
            return True
        return await self.maker.react() or await self.broker.react()

    def _feed_changed(self, events: list[feed.FeedEvent]) -> None:
        self.changed.set()
        for event in events:
            self.maker.has_news |= not isinstance(event, feed.Synced | feed.Mark)
            if type(event) is feed.DayClosed and (quoter := self.quoters.get(event.underlying)):
                quoter.shown.clear()  # a close cancels every quote
                quoter.reprice(quoter.state.priced_at)

    def _count(self, trade: feed.Traded | feed.ComplexTraded) -> None:
        if isinstance(trade, feed.ComplexTraded):
            self.complex_trades[trade.source] += 1

    def _broker_heard(self, report: reports.Report) -> None:
        self._floor_orders.receive(report)
        self.changed.set()

    def _maker_heard(self, report: reports.Report) -> None:
        self.maker.has_news = True
        match report:
            case reports.Filled(symbol=symbol):
                for quoter in self.quoters.values():
                    quoter.shown.pop(symbol, None)
            case reports.ComplexFilled(legs=legs):
                for name, quoter in self.quoters.items():
                    if any(symbol in quoter.state.surface for symbol, _, _ in legs):
                        self.spreads[name].note(report)
            case reports.EntryRejected(symbol=symbol, reason=reason):
                for quoter in self.quoters.values():
                    quoter.refused(symbol, reason)
            case reports.Rejected(reason="blocked"):  # an operator has used the kill switch on it
                for quoter in self.quoters.values():
                    quoter.shown.clear()
            case reports.Pulled(underlying=name) if name in self.quoters:
                self.quoters[name].shown.clear()
