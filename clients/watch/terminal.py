"""The live books in a terminal: resting complex orders beside their leg markets, and trades."""

import asyncio
from collections import deque
from collections.abc import Iterable
from datetime import datetime
from itertools import islice, zip_longest

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from spreadbook.protocol.notation import parse_instrument, short_name
from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.symbols import is_option

from ..api.subscriber import Subscriber
from ..api.views import Market, PriceLevel, Trade

_EMPTY = Market(None, None)
_MET = {"legs": "the legs", "complex": "an order", "floor": "the floor", "book": "the book"}


class Screen:
    def __init__(self, feed: Subscriber, heading: str, focus: str = "") -> None:
        """With a `focus`, it shows that one series or strategy in depth."""
        self._feed = feed
        self._heading = heading
        self._focus = focus
        self._symbols = _symbols(focus) if focus else set()
        self._trades: deque[Trade] = deque(maxlen=50)
        self._console = Console()

    async def show(self) -> None:
        """Until cancelled. Where the output is not a terminal, it prints a view every so often."""
        async with asyncio.TaskGroup() as group:
            group.create_task(self._gather_trades())
            group.create_task(self._redraw() if self._console.is_terminal else self._reprint())

    async def _gather_trades(self) -> None:
        async for trade in self._feed.trades():
            if _symbols(trade.instrument) == self._symbols if self._focus else _is_whole(trade):
                self._trades.appendleft(trade)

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
        halts = ", ".join(f"{name} is halted" for name in self._feed.halted())
        status = Text(halts if self._feed.connected else "disconnected; trying again", "bold red")
        books = self._in_depth if self._focus else self._overview
        return Group(status, *books(rows - rows // 3), Text(), self._tape(rows // 3))

    def _overview(self, rows: int) -> list[Table]:
        book = self._book(rows)
        room = rows - book.row_count - 1
        quoted = (each for each in self._feed.series() if self._feed.leg_market(each) != _EMPTY)
        return [book, self._series(islice(quoted, room))] if room > 0 else [book]

    def _in_depth(self, rows: int) -> list[Table]:
        instrument, depth = parse_instrument(self._focus), self._feed.depth(self._focus)
        is_series = isinstance(instrument, str)
        name = "" if is_series else self._feed.name(self._focus)
        table = _table(short_name(instrument), name, "bid", "offer")
        if not is_series:
            legs = self._feed.leg_market(self._focus)
            table.add_row("leg market", "", str(legs.bid or "-"), str(legs.offer or "-"))
        for place, (bid, offer) in enumerate(islice(zip_longest(depth.bids, depth.offers), rows)):
            table.add_row("" if place else "book", "", *_two_sides(bid, offer))
        return [table] if is_series else [table, self._series(sorted(self._symbols))]

    def _series(self, symbols: Iterable[str]) -> Table:
        table = _table("Series", "", "bid", "offer")
        for symbol in filter(is_option, symbols):
            best = self._feed.leg_market(symbol)
            table.add_row(short_name(symbol), symbol, *_two_sides(best.bid, best.offer))
        return table

    def _book(self, rows: int) -> Table:
        table = _table("Complex book", "", "legs", "bid", "offer", "legs")
        strategies = self._feed.strategies()
        busiest = sorted(strategies, key=lambda each: -len(self._feed.orders(each)))[:rows]
        for strategy in sorted(busiest):
            legs, depth = self._feed.leg_market(strategy), self._feed.depth(strategy)
            table.add_row(
                short_name(parse_instrument(strategy)),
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
                short_name(parse_instrument(trade.instrument)),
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
