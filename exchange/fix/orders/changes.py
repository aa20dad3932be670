"""Cancels and replaces: F, G, AC and q."""

from collections.abc import Callable
from typing import Final

from spreadbook.protocol.commands import Cancel, Command, MassCancel, Replace, Respond
from spreadbook.protocol.reasons import Refusal, quoted, refuse
from spreadbook.protocol.reports import Cancelled, Replaced, Report
from spreadbook.protocol.terms import Instrument

from ...engine.protections.selftrade import MODES
from ...engine.state.book import ASKS, DECLINES
from ..message import Fields, Part
from ..tags import Kind, Tag
from . import terms
from .checks import check_order, check_series, check_whole_class
from .entry import answer_repeat, no_such_order
from .executions import NO_ORDER, Exec, explain, report, status_of
from .instruments import named, names_a_series, read_price, read_quantity, series_of
from .participant import FixParticipant
from .reports import relay
from .state import Ticket

_CANCEL_REJECT_CODES: Final = {"too_late": "0", "unknown_order": "1", "duplicate_order": "6"}
_MASS_REJECT_CODES: Final = {"unknown_series": "1", "unknown_class": "2"}
_SCOPES: Final = "1", "2", "7"  # a series, a class, and everything


def cancel(sender: FixParticipant, message: Part) -> None:
    _change(sender, message, lambda ticket: _cancellation(message, ticket))


def replace(sender: FixParticipant, message: Part) -> None:
    _change(sender, message, lambda ticket: _replacement(sender, message, ticket))


def mass_cancel(sender: FixParticipant, message: Part) -> None:
    scope = message[Tag.MassCancelRequestType]
    body: Fields = [(Tag.ClOrdID, message[Tag.ClOrdID]), (Tag.OrderID, f"M{sender.state.sent + 1}")]
    body.append((Tag.MassCancelRequestType, scope))
    reports: list[Report] = []
    try:
        sender.claim(message[Tag.ClOrdID], to_cancel=True)
        reports = sender.trade(_mass_cancel_of(sender, message, scope))
        cancelled = sum(isinstance(each, Cancelled) for each in reports)
        body += (Tag.MassCancelResponse, scope), (Tag.TotalAffectedOrders, str(cancelled))
    except Refusal as refusal:
        body += (Tag.MassCancelResponse, "0"), (Tag.Text, explain(refusal))
        # 0 is "not supported". The standard's 99, "other", is too long for the tag's own type.
        other = "" if sender.is_revised and scope in _SCOPES else "0"
        body.append((Tag.MassCancelRejectReason, _MASS_REJECT_CODES.get(refusal.reason, other)))
    sender.send(Kind.MASS_CANCEL_REPORT, body)
    relay(sender, reports)


def _change(
    sender: FixParticipant, message: Part, command_for: Callable[[Ticket], Command]
) -> None:
    if answer_repeat(sender, message, message):
        return
    before = message[Tag.OrigClOrdID]
    ticket = sender.state.find(before)
    try:
        sender.claim(message[Tag.ClOrdID], to_cancel=message[Tag.MsgType] == Kind.CANCEL)
        if ticket is None:
            raise no_such_order(before)
        _check_changeable(ticket, before)
        if (
            sender.is_revised
            and sender.state.tickets.get(message[Tag.OrderID], ticket) is not ticket
        ):
            raise refuse("unknown_order", f"{named(Tag.OrderID)} is another order's")
        answer, *rest = sender.trade(command_for(ticket))
    except Refusal as refusal:
        return _reject_change(sender, message, ticket, refusal)
    ticket.client_id = message[Tag.ClOrdID]
    sender.keep(ticket)
    if isinstance(answer, Replaced):
        ticket.quantity, ticket.price = answer.quantity, answer.price
    else:
        ticket.ended_as = Exec.CANCELLED.value
    report(sender, ticket, Exec(ticket.ended_as or Exec.REPLACED), (Tag.OrigClOrdID, before))
    relay(sender, rest)


def _check_changeable(ticket: Ticket, client_id: str) -> None:
    if not ticket.open:
        raise refuse("too_late", "the order has nothing open")
    if ticket.cross_id:
        raise refuse("too_late", "a cross cannot be changed")
    if ticket.client_id != client_id:
        raise refuse("unknown_order", f"that order has become {quoted(ticket.client_id)}")


def _cancellation(message: Part, ticket: Ticket) -> Cancel | Respond:
    """A strategy's Side and Symbol are not compared, as clients differ on what to put there."""
    if isinstance(ticket.instrument, str):
        is_other = names_a_series(message) and series_of(message) != ticket.instrument
        if is_other or message[Tag.Side] not in ("", ticket.side):
            raise refuse("unknown_order", "that order has another series or side")
    if ticket.auction:
        return Respond(0, ticket.auction, 0, None, 0, None)
    return Cancel(0, ticket.order_id)


