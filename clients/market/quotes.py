"""The maker's quotes in one class, and the stock's market.

There is one maker, and a quote makes way for its own replacement, so old prices never trade with
new ones. Resting complex orders are judged after the whole of a message, so their legs all go in
one. That is why no order fills against a half-moved chain.
"""

import asyncio
from typing import Final

from spreadbook.protocol.commands import AwayEntry, MassCancel, Quote, QuoteEntry, SetAway
from spreadbook.protocol.limits import MAX_QUOTE_ENTRIES
from spreadbook.protocol.prices import DOLLAR

from ..connection.feed import Feed
from .participant import Participant
from .state import ClassState, MakerSettings

CENT: Final = DOLLAR // 100

BidOffer = tuple[int | None, int | None]


def no_quote(symbol: str) -> QuoteEntry:
    return QuoteEntry(symbol, 0, None, 0, None)


class Quoter:
    def __init__(
        self, name: str, state: ClassState, settings: MakerSettings, maker: Participant, feed: Feed
    ) -> None:
        self.name = name
        self.state = state
        self.settings = settings
        self.shown: dict[str, QuoteEntry] = {}  # the quotes that stand just as they were sent
        self._collared: list[QuoteEntry] = []
        self._maker = maker
        self._feed = feed
        self._books = feed.books
        self._prices: dict[str, BidOffer] | None = None
        self._has_withdrawn = False

    def reprice(self, now: int) -> None:
        """Have every series quoted anew, as of that time and at full size."""
        self._prices, self.state.priced_at = None, now
        self.state.needs_quoting = True
        self.state.taken.clear()
        self.state.stock_path()  # which notes any move

    def prices(self, symbol: str) -> BidOffer:
        """What the maker would quote, whether or not it has any size left."""
        pin = self.state.pins.get(symbol)
        return (pin.bid, pin.offer) if pin else self._model_prices().get(symbol, (None, None))

    def stock_prices(self) -> tuple[int, int]:
        spot = self.state.surface.spot
        return max(spot - CENT, CENT), spot + CENT

    async def quote_if_needed(self) -> bool:
        """Says whether it sent anything."""
        if not self.state.needs_quoting:
            return False
        if self.name in self._books.halted:
            return await self._withdraw()
        self.state.needs_quoting = self._has_withdrawn = False
        await self._maker.attempt(SetAway(0, [AwayEntry(self.name, *self.stock_prices())]))
        await self.send([each for each in self._wanted() if each != self.shown.get(each.symbol)])
        return True

    async def send(self, entries: list[QuoteEntry]) -> None:
        await self._clear_the_legs(entries)
        self._collared = []
        await self._send_as_one_move(entries)
        if refused := self._collared[:]:
            await self._feed.sync()
            for entry in refused:
                await self._take_what_crosses(entry)
            await self._send_as_one_move(refused)

    def refused(self, symbol: str, reason: str) -> None:
        entry = self.shown.pop(symbol, None)
        if entry is not None and reason == "collar":
            self._collared.append(entry)

    def _model_prices(self) -> dict[str, BidOffer]:
        if self._prices is None:
            self._prices = self.state.surface.quotes(self.state.priced_at, self.settings.width)
        return self._prices

    def _wanted(self) -> list[QuoteEntry]:
        size, pins, listed = self.settings.size, self.state.pins, self._books.by_symbol
        pulled = self.state.is_pulled
        return [
            pins.get(symbol)
            or (no_quote(symbol) if pulled else QuoteEntry(symbol, size, bid, size, offer))
            for symbol, (bid, offer) in self._model_prices().items()
            if symbol in listed
        ]

    async def _withdraw(self) -> bool:
        """A halt takes only cancels, and the old prices must not be there at the resume."""
        if self._has_withdrawn:
            return False
        self._has_withdrawn = True
        self.shown.clear()
        await self._maker.attempt(MassCancel(0, self.name, orders=False))
        return True

    def _watched(self) -> set[str]:
        """The legs of every resting complex order."""
        strategies = (book for book in self._books.strategies.values() if book.orders)
        return {symbol for book in strategies for symbol, _ in book.legs}

    async def _clear_the_legs(self, entries: list[QuoteEntry]) -> None:
        """Take the orders for which a collar might refuse a leg's quote, before any is quoted.

        Otherwise a complex order would trade such an order against another leg's new price.
        """
        watched = self._watched()
        legs = [entry for entry in entries if entry.symbol in watched]
        if any(map(self._may_be_collared, legs)):
            await self._send_as_one_move([no_quote(entry.symbol) for entry in legs])
            await self._feed.sync()
            for entry in filter(self._may_be_collared, legs):
                await self._take_what_crosses(entry)

    def _may_be_collared(self, entry: QuoteEntry) -> bool:
        collar = self._books.classes[self.name].collar
        if collar is None:
            return False
        book, (amount, _) = self._books.find(entry.symbol), collar
        bid, offer = book.best("buy"), book.best("sell")
        return bool(
            (offer and entry.bid and entry.bid - offer[1] > amount)
            or (bid and entry.offer and bid[1] - entry.offer > amount)
        )

    async def _send_as_one_move(self, entries: list[QuoteEntry]) -> None:
        watched = self._watched()
        legs = [entry for entry in entries if entry.symbol in watched]
        ordered = [*legs, *(entry for entry in entries if entry.symbol not in watched)]
        if len(legs) > MAX_QUOTE_ENTRIES:  # no message holds them all, so the old ones go first
            ordered = [*(no_quote(entry.symbol) for entry in legs), *ordered]
        self.shown.update({entry.symbol: entry for entry in entries})
        await asyncio.gather(
            *(
                self._maker.ask(Quote(0, ordered[start : start + MAX_QUOTE_ENTRIES]))
                for start in range(0, len(ordered), MAX_QUOTE_ENTRIES)
            )
        )

    async def _take_what_crosses(self, entry: QuoteEntry) -> None:
        """The market has jumped far past these orders. Level by level, no collar is in the way."""
        bids, offers = self._books.depth(entry.symbol)
        maker = self._maker
        for size, price in bids:
            if entry.offer is not None and price >= entry.offer:
                await maker.attempt(maker.immediate("sell", size, entry.symbol, price))
        for size, price in offers:
            if entry.bid is not None and price <= entry.bid:
                await maker.attempt(maker.immediate("buy", size, entry.symbol, price))
