"""Drop copy: other participants' fills, as ExecutionReports in a login's own session.

What came over FIX is copied from its owner's ticket. What came over the binary protocol has none,
so the login's state keeps one for each open order, made from the reports that its owner is sent.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Final

from spreadbook.protocol.reports import Accepted, Cancelled, Copied, Fill, Filled, Replaced, Report
from spreadbook.protocol.terms import Instrument, Side

from ...engine.state.accounts import Account
from ...engine.state.book import Order, side_of
from ..message import Fields, Sent
from ..tags import Tag
from .executions import report_fill
from .instruments import BUY, SELL
from .participant import Originals, Outbox
from .state import SessionState, Ticket

_SIDES: Final = {"buy": BUY, "sell": SELL}
_ORDER_IDS: Final = {"order": "{}", "contra": "{}C", "firm": "{}F", "crowd": "A{}", "quote": "Q"}
_TERMS: Final = Tag.OrdType, Tag.TimeInForce, Tag.OrderCapacity
_OUR_OWN_NAME: Final = "D"  # a PartyIDSource
_EXECUTING_FIRM: Final = "1"  # a PartyRole


@dataclass
class _CopyOutbox(Outbox):
    copied: Copied
    overrides: dict[int, str]  # for what the ticket does not know

    def send(self, kind: str, body: Fields) -> None:
        origin = self.copied.fill.origin
        marks: Fields = [
            (Tag.CopyMsgIndicator, "Y"),
            (Tag.Text, "" if origin == "order" else origin),
            (Tag.NoPartyIDs, "1"),
            (Tag.PartyID, self.copied.participant),
            (Tag.PartyIDSource, _OUR_OWN_NAME),
            (Tag.PartyRole, _EXECUTING_FIRM),
        ]
        super().send(kind, [(tag, self.overrides.get(tag, value)) for tag, value in body] + marks)


class Copier:
    """One drop-copy login's view of some commands' reports."""

    def __init__(self, state: SessionState, messages: list[Sent], originals: Originals) -> None:
        self._state, self._messages, self._originals = state, messages, originals
        self._passing: dict[tuple[object, ...], Ticket] = {}  # of what is not an order

    def hear(self, user: str, reports: Mapping[str, list[Report]]) -> None:
        """Fills go in the order in which they were made, each after its owner's earlier reports."""
        unread = {name: iter(reports[name]) for name in self._state.followed if name in reports}
        for each in reports.get(user, ()):
            if isinstance(each, Copied):
                orders = self._state.followed.get(each.participant, {})
                _read_until(each.fill, unread.get(each.participant, iter(())), orders)
                self._copy(each, orders)
        for name, rest in unread.items():
            _read_until(None, rest, self._state.followed[name])

    def _copy(self, copied: Copied, orders: dict[int, Ticket]) -> None:
        fill = copied.fill
        out = _CopyOutbox(self._state, self._messages, fill.time, copied, {})
        if original := self._originals.get(id(fill)):
            ticket, as_written = original
            orders.pop(ticket.order_id, None)
            return report_fill(out, ticket.for_copying(), as_written)
        if fill.origin == "order" and fill.order_id in orders:
            ticket = orders[fill.order_id] if fill.open else orders.pop(fill.order_id)
            out.overrides = {Tag.AvgPx: "0"} if ticket.unpriced else {}
        else:
            ticket = self._passing_ticket(copied)
            out.overrides = dict.fromkeys(_TERMS, "")
        ticket.quantity = ticket.filled + fill.quantity + fill.open
        report_fill(out, ticket, fill)

    def _passing_ticket(self, copied: Copied) -> Ticket:
        """Quotes and responses change without a report, so fills add up only within a command."""
        fill, instrument = copied.fill, _instrument_of(copied.fill)
        name = _ORDER_IDS[fill.origin].format(fill.order_id)
        key = fill.time, copied.participant, name, instrument, fill.side
        size = fill.quantity + fill.open
        if key not in self._passing or self._passing[key].open != size:
            self._passing[key] = _ticket(name, instrument, fill.side, size, None)
        return self._passing[key]


def follow(state: SessionState, names: tuple[str, ...], accounts: Mapping[str, Account]) -> None:
    """Keep tickets for just these participants. A new one begins with its open orders."""
    for name in state.followed.keys() - names:
        del state.followed[name]
    for name in names:
        if name not in state.followed and name in accounts:
            orders = accounts[name].orders
            state.followed[name] = {key: _ticket_of_open(orders[key]) for key in sorted(orders)}


def _read_until(fill: Fill | None, reports: Iterator[Report], orders: dict[int, Ticket]) -> None:
    for each in reports:
        if each is fill:
            return
        if isinstance(each, Accepted):
            ticket = _ticket(
                str(each.order_id), each.instrument, each.side, each.quantity, each.price
            )
            ticket.tif, ticket.capacity, ticket.aon = each.tif, each.capacity, each.aon
            orders[each.order_id] = ticket
        elif isinstance(each, Replaced) and each.order_id in orders:
            orders[each.order_id].price = each.price
        elif isinstance(each, Cancelled) and each.origin == "order":
            orders.pop(each.order_id, None)


def _ticket_of_open(order: Order) -> Ticket:
    written = order.written
    side, price = side_of(written.turn(order.sign)), written.turn(order.price)
    ticket = _ticket(str(order.id), written.instrument, side, order.filled + order.open, price)
    ticket.tif, ticket.capacity, ticket.aon = order.tif, order.capacity, order.aon
    ticket.filled, ticket.unpriced = order.filled, order.filled > 0
    return ticket


def _ticket(name: str, instrument: Instrument, side: Side, size: int, price: int | None) -> Ticket:
    refs = [] if isinstance(instrument, str) else [""] * len(instrument)
    return Ticket(name, "", "", _SIDES[side], "", instrument, size, price, leg_refs=refs)


def _instrument_of(fill: Fill) -> Instrument:
    if isinstance(fill, Filled):
        return fill.symbol
    legs = []
    for symbol, side, prints in fill.legs:
        ratio = sum(contracts for contracts, _ in prints) // fill.quantity
        legs.append((symbol, ratio if side == fill.side else -ratio))
    return tuple(legs)
