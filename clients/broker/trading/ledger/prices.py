"""Prices that are read from the books: a mark, and the limit that stands for a market order."""

from spreadbook.protocol.payoff import value_range
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.terms import Legs

from ....connection.books import Books
from ...errors import forbidden
from .store import Ticket


def class_of(books: Books, symbol: str) -> str:
    if book := books.by_symbol.get(symbol):
        return book.underlying
    return symbol if is_stock(symbol) else parse_option(symbol).root


def middle(books: Books, symbol: str) -> int | None:
    """A missing bid counts as 0, and with no offer it is the bid."""
    bid, offer = _worst_price(books, symbol, -1), _worst_price(books, symbol, 1)
    return bid if offer is None else ((bid or 0) + offer) // 2


def likely_cost(books: Books, ticket: Ticket) -> int:
    """For one share of one unit, and negative for a credit."""
    if ticket.price is not None:
        return ticket.sign * ticket.price
    symbol, sign = ticket.legs[0]
    return sign * (_worst_price(books, symbol, sign * ticket.quantity) or 0)


def market_limit(books: Books, legs: Legs, units: int) -> int:
    """What the legs' own books ask for that size, within the strategy's worth and the collar.

    The rules have no market order for a strategy. The price check would allow a little more than
    the strategy can be worth, but no maker trades with an order that rests there.
    """
    limit = 0
    for symbol, ratio in legs:
        price = _worst_price(books, symbol, ratio * units)
        if price is None and ratio > 0:
            raise forbidden(f"no available quote for {symbol}; send the order with a limit")
        limit += ratio * (price or 0)
    bounds = limit, _greatest_value(books, legs), _collar(books, legs)
    limit = min(bound for bound in bounds if bound is not None)
    return limit - limit % books.classes[books.underlying_of(legs)].net_tick


def _worst_price(books: Books, symbol: str, quantity: int) -> int | None:
    """The worst price that buying so many would meet, or with a minus sign selling them."""
    if is_stock(symbol):
        return books.stocks.get(symbol, (None, None))[quantity > 0]
    if symbol not in books.by_symbol:
        return None
    price, wanted = books.by_symbol[symbol].away[quantity > 0], abs(quantity)
    for size, level in books.depth(symbol)[quantity > 0]:
        if wanted <= 0:
            break
        price, wanted = level, wanted - size
    return price


def _greatest_value(books: Books, legs: Legs) -> int | None:
    form = books.form(legs)
    options = [parse_option(symbol) for symbol, _ in form.legs]
    least, most = value_range(options, [ratio for _, ratio in form.legs])
    return most if form.flip > 0 else least and -least


def _collar(books: Books, legs: Legs) -> int | None:
    collar = books.classes[books.underlying_of(legs)].collar
    offers = [best[1] for best in (*books.depth(legs)[1], books.leg_market(legs, "sell")) if best]
    if collar is None or not offers:
        return None
    (amount, percent), touch = collar, min(offers)
    return touch + max(amount, abs(touch) * percent // 100)
