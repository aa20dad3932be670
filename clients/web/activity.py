"""What the whole exchange is doing: resting complex orders, trades, auctions and requests."""

from collections.abc import Container, Iterator
from itertools import islice

from spreadbook.protocol.feed import AuctionStarted, OrderAdded
from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.terms import Instrument

from ..connection.books import Books, RunningRequest
from .market import Market, Print
from .names import as_usually_written, strategy_name
from .tables import MOST_ROWS, Row, Table, Tables, described, label, milliseconds, price_text


def activity_tables(market: Market, mine: Container[int], now: int) -> Tables:
    books = market.books
    orders = islice(reversed(books.orders.values()), MOST_ROWS)
    return {
        "resting": {str(order.ref): _resting(books, order, order.ref in mine) for order in orders},
        "trades": {str(each.serial): _trade(each) for each in market.prints},
        "requests": _announced(market, mine, now),
    }


def _resting(books: Books, order: OrderAdded, is_mine: bool) -> Row:
    strategy = books.strategies[order.strategy]
    legs, flip = as_usually_written(strategy.legs, strategy.name)
    side, price = "buy" if (order.side == "buy") == (flip > 0) else "sell", flip * order.price
    return described(legs) | {
        "rank": [label(legs), side, -price if side == "buy" else price, order.ref],
        "name": strategy_name(strategy.legs, strategy.name, flip),
        "side": side,
        "open": order.open,
        "price": price_text(price),
        "customer": order.customer,
        "aon": order.aon,
        "mine": is_mine,
    }


def _trade(each: Print) -> Row:
    return described(each.instrument) | {
        "rank": -each.serial,
        "time": milliseconds(each.trade.time),
        "quantity": each.trade.quantity,
        "price": price_text(each.price),
        "source": each.trade.source,
        "late": each.trade.late,
    }


def _announced(market: Market, mine: Container[int], now: int) -> Table:
    """Auctions, the floor's requests and expected openings share one list."""
    books = market.books
    requests = islice(reversed(books.requests.values()), MOST_ROWS)
    auctions = islice(reversed(books.auctions.values()), MOST_ROWS)
    rows = [
        *(_request(running, now) for running in requests),
        *(_auction(each, "auction", mine, now) for each in auctions),
        *(_auction(each, "ended", mine, each.ends_at) for each in market.auctions.ended),
    ]
    return {str(row["ref"]): row for row in rows} | dict(islice(_openings(books), MOST_ROWS))


def _request(running: RunningRequest, now: int) -> Row:
    asked, named = running.asked, running.named
    row = _announcement("request", asked.instrument, asked.quantity, asked.ref)
    if named is None:
        return row | {"seconds": _seconds_left(asked.lapses_at, now)}
    return row | {
        "kind": "facilitation",
        "side": named.side,
        "price": price_text(named.price),
        "open": named.open,
        "seconds": _seconds_left(named.ends_at, now),
    }


def _auction(auction: AuctionStarted, kind: str, mine: Container[int], now: int) -> Row:
    return _announcement(kind, auction.instrument, auction.quantity, auction.ref) | {
        "side": auction.side,
        "price": price_text(auction.price),
        "seconds": _seconds_left(auction.ends_at, now),
        "mine": auction.ref in mine,
    }


def _openings(books: Books) -> Iterator[tuple[str, Row]]:
    for book in books.series.values() if books.queuing else ():
        if book.opening:
            size, price = book.opening
            row = _announcement("opening", book.symbol, size)
            yield book.symbol, row | {"price": price_text(price)}


def _announcement(kind: str, instrument: Instrument, quantity: int, ref: int = 0) -> Row:
    return described(instrument) | {
        "rank": [kind == "ended", -ref, label(instrument)],
        "ref": str(ref),
        "kind": kind,
        "quantity": quantity,
        "open": quantity,
        "side": "",
        "price": "",
        "seconds": None,
        "mine": False,
    }


def _seconds_left(ends_at: int, now: int) -> int:
    return max(-((now - ends_at) // SECOND), 0)
