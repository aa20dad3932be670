"""Reads requests into our own terms, or says what is wrong with them."""

from decimal import Decimal, InvalidOperation
from typing import Final, Literal, NamedTuple, TypeVar
from uuid import uuid4

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from spreadbook.protocol.limits import MAX_PRICE, MAX_QUANTITY
from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.reasons import Refusal, quoted
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.terms import Legs, Side, TimeInForce

from ...connection.books import Books
from ...control.arguments import read_price
from ..errors import ApiError, bad_request, unprocessable
from ..formats import asset_id
from .ledger.store import Ticket

Number = int | float | str
Intent = Literal["buy_to_open", "buy_to_close", "sell_to_open", "sell_to_close"]
_Body = TypeVar("_Body")

_MOST_LEGS: Final = 4
_CLIENT_ID_LENGTH: Final = 128
_CENT: Final = DOLLAR // 100
_TIMES_IN_FORCE: Final[tuple[TimeInForce, ...]] = "day", "gtc", "ioc", "fok"
_NOT_SERVED: Final = (
    "notional",
    "stop_price",
    "trail",
    "trail_price",
    "trail_percent",
    "take_profit",
    "stop_loss",
)


class LegBody(Struct):
    symbol: str
    ratio_qty: Number
    side: Side | None = None
    position_intent: Intent | None = None


class OrderBody(Struct):
    type: str
    time_in_force: str
    qty: Number | None = None
    symbol: str | None = None
    side: Side | None = None
    position_intent: Intent | None = None
    limit_price: Number | None = None
    order_class: str | None = None
    legs: list[LegBody] | None = None
    client_order_id: str | None = None
    extended_hours: bool | None = None


class ReplaceBody(Struct):
    qty: Number | None = None
    limit_price: Number | None = None
    time_in_force: str | None = None
    client_order_id: str | None = None


class Wanted(NamedTuple):
    ticket: Ticket
    must_close: set[str]  # the symbols of which it says "to close"


def invalid(message: str) -> ApiError:
    return ApiError(422, 40010001, message)


def read_body(data: bytes, kind: type[_Body]) -> _Body:
    try:
        fields = msgspec.json.decode(data, type=dict[str, object])
    except (ValueError, RecursionError) as error:
        raise bad_request(f"the body is not a JSON object: {error}") from None
    if unserved := [name for name in _NOT_SERVED if fields.get(name) is not None]:
        raise unprocessable(
            f"Spreadbook does not serve {unserved[0]}; send a market or limit order with a qty"
        )
    try:
        return msgspec.convert(fields, kind)
    except msgspec.ValidationError as error:
        raise invalid(str(error)) from None


def read_order(books: Books, user: str, body: OrderBody) -> Wanted:
    _check_served("type", body.type, ("market", "limit"))
    _check_served("order_class", body.order_class or "simple", ("simple", "mleg"))
    if (body.type == "limit") != (body.limit_price is not None):
        raise invalid("a limit order needs a limit_price, and a market order takes none")
    is_mleg = body.order_class == "mleg"
    written = _written_legs(body) if is_mleg else [_only_leg(body)]
    legs = tuple((_listed(books, leg.symbol), _signed_ratio(leg)) for leg in written)
    if is_mleg:
        _check_strategy(books, legs)
    ticket = Ticket(
        user,
        str(uuid4()),
        _client_id(body.client_order_id),
        legs if is_mleg else legs[0][0],
        "buy" if is_mleg or legs[0][1] > 0 else "sell",
        read_quantity("qty", body.qty),
        None if body.limit_price is None else _price(body.limit_price, is_mleg),
        _time_in_force(body.time_in_force),
        is_market=body.type == "market",
        extended_hours=bool(body.extended_hours),
    )
    intents = {leg[0]: each.position_intent or "" for leg, each in zip(legs, written, strict=True)}
    return Wanted(ticket, {symbol for symbol in intents if intents[symbol].endswith("close")})


