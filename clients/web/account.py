"""A blotter as the page shows it."""

from itertools import islice

from spreadbook.protocol import reports
from spreadbook.protocol.terms import Instrument
from spreadbook.protocol.trades import leg_prints

from ..connection.books import Books
from .blotter import Blotter, OwnOrder
from .market import Market
from .positions import position_table
from .tables import MOST_ROWS, Row, Tables, described, label, milliseconds, price_text

_ENDINGS = {
    "requested": "cancelled",
    "unfilled": "cancelled, unfilled",
    "close": "cancelled at the close",
    "away_market": "cancelled, at the away market",
}


def account_tables(blotter: Blotter, market: Market) -> Tables:
    books = market.books
    orders = [*islice(reversed(blotter.open.values()), MOST_ROWS), *blotter.finished]
    return {
        "orders": {str(order.accepted.order_id): _order(order, books) for order in orders},
        "fills": {str(serial): _fill(serial, fill) for serial, fill in blotter.fills},
        "positions": position_table(blotter.positions.holdings, market),
    }


def _order(order: OwnOrder, books: Books) -> Row:
    accepted = order.accepted
    return described(accepted.instrument) | {
        "rank": [not order.open, -accepted.order_id],
        "id": str(accepted.order_id),  # it may not fit a browser's number
        "side": accepted.side,
        "quantity": order.quantity,
        "filled": order.filled,
        "open": order.open,
        "price": price_text(order.price),
        "average": price_text(order.average_price),
        "status": _status(order, books),
    }


def _status(order: OwnOrder, books: Books) -> str:
    if order.open:
        terms = order.accepted.tif.upper() + (" AON" if order.accepted.aon else "")
        place = "in auction" if order.ref in books.auctions else "open"
        return f"{'on the floor' if order.on_floor else place}, {terms}"
    return _ENDINGS.get(order.cause, order.cause) or "filled"


def _fill(serial: int, fill: reports.Fill) -> Row:
    return described(_instrument(fill)) | {
        "rank": -serial,
        "time": milliseconds(fill.time),
        "side": fill.side,
        "quantity": fill.quantity,
        "price": price_text(fill.price),
        "source": fill.source,
        "late": fill.late,
        "prints": [(side, n, label(s), price_text(p)) for s, side, n, p in leg_prints(fill)],
    }


def _instrument(fill: reports.Fill) -> Instrument:
    """From the fill alone, since a maker's share of a floor trade has no order."""
    if isinstance(fill, reports.Filled):
        return fill.symbol
    return tuple(
        (symbol, sum(n for n, _ in prints) // fill.quantity * (1 if side == fill.side else -1))
        for symbol, side, prints in fill.legs
    )
