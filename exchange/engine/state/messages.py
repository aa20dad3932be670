"""One stream's messages, of which the commonest are written straight to their wire bytes.

Making and freeing a Struct costs more than writing its bytes does, so the messages that
nearly every order causes never become one, unless a reader asks. The Structs in `protocol` still
define them: tests/exchange/engine/test_messages.py holds these bytes equal to msgspec's.

Compiled, each call on librt's `BytesWriter` is a few machine instructions.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final, get_args

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be
from mypy_extensions import i64, mypyc_attr, u8, u16, u32, u64

from spreadbook.protocol.codec import encode
from spreadbook.protocol.feed import (
    ComplexTraded,
    LeggingChanged,
    LevelChanged,
    OrderAdded,
    OrderChanged,
    Traded,
)
from spreadbook.protocol.framing import SEQUENCED, payloads_of, sequenced
from spreadbook.protocol.reasons import CancelCause
from spreadbook.protocol.reports import Accepted, Cancelled, ComplexFilled, Filled, Prints
from spreadbook.protocol.terms import Capacity, Origin, Source, TimeInForce

if TYPE_CHECKING:
    from .book import Order
    from .markets import Series, Strategy

# MessagePack's type bytes.
_ARRAY: Final = 0x90  # plus the length, up to 15
_STRING: Final = 0xA0  # plus the length, up to 31
_NIL: Final = 0xC0
_FALSE: Final = 0xC2
_TRUE: Final = 0xC3
_UINT8: Final = 0xCC
_UINT16: Final = 0xCD
_UINT32: Final = 0xCE
_UINT64: Final = 0xCF
_ARRAY16: Final = 0xDC

_HUGE: Final = (1 << 62) - 1  # the largest `int` that compiled code keeps in a machine word


def _header(kind: Any) -> bytes:
    """A frame as far as the message's first field, with its length left at 0."""
    items = 1 + len(kind.__struct_fields__)
    return bytes([0, 0, SEQUENCED, _ARRAY + items]) + encode(kind.__struct_config__.tag)


_ACCEPTED: Final = _header(Accepted)
_CANCELLED: Final = _header(Cancelled)
_FILLED: Final = _header(Filled)
_COMPLEX_FILLED: Final = _header(ComplexFilled)
_COMPLEX_TRADED: Final = _header(ComplexTraded)
_LEVEL_CHANGED: Final = _header(LevelChanged)
_TRADED: Final = _header(Traded)
_LEGGING_CHANGED: Final = _header(LeggingChanged)
_ORDER_ADDED: Final = _header(OrderAdded)
_ORDER_CHANGED: Final = _header(OrderChanged)

_WORDS: Final[dict[str, bytes]] = {
    word: encode(word)
    for choices in (CancelCause, Capacity, Origin, Source, TimeInForce)
    for word in get_args(choices)
}
# Comparing with a field's usual word is much quicker than looking it up.
_DAY_MEMBER: Final = encode("day") + encode("member")
_REQUESTED: Final = encode("requested")
_ORDER: Final = encode("order")
_BOOK: Final = encode("book")
_BUY: Final[u32] = u32(int.from_bytes(encode("buy")))
_SELL: Final[u32] = u32(int.from_bytes(b"sell"))


@mypyc_attr(acyclic=True, free_list_len=1)
class Trade:
    """What a print in one series has in common with the fills behind it."""

    def __init__(
        self,
        time: int,
        match_id: int,
        series: Series,
        quantity: int,
        price: int,
        source: Source,
        late: bool,
    ) -> None:
        self.time = time
        self.match_id = match_id
        self.series = series
        self.quantity = quantity
        self.price = price
        self.source = source
        self.late = late


@mypyc_attr(acyclic=True, free_list_len=1)
class ComplexTrade:
    """The same for a strategy. Its net price, and the order of its legs' prints, are canonical."""

    def __init__(
        self,
        time: int,
        match_id: int,
        strategy: Strategy,
        units: int,
        net: int,
        prints: list[Prints],
        source: Source,
        late: bool,
    ) -> None:
        self.time = time
        self.match_id = match_id
        self.strategy = strategy
        self.units = units
        self.net = net
        self.prints = prints
        self.source = source
        self.late = late


