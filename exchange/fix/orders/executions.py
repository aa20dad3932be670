"""ExecutionReports."""

from decimal import Decimal
from enum import StrEnum
from typing import Final

from spreadbook.protocol.prices import DOLLAR, format_price
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import ComplexFilled, Fill
from spreadbook.protocol.symbols import is_option, parse_option
from spreadbook.protocol.terms import Legs
from spreadbook.protocol.trades import leg_prints

from ..message import Fields, Part
from ..session.wire import format_timestamp
from ..tags import Kind, Tag
from .instruments import BUY, SELL, leg_fields, series_fields, stock_fields
from .participant import Outbox
from .state import Ticket
from .terms import ALL_OR_NONE, LIMIT, MARKET, TIMES_IN_FORCE

NO_ORDER: Final = "NONE"
_STRATEGY_ONLY: Final = "0"  # values of MultiLegRptTypeReq
_LEGS_ONLY: Final = "2"
_TIF_CODES: Final = {tif: code for code, tif in TIMES_IN_FORCE.items()}
_CAPACITY_CODES: Final = {"member": "P", "customer": "A", "bd": "W"}
_REJECT_CODES: Final = {
    "unknown_series": "1",
    "halted": "2",
    "not_open": "2",
    "size_limit": "3",
    "unknown_order": "5",
    "duplicate_order": "6",
    "unsupported": "11",
    "bad_quantity": "13",
}


class Exec(StrEnum):
    """ExecType. The first four are also an OrdStatus."""

    NEW = "0"
    CANCELLED = "4"
    REJECTED = "8"
    EXPIRED = "C"
    REPLACED = "5"
    RESTATED = "D"
    TRADE = "F"
    STATUS = "I"


def status_of(ticket: Ticket) -> str:
    return ticket.ended_as or ("0" if not ticket.filled else "1" if ticket.open else "2")


def explain(refusal: Refusal) -> str:
    return f"{refusal.reason}: {refusal.text}"


def report(out: Outbox, ticket: Ticket, what: Exec, *more: tuple[int, str]) -> None:
    body = [*_identity(out, ticket, what), *more, (Tag.Side, ticket.side)]
    body += _progress(ticket, 1, ticket.value)
    body += [
        (Tag.OrdType, MARKET if ticket.price is None else LIMIT),
        (Tag.Price, "" if ticket.price is None else format_price(ticket.price)),
        (Tag.TimeInForce, _TIF_CODES[ticket.tif]),
        (Tag.ExecInst, ALL_OR_NONE if ticket.aon else ""),
    ]
    if isinstance(ticket.instrument, str):
        body += series_fields(ticket.instrument, ticket.symbol)
    else:
        body += _strategy_fields(ticket, ticket.instrument)
    out.send(Kind.EXECUTION_REPORT, body)


def report_fill(out: Outbox, ticket: Ticket, fill: Fill) -> None:
    ticket.filled += fill.quantity
    ticket.value += fill.quantity * fill.price
    if ticket.reporting != _LEGS_ONLY:
        report(out, ticket, Exec.TRADE, *_last(fill, fill.quantity, fill.price))
    if isinstance(fill, ComplexFilled) and not isinstance(ticket.instrument, str):
        _report_legs(out, ticket, ticket.instrument, fill)


def reject(out: Outbox, message: Part, party: Part, refusal: Refusal, what: Exec) -> None:
    """The terms are echoed, unless the id is another order's, which must not seem to be dead."""
    original = out.state.find(party[Tag.ClOrdID])
    if original is not None and refusal.reason == "duplicate_order":
        return report(out, original, what, (Tag.OrdRejReason, "6"), (Tag.Text, explain(refusal)))
    is_multileg = bool(message.entries(Tag.NoLegs))
    body: Fields = [
        (Tag.OrderID, NO_ORDER),
        (Tag.ClOrdID, party[Tag.ClOrdID]),
        (Tag.CrossID, message[Tag.CrossID]),
        (Tag.OrdStatusReqID, message[Tag.OrdStatusReqID]),
        (Tag.ExecID, _exec_id(out, what)),
        (Tag.ExecType, what),
        (Tag.OrdStatus, Exec.REJECTED),
        (Tag.OrdRejReason, _REJECT_CODES.get(refusal.reason, "99")),
        (Tag.Account, party[Tag.Account]),
        (Tag.Symbol, message.as_sent(Tag.Symbol) or "[N/A]"),
        (Tag.Side, party[Tag.Side] or BUY),
        (Tag.OrderQty, party[Tag.OrderQty]),
        *((tag, "0") for tag in (Tag.LeavesQty, Tag.CumQty, Tag.AvgPx)),
        (Tag.TransactTime, format_timestamp(out.time)),
        (Tag.Text, explain(refusal)),
        (Tag.MultiLegReportingType, "3" if is_multileg else ""),
    ]
    out.send(Kind.EXECUTION_REPORT, body)


