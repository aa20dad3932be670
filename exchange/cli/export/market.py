"""Follows the feed a command at a time, and gives the rows that each command adds."""

from collections.abc import Iterator

from spreadbook.clients.connection.books import Books, SeriesBook
from spreadbook.protocol import feed
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.terms import Legs, Side

from .tables import BBO, COMPLEX_TRADES, TRADES, Row, Table

_Best = tuple[int, int | None]  # size and price
_NOTHING: _Best = 0, None
_NO_MARKET = _NOTHING + _NOTHING


class Market:
    def __init__(self) -> None:
        self._books = Books()
        self._written: dict[int, Row] = {}  # each series' latest bid and offer, unless it has none

    def rows(self, time: int, events: list[feed.FeedEvent]) -> Iterator[tuple[Table, Row]]:
        """Takes all the events of one command, so that no row shows a book halfway through it."""
        events = [each.event if type(each) is feed.WithStock else each for each in events]
        complex_matches = {each.match_id for each in events if type(each) is feed.ComplexTraded}
        stock_legs = {each.match_id: each for each in events if type(each) is feed.StockTraded}
        touched: dict[int, SeriesBook] = {}
        for event in events:
            match event:
                case feed.LevelChanged() | feed.LeggingChanged() | feed.SeriesDelisted():
                    touched[event.series] = self._books.series[event.series]
                case feed.Traded():
                    yield TRADES, self._trade(event, event.match_id in complex_matches)
                case feed.ComplexTraded():
                    yield COMPLEX_TRADES, self._complex_trade(event, stock_legs.get(event.match_id))
            self._books.apply(event)
        for series, book in touched.items():
            is_listed = series in self._books.series
            best = _best(book, "buy") + _best(book, "sell") if is_listed else _NO_MARKET
            if best != self._written.pop(series, _NO_MARKET):
                yield BBO, (time, *_series(book), *best)
            if best != _NO_MARKET:
                self._written[series] = best

    def _trade(self, trade: feed.Traded, is_leg: bool) -> Row:
        series = _series(self._books.series[trade.series])
        terms = trade.quantity, trade.price, trade.source, trade.late
        return trade.time, trade.match_id, *series, *terms, is_leg

    def _complex_trade(self, trade: feed.ComplexTraded, stock: feed.StockTraded | None) -> Row:
        book = self._books.strategies[trade.strategy]
        strategy = book.underlying, book.name, _in_words(book.legs)
        terms = trade.quantity, trade.price, trade.source, trade.late
        shares = (stock.shares, stock.price) if stock else _NOTHING
        return trade.time, trade.match_id, *strategy, *terms, *shares


def _series(book: SeriesBook) -> Row:
    expiry, kind, strike, _ = parse_option(book.symbol)
    return book.symbol, book.underlying, expiry, "call" if kind == "C" else "put", strike


def _best(book: SeriesBook, side: Side) -> _Best:
    """A legging order is shown only at or inside the best price."""
    best, legging = book.best(side), book.legging.get(side)
    if best and legging and best[1] == legging[1]:
        return best[0] + legging[0], best[1]
    return legging or best or _NOTHING


def _in_words(legs: Legs) -> str:
    """The usual notation begins with a sign, which a spreadsheet would take for a formula."""
    return " / ".join(f"{'buy' if n > 0 else 'sell'} {abs(n)} {symbol}" for symbol, n in legs)