class Messages:
    """Reports to one participant, or events of one class, in order."""

    def __init__(self) -> None:
        self.count: i64 = 0
        self._parts: list[object] = []  # Structs, and between them stretches of frames
        self._out = BytesWriter()  # the frames since the last of those

    def add(self, message: object) -> None:
        self._end_stretch()
        self._parts.append(message)
        self.count += 1

    def frames(self) -> bytes:
        """All of them, ready for a socket or the journal."""
        self._end_stretch()
        return sequenced(self._parts)

    def structs(self, decode: Callable[[bytes], Any]) -> list[Any]:
        self._end_stretch()
        messages: list[Any] = []
        for part in self._parts:
            if isinstance(part, bytes):
                messages.extend(map(decode, payloads_of(part)))
            else:
                messages.append(part)
        return messages

    def accepted(self, time: int, number: int, order: Order, limit: int | None) -> None:
        out = self._out
        start = _begin(out, _ACCEPTED)
        _any_integer(out, time)
        _any_integer(out, number)
        _any_integer(out, order.id)
        _integer(out, order.ref)
        out.write(order.written.encoded_instrument())
        _side(out, order.written.turn(order.sign))
        _integer(out, order.open)
        if limit is None:
            out.append(_NIL)
        else:
            _integer(out, limit)
        if order.tif == "day" and order.capacity == "member":
            out.write(_DAY_MEMBER)
        else:
            out.write(_WORDS[order.tif])
            out.write(_WORDS[order.capacity])
        _flag(out, order.aon)
        _flag(out, order.on_floor)
        self._finish(start)

    def cancelled(self, time: int, number: int, order: Order, cause: CancelCause) -> None:
        out = self._out
        start = _begin(out, _CANCELLED)
        _any_integer(out, time)
        _any_integer(out, number)
        _any_integer(out, order.id)
        _integer(out, order.open)
        out.write(_REQUESTED if cause == "requested" else _WORDS[cause])
        out.write(_ORDER if order.origin == "order" else _WORDS[order.origin])
        self._finish(start)

    def filled(self, trade: Trade, order: Order) -> None:
        out = self._out
        start = _begin(out, _FILLED)
        _any_integer(out, trade.time)
        _any_integer(out, order.id)
        out.write(_ORDER if order.origin == "order" else _WORDS[order.origin])
        _integer(out, trade.match_id)
        out.write(trade.series.encoded_symbol)
        _side(out, order.sign)
        _integer(out, trade.quantity)
        _integer(out, trade.price)
        _integer(out, order.open)
        out.write(_BOOK if trade.source == "book" else _WORDS[trade.source])
        _flag(out, trade.late)
        self._finish(start)

    def complex_filled(self, trade: ComplexTrade, order: Order) -> None:
        out, strategy, written = self._out, trade.strategy, order.written
        start = _begin(out, _COMPLEX_FILLED)
        _any_integer(out, trade.time)
        _any_integer(out, order.id)
        out.write(_WORDS[order.origin])
        _integer(out, trade.match_id)
        _array(out, len(written.positions))
        for leg in written.positions:
            _array(out, 3)
            out.write(strategy.series[leg].encoded_symbol)
            _side(out, order.sign if strategy.ratios[leg] > 0 else -order.sign)
            _prints(out, trade.prints[leg])
        _side(out, written.turn(order.sign))
        _integer(out, trade.units)
        _integer(out, written.turn(trade.net))
        _integer(out, order.open)
        out.write(_WORDS[trade.source])
        _flag(out, trade.late)
        self._finish(start)

    def level_changed(self, series_id: i64, sign: int, price: i64, size: i64) -> None:
        self._size_at_price(_LEVEL_CHANGED, series_id, sign, price, size)

    def legging_changed(self, series_id: i64, sign: int, price: i64, size: i64) -> None:
        self._size_at_price(_LEGGING_CHANGED, series_id, sign, price, size)

    def order_added(self, order: Order) -> None:
        out = self._out
        start = _begin(out, _ORDER_ADDED)
        _integer(out, order.ref)
        _integer(out, order.written.market.id)
        _side(out, order.sign)
        _integer(out, order.price)
        _integer(out, order.open)
        _flag(out, order.customer)
        _flag(out, order.aon)
        self._finish(start)

    def order_changed(self, ref: i64, shown: i64) -> None:
        out = self._out
        start = _begin(out, _ORDER_CHANGED)
        _integer(out, ref)
        _integer(out, shown)
        self._finish(start)

    def traded(self, trade: Trade) -> None:
        out = self._out
        start = _begin(out, _TRADED)
        _any_integer(out, trade.time)
        _integer(out, trade.match_id)
        _integer(out, trade.series.id)
        _integer(out, trade.quantity)
        _integer(out, trade.price)
        out.write(_BOOK if trade.source == "book" else _WORDS[trade.source])
        _flag(out, trade.late)
        self._finish(start)

    def complex_traded(self, trade: ComplexTrade) -> None:
        out = self._out
        start = _begin(out, _COMPLEX_TRADED)
        _any_integer(out, trade.time)
        _integer(out, trade.match_id)
        _integer(out, trade.strategy.id)
        _integer(out, trade.units)
        _integer(out, trade.net)
        out.write(_WORDS[trade.source])
        _flag(out, trade.late)
        self._finish(start)

    def _size_at_price(
        self, header: bytes, series_id: i64, sign: int, price: i64, size: i64
    ) -> None:
        out = self._out
        start = _begin(out, header)
        _integer(out, series_id)
        _side(out, sign)
        _integer(out, price)
        _integer(out, size)
        self._finish(start)

    def _finish(self, start: i64) -> None:
        """Fill in the length of the frame that began there."""
        out = self._out
        length = len(out) - start - 2
        if length > 0xFF:
            out[start] = u8(length >> 8)
        out[start + 1] = u8(length & 0xFF)
        self.count += 1

    def _end_stretch(self) -> None:
        if len(self._out):
            self._parts.append(self._out.getvalue())
            self._out.truncate(0)


