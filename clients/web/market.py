"""What every page shares: the books, the chain's layout, and the latest trades."""

from collections import deque
from typing import NamedTuple

from spreadbook.protocol import feed
from spreadbook.protocol.notation import short_name
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.symbols import is_option, parse_option
from spreadbook.protocol.terms import Instrument, Legs

from ..connection.books import SeriesBook
from ..connection.feed import Feed
from .auctions import AuctionLog
from .names import as_usually_written
from .valuation import Chains, Valuation

_TRADES_KEPT = 60
_RELISTINGS = frozenset((feed.Reset, feed.SeriesListed, feed.SeriesDelisted))


class Print(NamedTuple):
    serial: int
    instrument: Instrument
    price: int  # of the instrument as it is written here
    trade: feed.Traded | feed.ComplexTraded


class Market:
    def __init__(self, source: Feed) -> None:
        self.feed = source
        self.books = source.books
        self.version = 0
        self.prints: deque[Print] = deque(maxlen=_TRADES_KEPT)
        self.last_prices: dict[str, int] = {}
        self.valuation = Valuation(self.books, self.chains)
        self.auctions = AuctionLog(self.books)
        self._serial = 0
        self._chains: Chains | None = None
        source.on_events = self._applied
        source.on_trade = self._traded

    def chains(self) -> Chains:
        """By root and not by class, since SPX and SPXW may list the same expiry and strike."""
        if self._chains is None:
            self._chains = {}
            for option in sorted(map(parse_option, self.books.by_symbol)):
                strikes = self._chains.setdefault(option.root, {}).setdefault(option.expiry, {})
                book = self.books.by_symbol[option.symbol]
                strikes.setdefault(option.strike, {})[option.kind] = book
        return self._chains

    def underlying_of(self, root: str) -> str:
        """The class of a root that `chains` lists."""
        expiries = self.chains()[root].values()
        return next(b.underlying for each in expiries for p in each.values() for b in p.values())

    def check_listed(self, legs: Legs) -> None:
        """Refuses a series that is not, by the name that the page shows for it."""
        for symbol, _ in legs:
            if (
                is_option(symbol)
                and (option := parse_option(symbol)).symbol not in self.books.by_symbol
            ):
                has_expired = self.valuation.has_expired(option.expiry)
                state = "is not listed" + ("; that expiry has passed" if has_expired else "")
                raise refuse("unknown_series", f"{short_name(option.symbol)} {state}")

    def _applied(self, events: list[feed.FeedEvent]) -> None:
        self.version += 1
        self.auctions.apply(events)
        if isinstance(mark := events[-1], feed.Mark):
            self.valuation.books_changed(mark.time)
        if not _RELISTINGS.isdisjoint(map(type, events)):
            self._chains = None

    def _traded(self, trade: feed.Traded | feed.ComplexTraded) -> None:
        instrument: Instrument
        if isinstance(trade, feed.Traded):
            instrument, flip = self.books.series[trade.series].symbol, 1
            self.last_prices[instrument] = trade.price
        else:
            strategy = self.books.strategies[trade.strategy]
            instrument, flip = as_usually_written(strategy.legs, strategy.name)
            # Its legs came just before it, and would read as trades of their own.
            while self.prints and self.prints[-1].trade.match_id == trade.match_id:
                self.prints.pop()
        self._serial += 1
        self.prints.append(Print(self._serial, instrument, flip * trade.price, trade))


def middle(book: SeriesBook | None) -> int | None:
    """Halfway between the best prices. An option that nobody bids for is bid at zero."""
    if book is None or (offer := book.best("sell")) is None:
        return None
    bid = book.best("buy") or (0, 0)
    return (bid[1] + offer[1]) // 2