def read_replacement(old: Ticket, body: ReplaceBody) -> Ticket:
    """What is not sent carries over."""
    if old.is_market:
        raise unprocessable("a market order cannot be replaced; cancel it")
    if body.time_in_force not in (None, old.tif):
        raise unprocessable("time_in_force cannot be replaced; cancel the order and send another")
    is_mleg = not isinstance(old.instrument, str)
    price = old.price
    if body.limit_price is not None:
        price = _price(body.limit_price, is_mleg) * (old.sign if is_mleg else 1)
    return replace(
        old,
        id=str(uuid4()),
        client_id=_client_id(body.client_order_id),
        quantity=old.quantity if body.qty is None else read_quantity("qty", body.qty),
        price=price,
        replaces=old.id,
    )


def read_number(name: str, number: Number | None) -> Decimal:
    try:
        if (value := Decimal(str(number))).is_finite():
            return value
    except InvalidOperation:
        pass
    raise invalid(f"{name} must be a number")


def read_quantity(name: str, number: Number | None) -> int:
    value = read_number(name, number)
    if not 1 <= value <= MAX_QUANTITY or value != int(value):
        raise invalid(f"{name} must be a whole number from 1 to {MAX_QUANTITY}")
    return int(value)


def _check_served(name: str, word: str, served: tuple[str, ...]) -> None:
    if word not in served:
        raise unprocessable(
            f"Spreadbook does not serve the {name} {quoted(word)}; choose from {', '.join(served)}"
        )


def _time_in_force(word: str) -> TimeInForce:
    _check_served("time_in_force", word, _TIMES_IN_FORCE)
    return next(each for each in _TIMES_IN_FORCE if each == word)


def _only_leg(body: OrderBody) -> LegBody:
    if not body.symbol or body.legs:
        raise invalid('an order needs a symbol, or else legs and the order_class "mleg"')
    return LegBody(body.symbol, 1, body.side, body.position_intent)


def _written_legs(body: OrderBody) -> list[LegBody]:
    if body.symbol:
        raise invalid("an mleg order has no symbol of its own")
    if not body.legs or not 2 <= len(body.legs) <= _MOST_LEGS:
        raise invalid(f"an mleg order has 2 to {_MOST_LEGS} legs")
    return body.legs


def _signed_ratio(leg: LegBody) -> int:
    sides = {each.partition("_")[0] for each in (leg.side, leg.position_intent) if each}
    if len(sides) != 1:
        raise invalid("give a side or a position_intent, and if both, ones that agree")
    return read_quantity("ratio_qty", leg.ratio_qty) * (1 if "buy" in sides else -1)


def _listed(books: Books, name: str) -> str:
    """The symbol of a series or a stock, which may be named by its asset id."""
    for symbol in name, name.upper():
        if symbol in books.by_symbol or symbol in books.classes:
            return symbol
    if name.count("-") == 4:
        for symbol in (*books.classes, *books.by_symbol):
            if asset_id(symbol) == name:
                return symbol
    raise unprocessable(f"asset {quoted(name)} not found")


def _check_strategy(books: Books, legs: Legs) -> None:
    if any(is_stock(symbol) for symbol, _ in legs):
        raise unprocessable("the legs of an mleg order are options; trade the stock by itself")
    try:
        books.form(legs)
    except Refusal as refusal:
        raise unprocessable(str(refusal)) from None


def _price(number: Number, is_net: bool) -> int:
    try:
        price = read_price(number)
    except ValueError as error:
        raise unprocessable(f"invalid limit_price: {error}") from None
    if abs(price) > MAX_PRICE or (price <= 0 and not is_net):
        raise invalid("limit_price must be at most a million, and above 0 except in an mleg order")
    if price % _CENT and price > DOLLAR:
        raise unprocessable("invalid limit_price: it is finer than a cent")
    return price


def _client_id(given: str | None) -> str:
    if given and len(given) > _CLIENT_ID_LENGTH:
        raise invalid(f"client_order_id must be no more than {_CLIENT_ID_LENGTH} characters")
    return given or str(uuid4())
