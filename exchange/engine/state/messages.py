"""One stream's messages, of which the commonest are written straight to their wire bytes.

Making and freeing a Struct costs more than writing its bytes does, so the messages that
nearly every order causes never become one, unless a reader asks. The Structs in `protocol` still
define them: tests/exchange/engine/test_messages.py holds these bytes equal to msgspec's.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final, get_args

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from spreadbook.protocol.codec import encode
from spreadbook.protocol.feed import (
    ComplexTraded,
    LeggingChanged,
    LevelChanged,
    OrderAdded,
    OrderChanged,
    Traded,
)
from spreadbook.protocol.framing import payloads_of, sequenced
from spreadbook.protocol.reasons import CancelCause
from spreadbook.protocol.reports import Accepted, Cancelled, ComplexFilled, Filled
from spreadbook.protocol.terms import Capacity, Origin, Source, TimeInForce

from .packing import (
    NIL,
    begin,
    header_of,
    write_any_integer,
    write_array,
    write_flag,
    write_integer,
    write_prints,
    write_side,
)

if TYPE_CHECKING:
    from .book import Order
    from .trades import ComplexTrade, Trade

_ACCEPTED: Final = header_of(Accepted)
_CANCELLED: Final = header_of(Cancelled)
_FILLED: Final = header_of(Filled)
_COMPLEX_FILLED: Final = header_of(ComplexFilled)
_COMPLEX_TRADED: Final = header_of(ComplexTraded)
_LEVEL_CHANGED: Final = header_of(LevelChanged)
_TRADED: Final = header_of(Traded)
_LEGGING_CHANGED: Final = header_of(LeggingChanged)
_ORDER_ADDED: Final = header_of(OrderAdded)
_ORDER_CHANGED: Final = header_of(OrderChanged)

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
        start = begin(out, _ACCEPTED)
        write_any_integer(out, time)
        write_any_integer(out, number)
        write_any_integer(out, order.id)
        write_integer(out, order.ref)
        out.write(order.written.encoded_instrument())
        write_side(out, order.written.turn(order.sign))
        write_integer(out, order.open)
        if limit is None:
            out.append(NIL)
        else:
            write_integer(out, limit)
        if order.tif == "day" and order.capacity == "member":
            out.write(_DAY_MEMBER)
        else:
            out.write(_WORDS[order.tif])
            out.write(_WORDS[order.capacity])
        write_flag(out, order.aon)
        write_flag(out, order.on_floor)
        self._finish(start)

    def cancelled(self, time: int, number: int, order: Order, cause: CancelCause) -> None:
        out = self._out
        start = begin(out, _CANCELLED)
        write_any_integer(out, time)
        write_any_integer(out, number)
        write_any_integer(out, order.id)
        write_integer(out, order.open)
        out.write(_REQUESTED if cause == "requested" else _WORDS[cause])
        out.write(_ORDER if order.origin == "order" else _WORDS[order.origin])
        self._finish(start)

    def filled(self, trade: Trade, order: Order) -> None:
        out = self._out
        start = begin(out, _FILLED)
        write_any_integer(out, trade.time)
        write_any_integer(out, order.id)
        out.write(_ORDER if order.origin == "order" else _WORDS[order.origin])
        write_integer(out, trade.match_id)
        out.write(trade.series.encoded_symbol)
        write_side(out, order.sign)
        write_integer(out, trade.quantity)
        write_integer(out, trade.price)
        write_integer(out, order.open)
        out.write(_BOOK if trade.source == "book" else _WORDS[trade.source])
        write_flag(out, trade.late)
        self._finish(start)

    def complex_filled(self, trade: ComplexTrade, order: Order) -> None:
        out, strategy, written = self._out, trade.strategy, order.written
        start = begin(out, _COMPLEX_FILLED)
        write_any_integer(out, trade.time)
        write_any_integer(out, order.id)
        out.write(_WORDS[order.origin])
        write_integer(out, trade.match_id)
        write_array(out, len(written.positions))
        for leg in written.positions:
            write_array(out, 3)
            out.write(strategy.series[leg].encoded_symbol)
            write_side(out, order.sign if strategy.ratios[leg] > 0 else -order.sign)
            write_prints(out, trade.prints[leg])
        write_side(out, written.turn(order.sign))
        write_integer(out, trade.units)
        write_integer(out, written.turn(trade.net))
        write_integer(out, order.open)
        out.write(_WORDS[trade.source])
        write_flag(out, trade.late)
        self._finish(start)

    def level_changed(self, series_id: i64, sign: int, price: i64, size: i64) -> None:
        self._size_at_price(_LEVEL_CHANGED, series_id, sign, price, size)

    def legging_changed(self, series_id: i64, sign: int, price: i64, size: i64) -> None:
        self._size_at_price(_LEGGING_CHANGED, series_id, sign, price, size)

    def order_added(self, order: Order) -> None:
        out = self._out
        start = begin(out, _ORDER_ADDED)
        write_integer(out, order.ref)
        write_integer(out, order.written.market.id)
        write_side(out, order.sign)
        write_integer(out, order.price)
        write_integer(out, order.open)
        write_flag(out, order.customer)
        write_flag(out, order.aon)
        self._finish(start)

    def order_changed(self, ref: i64, shown: i64) -> None:
        out = self._out
        start = begin(out, _ORDER_CHANGED)
        write_integer(out, ref)
        write_integer(out, shown)
        self._finish(start)

    def traded(self, trade: Trade) -> None:
        out = self._out
        start = begin(out, _TRADED)
        write_any_integer(out, trade.time)
        write_integer(out, trade.match_id)
        write_integer(out, trade.series.id)
        write_integer(out, trade.quantity)
        write_integer(out, trade.price)
        out.write(_BOOK if trade.source == "book" else _WORDS[trade.source])
        write_flag(out, trade.late)
        self._finish(start)

    def complex_traded(self, trade: ComplexTrade) -> None:
        out = self._out
        start = begin(out, _COMPLEX_TRADED)
        write_any_integer(out, trade.time)
        write_integer(out, trade.match_id)
        write_integer(out, trade.strategy.id)
        write_integer(out, trade.units)
        write_integer(out, trade.net)
        out.write(_WORDS[trade.source])
        write_flag(out, trade.late)
        self._finish(start)

    def _size_at_price(
        self, header: bytes, series_id: i64, sign: int, price: i64, size: i64
    ) -> None:
        out = self._out
        start = begin(out, header)
        write_integer(out, series_id)
        write_side(out, sign)
        write_integer(out, price)
        write_integer(out, size)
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
