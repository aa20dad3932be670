"""Puts a caller's orders, quotes and away prices into the wire's terms, or says what is wrong."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypedDict, TypeVar

from spreadbook.protocol import commands
from spreadbook.protocol.codec import checked
from spreadbook.protocol.limits import MAX_QUOTE_ENTRIES
from spreadbook.protocol.notation import Written, parse_instrument
from spreadbook.protocol.prices import parse_price
from spreadbook.protocol.symbols import ROOT, parse_option
from spreadbook.protocol.terms import Capacity, Side, Stp, TimeInForce

from .orders import Price

SizeAndPrice = tuple[int, Price] | None
Quotes = Mapping[str, tuple[SizeAndPrice, SizeAndPrice]]
AwayPrices = Mapping[str, tuple[Price | None, Price | None]]

SideT = TypeVar("SideT")
Entry = TypeVar("Entry")


class OrderOptions(TypedDict, total=False):
    tif: TimeInForce
    capacity: Capacity
    aon: bool
    floor: bool
    stp: Stp | None
    iso: bool  # an intermarket sweep, which ignores away prices
    auction: bool | None  # asks for one, or declines it; None leaves it to the rules


def order_command(
    side: Side, quantity: int, instrument: Written, price: Price | None, options: OrderOptions
) -> commands.NewOrder:
    """A checked order, which has yet to be given its id."""
    if options and (strange := options.keys() - OrderOptions.__annotations__.keys()):
        known = ", ".join(OrderOptions.__annotations__)
        raise TypeError(f"an order has no option {min(strange)!r}; choose from {known}")
    limit = None if price is None else parse_price(price)
    legs = parse_instrument(instrument)
    return checked(commands.NewOrder(0, 0, legs, side, quantity, limit, **options))


def quote_commands(quotes: Quotes) -> list[commands.Numbered]:
    entries = [
        commands.QuoteEntry(
            parse_option(symbol).symbol, *size_and_price(bid), *size_and_price(offer)
        )
        for symbol, bid, offer in _two_sided(quotes, "quote")
    ]
    return _messages(commands.Quote, entries)


def away_commands(prices: AwayPrices) -> list[commands.Numbered]:
    entries = [
        commands.AwayEntry(series_or_stock(symbol), _price(bid), _price(offer))
        for symbol, bid, offer in _two_sided(prices, "away market")
    ]
    return _messages(commands.SetAway, entries)


def series_or_stock(name: str) -> str:
    """A series' own symbol, or the name of a class, which stands for its stock."""
    if isinstance(name, str) and ROOT.fullmatch(name.upper()):
        return name.upper()
    return parse_option(name).symbol


def size_and_price(side: SizeAndPrice) -> tuple[int, int | None]:
    if side is None:
        return 0, None
    try:
        size, price = side
    except (TypeError, ValueError):
        raise TypeError(f'write a bid or an offer as (10, "2.20") or None, not {side!r}') from None
    return size, parse_price(price)


def _price(price: Price | None) -> int | None:
    return None if price is None else parse_price(price)


def _two_sided(
    markets: Mapping[str, tuple[SideT, SideT]], what: str
) -> Iterator[tuple[str, SideT, SideT]]:
    if not hasattr(markets, "items"):
        raise TypeError(
            f"write {what}s as {{symbol: (bid, offer)}}, not as {type(markets).__name__}"
        )
    for symbol, sides in markets.items():
        try:
            # Text of two characters, such as "25", would otherwise pass for a bid and an offer.
            bid, offer = [] if isinstance(sides, str) else sides
        except (TypeError, ValueError):
            raise TypeError(
                f"write the {what} of {symbol} as (bid, offer), not {sides!r}"
            ) from None
        yield symbol, bid, offer


def _messages(
    command: Callable[[int, list[Entry]], commands.Numbered], entries: list[Entry]
) -> list[commands.Numbered]:
    """As many as the entries need. All are checked, so that an error has sent none."""
    return [
        checked(command(0, entries[start : start + MAX_QUOTE_ENTRIES]))
        for start in range(0, len(entries), MAX_QUOTE_ENTRIES)
    ]
