"""What the whole exchange is doing: resting complex orders, trades, and the floor's requests."""

from collections.abc import Container
from itertools import islice

from spreadbook.protocol.feed import OrderAdded
from spreadbook.protocol.naming import familiar_name
from spreadbook.protocol.settings import SECOND

from ..connection.books import Books, RunningRequest
from .market import Market, Print
from .tables import MOST_ROWS, Row, Tables, described, label, milliseconds, price_text


def activity_tables(market: Market, mine: Container[int], now: int) -> Tables:
    books = market.books
    orders = islice(reversed(books.orders.values()), MOST_ROWS)
    requests = islice(reversed(books.requests.items()), MOST_ROWS)
    return {
        "resting": {str(order.ref): _resting(books, order, order.ref in mine) for order in orders},
        "trades": {str(each.serial): _trade(each) for each in market.prints},
        "requests": {str(ref): _request(running, now) for ref, running in requests},
    }


def _resting(books: Books, order: OrderAdded, is_mine: bool) -> Row:
    strategy = books.strategies[order.strategy]
    best_first = -order.price if order.side == "buy" else order.price
    return described(strategy.legs) | {
        "rank": [label(strategy.legs), order.side, best_first, order.ref],
        "name": familiar_name(strategy.legs, strategy.name),
        "side": order.side,
        "open": order.open,
        "price": price_text(order.price),
        "customer": order.customer,
        "aon": order.aon,
        "mine": is_mine,
    }


def _trade(each: Print) -> Row:
    return described(each.instrument) | {
        "rank": -each.serial,
        "time": milliseconds(each.trade.time),
        "quantity": each.trade.quantity,
        "price": price_text(each.trade.price),
        "source": each.trade.source,
        "late": each.trade.late,
    }


def _request(running: RunningRequest, now: int) -> Row:
    asked, named = running.asked, running.named
    ends_at = named.ends_at if named else asked.lapses_at
    return described(asked.instrument) | {
        "rank": -asked.ref,
        "quantity": asked.quantity,
        "side": named.side if named else "",
        "price": price_text(named.price if named else None),
        "open": named.open if named else asked.quantity,
        "seconds": max(-((now - ends_at) // SECOND), 0),
    }