def _report_legs(out: Outbox, ticket: Ticket, legs: Legs, fill: ComplexFilled) -> None:
    places = {symbol: place for place, (symbol, _) in enumerate(legs)}
    done = {symbol: (ticket.filled - fill.quantity) * abs(ratio) for symbol, ratio in legs}
    for symbol, side, contracts, price in leg_prints(fill):
        done[symbol] += contracts
        value = ticket.leg_values[symbol] = ticket.leg_values.get(symbol, 0) + contracts * price
        if ticket.reporting == _STRATEGY_ONLY:
            continue  # its legs are still counted, for a drop copy
        ratio, ref = legs[places[symbol]][1], ticket.leg_refs[places[symbol]]
        has_more = done[symbol] < ticket.filled * abs(ratio)
        body = _identity(out, ticket, Exec.TRADE, "1" * has_more) + _last(fill, contracts, price)
        body.append((Tag.Side, BUY if side == "buy" else SELL))
        body += _progress(ticket, abs(ratio), value, done[symbol])
        body += series_fields(symbol) if is_option(symbol) else stock_fields(symbol)
        body += (Tag.MultiLegReportingType, "2"), (Tag.NoLegs, "1")
        out.send(Kind.EXECUTION_REPORT, body + leg_fields(symbol, ratio, ref))


def _identity(out: Outbox, ticket: Ticket, what: Exec, status: str = "") -> Fields:
    return [
        (Tag.OrderID, ticket.name),
        (Tag.ClOrdID, ticket.client_id),
        (Tag.CrossID, ticket.cross_id),
        (Tag.ExecID, _exec_id(out, what)),
        (Tag.ExecType, what),
        (Tag.OrdStatus, status or status_of(ticket)),
        (Tag.Account, ticket.account),
        (Tag.OrderCapacity, _CAPACITY_CODES[ticket.capacity]),
        (Tag.TransactTime, format_timestamp(out.time)),
    ]


def _exec_id(out: Outbox, what: Exec) -> str:
    """The message's place in its stream, which no reset disturbs."""
    return "0" if what == Exec.STATUS else str(out.state.sent + 1)


def _last(fill: Fill, quantity: int, price: int) -> Fields:
    return [
        (Tag.SecondaryExecID, str(fill.match_id)),
        (Tag.LastQty, str(quantity)),
        (Tag.LastPx, format_price(price)),
    ]


def _progress(ticket: Ticket, ratio: int, value: int, done: int | None = None) -> Fields:
    done = ticket.filled if done is None else done
    return [
        (Tag.OrderQty, str(ticket.quantity * ratio)),
        (Tag.CumQty, str(done)),
        (Tag.LeavesQty, str((ticket.filled + ticket.open) * ratio - done)),
        (Tag.AvgPx, _average(value, done)),
    ]


def _average(value: int, quantity: int) -> str:
    if not quantity or value % quantity == 0:
        return format_price(value // quantity) if quantity else "0"
    return f"{Decimal(value) / (quantity * DOLLAR):.8f}".rstrip("0").rstrip(".")


def _strategy_fields(ticket: Ticket, legs: Legs) -> Fields:
    root = next(parse_option(symbol).root for symbol, _ in legs if is_option(symbol))
    fields: Fields = [(Tag.Symbol, ticket.symbol or root), (Tag.SecurityType, "MLEG")]
    fields += (Tag.MultiLegReportingType, "3"), (Tag.NoLegs, str(len(legs)))
    for (symbol, ratio), ref in zip(legs, ticket.leg_refs, strict=True):
        fields += leg_fields(symbol, ratio, ref)
    return fields
