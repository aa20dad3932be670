"""Prices are integers of 1/10,000 dollar. They meet text as decimals, never as floats."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Final

from .reasons import quoted

DOLLAR: Final = 10_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d{0,40})(?:\.(\d{0,40}))?", re.ASCII)


def parse_price(price: str | Decimal) -> int:
    """Turn dollars such as "1.15" into 11500, exactly or not at all."""
    if isinstance(price, Decimal):
        # Written out in full, a vast exponent would fill the memory.
        price = format(price, "f" if abs(price.adjusted()) < 100 else "e")
    if not isinstance(price, str):
        hint = "; take its .price" if hasattr(price, "price") else ""
        raise TypeError(
            f'write the price as a string or a Decimal, such as "1.30", not {price!r}{hint}'
        )
    # Length first, so that the cache never holds a stranger's long strings.
    return _parse_cached(price) if len(price) <= 32 else _parse(price)


def _parse(price: str) -> int:
    match = _DECIMAL.fullmatch(price.strip())
    if match is None:
        raise ValueError(f"{quoted(price)} is not a price; write dollars such as 1.30")
    sign, whole, fraction = match.groups("")
    if fraction[4:].strip("0"):
        raise ValueError(f"{quoted(price)} is finer than 0.0001, the smallest step of a price")
    return int(sign + whole + fraction[:4].ljust(4, "0"))


_parse_cached: Final = lru_cache(maxsize=16_384)(_parse)


def format_price(price: int) -> str:
    """Dollars with two decimals, or as many as they need."""
    whole, fraction = divmod(abs(price), DOLLAR)
    digits = f"{fraction:04d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{whole}.{digits}"


@lru_cache(maxsize=16_384)
def to_decimal(price: int) -> Decimal:
    return Decimal(format_price(price))
