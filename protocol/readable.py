"""Messages as JSON for people and their scripts: named fields, dollars, and times in UTC."""

from datetime import UTC, datetime
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict

from .notation import format_instrument
from .prices import format_price
from .reports import ComplexFilled
from .settings import SECOND
from .trades import leg_prints

_PRICES = {"price", "bid", "offer", "tick", "leg_tick", "price_check", "limit"}
_TIMES = {"time", "lapses_at", "ends_at"}


def readable(message: Struct) -> dict[str, Any]:
    fields = {"type": type(message).__name__, **_fields(message)}
    if isinstance(message, ComplexFilled):
        fields["legs"] = [
            {"symbol": symbol, "side": side, "quantity": quantity, "price": format_price(price)}
            for symbol, side, quantity, price in leg_prints(message)
        ]
    elif "legs" in fields:
        fields["legs"] = format_instrument(fields["legs"])
    return fields


def format_time(time: int) -> str:
    seconds, nanoseconds = divmod(time, SECOND)
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{nanoseconds:09d}Z"


def _fields(message: Struct) -> dict[str, Any]:
    return {name: _value(name, value) for name, value in asdict(message).items()}


def _value(name: str, value: Any) -> Any:
    if name == "instrument":
        return format_instrument(value)
    if name in ("fill", "event"):
        return readable(value)
    if name == "changes":
        return [[symbol, quantity, format_price(price)] for symbol, quantity, price in value]
    if name == "collar" and value:
        return [format_price(value[0]), value[1]]
    if isinstance(value, Struct):
        return _fields(value)
    if isinstance(value, list | tuple):
        return [_value(name, each) for each in value]
    if value is not None and name in _PRICES:
        return format_price(value)
    return format_time(value) if name in _TIMES else value
