"""What is journaled for a FIX session, and what is kept. Stored: add fields only with defaults."""

from typing import Final

from msgspec import Struct
from msgspec.msgpack import Decoder
from msgspec.structs import replace

from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.terms import Capacity, Instrument, TimeInForce

from ..message import Fields, Part, Sent

PREFIX: Final = "fix:"  # before a participant's name, as a sender and as a stream
_DAY: Final = 86_400 * SECOND


class Received(Struct, array_like=True, tag=1):
    """An application message."""

    number: int
    message: Part


class Expect(Struct, array_like=True, tag=2):
    number: int


class Send(Struct, array_like=True, tag=3):
    """A message of the session layer's."""

    kind: str
    body: Fields


class ResetNumbers(Struct, array_like=True, tag=4):
    wall_time: int = 0  # a client's midnight goes by the wall clock, not by the exchange's


Step = Received | Expect | Send | ResetNumbers
decode_step: Final = Decoder(Step).decode
decode_sent: Final = Decoder(Sent).decode


class Ticket(Struct, array_like=True):
    """An order, a response, or a side of a cross or of a quote, as its sender knows it."""

    name: str  # its OrderID
    client_id: str  # the latest ClOrdID of its chain
    symbol: str  # as it was sent, like the side and the account
    side: str
    account: str
    instrument: Instrument
    quantity: int
    price: int | None
    tif: TimeInForce = "day"
    capacity: Capacity = "member"
    aon: bool = False
    leg_refs: list[str] = []
    cross_id: str = ""
    order_id: int = 0  # the engine's
    ended_as: str = ""  # the OrdStatus of its cancellation
    filled: int = 0
    value: int = 0  # of its fills: quantity times price
    leg_values: dict[str, int] = {}  # likewise, by symbol
    reporting: str = ""  # its MultiLegRptTypeReq
    auction: int = 0  # the ref of the one that it responds to
    unpriced: bool = False  # a drop copy met it partly filled, so its values lack those fills

    @property
    def open(self) -> int:
        return 0 if self.ended_as else max(self.quantity - self.filled, 0)

    def for_copying(self) -> "Ticket":
        """One that shares nothing with this, and has both a strategy and its legs reported."""
        return replace(self, leg_values=dict(self.leg_values), reporting="")


class SessionState(Struct):
    expected: int = 1  # the peer's next MsgSeqNum
    sent: int = 0  # ever, which is the length of its stream
    sent_before_reset: int = 0
    tickets: dict[str, Ticket] = {}  # the open ones and today's others, by OrderID
    client_ids: dict[str, str] = {}  # to an OrderID, or to "" if it named no order
    quotes: dict[str, Ticket] = {}  # by side and symbol
    numbered_since: int = 0  # by the wall clock; 0 once that trading day has closed
    responses: dict[int, str] = {}  # their OrderIDs, by the ref of a running auction
    followed: dict[str, dict[int, Ticket]] = {}  # for a drop copy: open orders, by owner and id

    def find(self, client_id: str) -> Ticket | None:
        return self.tickets.get(self.client_ids.get(client_id, ""))

    def may_start_again(self, now: int) -> bool:
        """Many clients go back to 1 each day, without saying so."""
        return self.numbered_since // _DAY < now // _DAY


def ticket_name(order_id: int, origin: str = "order") -> str:
    return f"{order_id}C" if origin == "contra" else str(order_id)


def quote_name(side: str, symbol: str) -> str:
    return f"{side} {symbol}"