def _begin(out: BytesWriter, header: bytes) -> i64:
    start: i64 = len(out)
    out.write(header)
    return start


def _integer(out: BytesWriter, value: i64) -> None:
    """In the fewest bytes, as msgspec does."""
    if value < 1 << 7:
        if value >= 0:
            out.append(u8(value))
        else:
            out.write(encode(value))
    elif value < 1 << 8:
        out.append(_UINT8)
        out.append(u8(value))
    elif value < 1 << 16:
        out.append(_UINT16)
        write_u16_be(out, u16(value))
    elif value < 1 << 32:
        out.append(_UINT32)
        write_u32_be(out, u32(value))
    else:
        out.append(_UINT64)
        write_u64_be(out, u64(value))


def _any_integer(out: BytesWriter, value: int) -> None:
    """One that the engine has not bounded, so that it may not fit in an i64."""
    if value < _HUGE:
        _integer(out, value)
    else:
        out.write(encode(value))


def _array(out: BytesWriter, length: i64) -> None:
    if length < 16:
        out.append(u8(_ARRAY + length))
    else:
        out.append(_ARRAY16)
        write_u16_be(out, u16(length))


def _prints(out: BytesWriter, prints: Prints) -> None:
    _array(out, len(prints))
    for contracts, price in prints:
        _array(out, 2)
        _integer(out, contracts)
        _integer(out, price)


def _side(out: BytesWriter, sign: int) -> None:
    """Nearly every message has one, and a store is quicker than copying four bytes."""
    if sign > 0:
        write_u32_be(out, _BUY)
    else:
        out.append(_STRING + 4)
        write_u32_be(out, _SELL)


def _flag(out: BytesWriter, value: bool) -> None:
    if value:
        out.append(_TRUE)
    else:
        out.append(_FALSE)
