"""The live books in a terminal: resting complex orders beside their leg markets, and trades."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Iterable
from datetime import datetime
from itertools import islice, zip_longest

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from spreadbook.protocol.notation import parse_instrument, short_name
from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.strategy import is_stock

from ..api.auctions import Auction
from ..api.subscriber import Subscriber
from ..api.views import BidOffer, Market, PriceLevel, Trade

_EMPTY = Market(None, None)
_NO_AWAY = BidOffer(None, None)
_NOTES = "legging", "away", "opening"
_AUCTIONS_KEPT = 4
_MET = {"legs": "the legs", "complex": "an order", "floor": "the floor", "book": "the book"}


class Screen:
    def __init__(self, feed: Subscriber, heading: str, focus: str = "") -> None:
        """With a `focus`, it shows that one series or strategy in depth."""
        self._feed = feed
        self._heading = heading
        self._focus = focus
        self._symbols = _symbols(focus) if focus else set()
        self._trades: deque[Trade] = deque(maxlen=50)
        self._auctions: dict[int, Auction] = {}  # the latest, since most end between two views
        self._console = Console()

    async def show(self) -> None:
        """Until cancelled. Where the output is not a terminal, it prints a view every so often."""
        changes = self._feed.auction_changes()
        for auction in self._feed.running_auctions():
            self._note(auction)
        async with asyncio.TaskGroup() as group:
            group.create_task(self._gather_auctions(changes))
            group.create_task(self._gather_trades())
            group.create_task(self._redraw() if self._console.is_terminal else self._reprint())

    async def _gather_trades(self) -> None:
        async for trade in self._feed.trades():
            if is_stock(trade.instrument):
                is_shown = not self._focus or trade.instrument in self._symbols
            else:
                is_shown = self._is_focus(trade.instrument) if self._focus else _is_whole(trade)
            if is_shown:
                self._trades.appendleft(trade)

    async def _gather_auctions(self, changes: AsyncIterator[Auction]) -> None:
        async for auction in changes:
            self._note(auction)

    def _note(self, auction: Auction) -> None:
        if not self._focus or self._is_focus(auction.instrument):
            self._auctions[auction.ref] = auction
        if len(self._auctions) > _AUCTIONS_KEPT:
            del self._auctions[min(self._auctions.values(), key=lambda a: (not a.ended, a.ref)).ref]

    def _is_focus(self, instrument: str) -> bool:
        return _symbols(instrument) == self._symbols

    async def _redraw(self) -> None:
        with Live(console=self._console, auto_refresh=False) as live:
            while True:
                live.update(Group(Text(self._heading), self._view()), refresh=True)
                await asyncio.sleep(0.25)

    async def _reprint(self) -> None:
        print(self._heading, flush=True)
        try:
            while True:
                self._console.print(self._view())
                await asyncio.sleep(2)
        finally:
            self._console.print(self._view())

    def _view(self) -> Group:
        rows = max(self._console.height - self._heading.count("\n") - 8, 6)
        phases = [f"{name} is halted" for name in self._feed.halted()]
        phases += [f"{name} is queuing" for name in self._feed.queuing()]
        status = Text(
            ", ".join(phases) if self._feed.connected else "disconnected; trying again", "bold red"
        )
        books = self._in_depth if self._focus else self._overview
        auctions = [self._auction_table()] if self._auctions else []
        rows = max(rows - sum(table.row_count + 1 for table in auctions), 6)
        return Group(status, *auctions, *books(rows - rows // 3), Text(), self._tape(rows // 3))

    def _overview(self, rows: int) -> list[Table]:
        book = self._book(rows)
        room = rows - book.row_count - 1
        priced = filter(self._has_prices, [*self._feed.classes(), *self._feed.series()])
        return [book, self._series(islice(priced, room))] if room > 0 else [book]

    def _has_prices(self, symbol: str) -> bool:
        if self._feed.away(symbol) != _NO_AWAY:
            return True
        books = self._feed.leg_market, self._feed.legging
        return not is_stock(symbol) and any(book(symbol) != _EMPTY for book in books)

    def _in_depth(self, rows: int) -> list[Table]:
        instrument = parse_instrument(self._focus)
        depth = self._feed.depth(self._focus)
        is_series = isinstance(instrument, str)
        name = "" if is_series else self._feed.name(self._focus)
        table = _table(short_name(instrument), name, "bid", "offer")
        if not is_series:
            legs = self._feed.leg_market(self._focus)
            show = _price if any(map(is_stock, self._symbols)) else _level  # shares have no size
            table.add_row("leg market", "", show(legs.bid), show(legs.offer))
        for place, (bid, offer) in enumerate(islice(zip_longest(depth.bids, depth.offers), rows)):
            table.add_row("" if place else "book", "", *_two_sides(bid, offer))
        if is_series and not any(self._notes(self._focus).values()):
            return [table]
        return [table, self._series(sorted(self._symbols))]

    def _series(self, symbols: Iterable[str]) -> Table:
        """A column of notes appears only if it has any, and then takes the symbols' room."""
        notes = {symbol: self._notes(symbol) for symbol in symbols}
        used = [name for name in _NOTES if any(each.get(name) for each in notes.values())]
        table = _table("Series", "", "bid", "offer", *used)
        for symbol, noted in notes.items():
            best = _EMPTY if is_stock(symbol) else self._feed.leg_market(symbol)
            table.add_row(
                _name(symbol),
                "" if used else symbol,
                *_two_sides(best.bid, best.offer),
                *(noted.get(name, "") for name in used),
            )
        return table

    def _notes(self, symbol: str) -> dict[str, str]:
        away = self._feed.away(symbol)
        notes = {"away": "" if away == _NO_AWAY else str(away)}
        if not is_stock(symbol):
            legging = self._feed.legging(symbol)
            notes["legging"] = "" if legging == _EMPTY else str(legging)
            notes["opening"] = str(self._feed.opening(symbol) or "")
        return notes

    def _auction_table(self) -> Table:
        table = _table("Auctions", "", "number", "side", "order")
        for ref, auction in sorted(self._auctions.items(), reverse=True):
            table.add_row(
                _name(auction.instrument),
                "ended" if auction.ended else "running",
                str(ref),
                auction.side,
                f"{auction.quantity}@{auction.price}",
                style="dim" if auction.ended else "",
            )
        return table

    def _book(self, rows: int) -> Table:
        table = _table("Complex book", "", "legs", "bid", "offer", "legs")
        strategies = self._feed.strategies()
        busiest = sorted(strategies, key=lambda each: -len(self._feed.orders(each)))[:rows]
        for strategy in sorted(busiest):
            legs, depth = self._feed.leg_market(strategy), self._feed.depth(strategy)
            table.add_row(
                _name(strategy),
                self._feed.name(strategy),
                _price(legs.bid),
                *_two_sides(next(iter(depth.bids), None), next(iter(depth.offers), None)),
                _price(legs.offer),
            )
        return table

    def _tape(self, rows: int) -> Table:
        table = _table("Trades", "met", "time", "size", "price")
        for trade in list(self._trades)[:rows]:
            table.add_row(
                _name(trade.instrument),
                _MET[trade.source],
                f"{datetime.fromtimestamp(trade.time / SECOND):%H:%M:%S}",
                str(trade.quantity),
                str(trade.price),
            )
        return table


def _table(*headings: str) -> Table:
    table = Table(box=None, header_style="bold", pad_edge=False)
    for column, heading in enumerate(headings):
        table.add_column(heading, justify="left" if column < 2 else "right", no_wrap=True)
    return table


def _name(instrument: str) -> str:
    if is_stock(instrument):
        return f"{instrument} shares"
    return short_name(parse_instrument(instrument))


def _level(level: PriceLevel | None) -> Text:
    return Text(str(level or "-"))


def _price(level: PriceLevel | None) -> Text:
    return Text(str(level.price) if level else "-", "dim")


def _two_sides(bid: PriceLevel | None, offer: PriceLevel | None) -> tuple[Text, Text]:
    return Text(str(bid or ""), "green"), Text(str(offer or ""), "red")


def _is_whole(trade: Trade) -> bool:
    """As opposed to one leg of a complex trade."""
    return trade.is_complex or trade.source == "book"


def _symbols(instrument: str) -> set[str]:
    legs = parse_instrument(instrument)
    return {legs} if isinstance(legs, str) else {symbol for symbol, _ in legs}
