"""Reads a move of the spot or of volatility, such as "-3%" or "+5"."""

import re
from decimal import Decimal
from typing import Final

from spreadbook.clients.chain.model import STRIKE_LIMIT
from spreadbook.clients.control.wire import bad_argument
from spreadbook.clients.market.quotes import CENT
from spreadbook.protocol.prices import DOLLAR, format_price
from spreadbook.protocol.reasons import quoted

_MOVE: Final = re.compile(r"([+-]?) ?\$?(\d{1,9}(?:\.\d{0,20})?|\.\d{1,20}) ?(%?)", re.ASCII)
_MOST_VOLATILITY: Final = 10.0


def moved_spot(spot: int, text: str) -> int:
    match = _MOVE.fullmatch(text.strip())
    if match is None or (match[3] and not match[1]):
        raise bad_argument(f'{quoted(text)} is not a move such as "+2%", "-0.50" or "31.25"')
    amount = Decimal(match[1] + match[2]) * (Decimal(spot) / 100 if match[3] else DOLLAR)
    moved = round(((spot if match[1] else 0) + amount) / CENT) * CENT
    if not CENT <= moved < STRIKE_LIMIT:
        raise bad_argument(f"a stock costs from 0.01 to 99999.99, not {format_price(moved)}")
    return moved


def volatility_change(volatility: float, text: str) -> float:
    """Points with a sign are a change, and without one they are the level at the money."""
    match = _MOVE.fullmatch(text.strip())
    if match is None:
        raise bad_argument(f'{quoted(text)} is not points of volatility such as "+5" or "40"')
    change = float(match[1] + match[2]) / 100 - (0 if match[1] else volatility)
    if change and not 0.01 <= round(volatility + change, 9) <= _MOST_VOLATILITY:
        raise bad_argument(
            f"volatility at the money is {volatility * 100:.1f} points, and must stay from 1 to "
            f"1000; {quoted(text)} would make it {(volatility + change) * 100:.1f}"
        )
    return change
