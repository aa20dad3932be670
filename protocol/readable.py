"""Messages as JSON for people and their scripts: named fields, dollars, and times in UTC."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import cache, lru_cache, partial
from typing import Any

from msgspec import Struct, inspect
from msgspec.structs import asdict

from .notation import format_instrument
from .prices import format_price
from .reports import ComplexFilled, LegFill
from .settings import SECOND

PRICE_FIELDS = {"price", "bid", "offer", "tick", "leg_tick", "price_check", "limit"}
TIME_FIELDS = {"time", "lapses_at", "ends_at"}
_PLAIN = inspect.IntType, inspect.StrType, inspect.BoolType, inspect.LiteralType, inspect.NoneType


def readable(message: Struct) -> dict[str, Any]:
    return {"type": type(message).__name__, **_fields(message)}


@lru_cache(maxsize=4_096)  # a command's reports all have its time
def format_time(time: int) -> str:
    return f"{_format_second(time // SECOND)}.{str(time % SECOND).zfill(9)}Z"


@lru_cache(maxsize=64)
def _format_second(second: int) -> str:
    return f"{datetime.fromtimestamp(second, UTC):%Y-%m-%dT%H:%M:%S}"


@cache
def conversions(kind: type[Struct]) -> dict[str, Callable[[Any], Any]]:
    """How to show each field that is not shown as it is."""
    found: dict[str, Callable[[Any], Any]] = {}
    for field in described_fields(kind):
        name = field.name
        if name == "legs" and kind is ComplexFilled:
            found[name] = _filled_legs
        elif name in _BY_NAME:
            found[name] = _BY_NAME[name]
        elif not is_plain(field.type):
            found[name] = partial(_nested, name)
        elif name in PRICE_FIELDS:
            found[name] = _price
    return found


def described_fields(kind: type[Struct]) -> tuple[inspect.Field, ...]:
    described = inspect.type_info(kind)
    assert isinstance(described, inspect.StructType)
    return described.fields


def is_plain(kind: inspect.Type) -> bool:
    """Whether a field of this type holds a single value."""
    choices = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
    return all(isinstance(each, _PLAIN) for each in choices)


def _fields(message: Struct) -> dict[str, Any]:
    fields = asdict(message)
    for name, convert in conversions(type(message)).items():
        fields[name] = convert(fields[name])
    return fields


def _nested(name: str, value: Any) -> Any:
    if isinstance(value, Struct):
        return _fields(value)
    if isinstance(value, list | tuple):
        return [_nested(name, each) for each in value]
    return _price(value) if name in PRICE_FIELDS else value


@lru_cache(maxsize=16_384)
def _price(price: int | None) -> str | None:
    return None if price is None else format_price(price)


def _filled_legs(legs: tuple[LegFill, ...]) -> list[dict[str, Any]]:
    return [
        {"symbol": symbol, "side": side, "quantity": quantity, "price": _price(price)}
        for symbol, side, prints in legs
        for quantity, price in prints
    ]


_BY_NAME: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(TIME_FIELDS, format_time),
    "instrument": format_instrument,
    "legs": format_instrument,
    "fill": readable,
    "event": readable,
    "changes": lambda changes: [[symbol, size, _price(price)] for symbol, size, price in changes],
    "collar": lambda collar: collar and [_price(collar[0]), collar[1]],
}
