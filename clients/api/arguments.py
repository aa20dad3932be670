"""Puts a caller's quotes into the wire's terms, or says what is wrong with them."""

from collections.abc import Mapping

from spreadbook.protocol import commands
from spreadbook.protocol.codec import checked
from spreadbook.protocol.limits import MAX_QUOTE_ENTRIES
from spreadbook.protocol.prices import parse_price
from spreadbook.protocol.symbols import parse_option

from .orders import Price

SizeAndPrice = tuple[int, Price] | None
Quotes = Mapping[str, tuple[SizeAndPrice, SizeAndPrice]]


def quote_commands(quotes: Quotes) -> list[commands.Numbered]:
    """As many messages as the quotes need. All are checked, so that an error has sent none."""
    if not hasattr(quotes, "items"):
        raise TypeError(f"write quotes as {{symbol: (bid, offer)}}, not as {type(quotes).__name__}")
    entries = [_entry(symbol, sides) for symbol, sides in quotes.items()]
    return [
        checked(commands.Quote(0, entries[start : start + MAX_QUOTE_ENTRIES]))
        for start in range(0, len(entries), MAX_QUOTE_ENTRIES)
    ]


def size_and_price(side: SizeAndPrice) -> tuple[int, int | None]:
    if side is None:
        return 0, None
    try:
        size, price = side
    except (TypeError, ValueError):
        raise TypeError(f'write a bid or an offer as (10, "2.20") or None, not {side!r}') from None
    return size, parse_price(price)


def _entry(symbol: str, sides: tuple[SizeAndPrice, SizeAndPrice]) -> commands.QuoteEntry:
    try:
        bid, offer = sides
    except (TypeError, ValueError):
        raise TypeError(f"write the quote of {symbol} as (bid, offer), not {sides!r}") from None
    return commands.QuoteEntry(
        parse_option(symbol).symbol, *size_and_price(bid), *size_and_price(offer)
    )