def _replacement(sender: FixParticipant, message: Part, ticket: Ticket) -> Replace:
    if ticket.auction:
        raise refuse("unsupported", "a response is replaced by sending another")
    terms.check_supported(message, sender.is_revised)
    is_single = isinstance(ticket.instrument, str)
    is_restated = (is_single and names_a_series(message)) or message.entries(Tag.NoLegs)
    side = message[Tag.Side] or ticket.side
    changes = {
        "instrument": is_restated and not _is_same(sender, terms.instrument_of(message), ticket),
        "side": terms.read_side(side) != terms.read_side(ticket.side),
        "type": message[Tag.OrdType] != terms.LIMIT,
        "time in force": message[Tag.TimeInForce] and terms.read_tif(message) != ticket.tif,
        "all-or-none flag": terms.is_all_or_none(message) and not ticket.aon,
        "account": message[Tag.Account] not in ("", ticket.account),
        "capacity": terms.read_capacity(message) not in (None, ticket.capacity),
    }
    if sender.is_revised:
        changes |= _other_changes(sender, message, ticket)
    for what, is_changed in changes.items():
        if is_changed:
            raise refuse("unsupported", f"a replace changes quantity and price, not the {what}")
    if sender.is_revised:
        check_order(sender.core.listings, message, ticket.instrument)
    quantity = read_quantity(message, Tag.OrderQty) if message[Tag.OrderQty] else ticket.quantity
    return Replace(0, ticket.order_id, quantity, read_price(message, Tag.Price))


def _is_same(sender: FixParticipant, instrument: Instrument, ticket: Ticket) -> bool:
    if sender.is_revised and not isinstance(instrument, str):
        return sorted(instrument) == sorted(ticket.instrument)  # legs may come in any order
    return instrument == ticket.instrument


def _other_changes(sender: FixParticipant, message: Part, ticket: Ticket) -> dict[str, bool]:
    order = sender.account.orders.get(ticket.order_id)
    stp = terms.SELF_TRADES.get(message[Tag.SelfMatchPrevention])
    choice = terms.read_auction_choice(message)
    wanted = None if choice is None else ASKS if choice else DECLINES
    return {
        "intermarket sweep flag": order is not None and terms.is_sweep(message) and not order.iso,
        "choice of an auction": order is not None and wanted not in (None, order.wants_auction),
        "self-trade prevention": order is not None and stp not in (None, MODES[order.stp]),
        "reporting of legs": message[Tag.MultiLegRptTypeReq] not in ("", ticket.reporting or "1"),
    }


def _reject_change(
    sender: FixParticipant, message: Part, ticket: Ticket | None, refusal: Refusal
) -> None:
    body: Fields = [
        (Tag.OrderID, ticket.name if ticket else NO_ORDER),
        (Tag.ClOrdID, message[Tag.ClOrdID]),
        (Tag.OrigClOrdID, message[Tag.OrigClOrdID]),
        (Tag.OrdStatus, status_of(ticket) if ticket else Exec.REJECTED),
        (Tag.CxlRejResponseTo, "1" if message[Tag.MsgType] == Kind.CANCEL else "2"),
        (Tag.CxlRejReason, _CANCEL_REJECT_CODES.get(refusal.reason, "99")),
        (Tag.Text, explain(refusal)),
    ]
    sender.send(Kind.CANCEL_REJECT, body)


def _mass_cancel_of(sender: FixParticipant, message: Part, scope: str) -> MassCancel:
    side = terms.read_side(message[Tag.Side]) if message[Tag.Side] else None
    command = MassCancel(0, side=side, quotes=False)
    if scope == "1" and sender.is_revised:
        command.symbol = series_of(message, message[Tag.UnderlyingSymbol])
        check_series(sender.core.listings, message, command.symbol)
    elif scope == "1" and (names_a_series(message) or message[Tag.CFICode]):
        command.symbol = series_of(message)
    elif scope in ("1", "2"):
        if sender.is_revised:
            check_whole_class(message)
        command.underlying = (message[Tag.UnderlyingSymbol] or message[Tag.Symbol]).upper()
        if not command.underlying:
            raise refuse("unknown_class", f"name the class in {named(Tag.UnderlyingSymbol)}")
    elif scope != "7":
        raise refuse("unsupported", f"{named(Tag.MassCancelRequestType)} is 1, 2 or 7")
    return command
