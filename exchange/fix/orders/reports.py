"""Passes on what happens to a participant's FIX orders and quotes, whoever caused it."""

from collections.abc import Sequence

from msgspec.structs import replace

from spreadbook.protocol.reports import Cancelled, Fill, Filled, Pulled, Replaced, Report

from ..tags import Kind, Tag
from .executions import Exec, report, report_fill
from .participant import Outbox
from .state import SessionState, Ticket, quote_name, ticket_name
from .terms import read_side


def relay(out: Outbox, reports: Sequence[Report]) -> None:
    crosses: list[Ticket] = []
    for each in reports:
        if isinstance(each, Pulled):
            _pulled(out, each)
        elif isinstance(each, Fill | Cancelled | Replaced) and (ticket := _ticket(out.state, each)):
            _update(out, ticket, each)
            crosses += [ticket] if ticket.cross_id else []
    for ticket in crosses:
        _end_hidden_side(out, ticket.order_id)


def close_day(state: SessionState) -> None:
    """Only orders that are still open keep their ClOrdIDs."""
    state.tickets = {name: ticket for name, ticket in state.tickets.items() if ticket.open}
    state.client_ids = {ticket.client_id: name for name, ticket in state.tickets.items()}
    state.quotes, state.numbered_since = {}, 0


def _ticket(state: SessionState, event: Fill | Cancelled | Replaced) -> Ticket | None:
    """None for what was entered over the binary protocol."""
    origin = "order" if isinstance(event, Replaced) else event.origin
    if origin == "quote" and isinstance(event, Filled):
        return state.quotes.get(quote_name(event.side, event.symbol))
    if origin == "crowd":
        return state.tickets.get(state.responses.get(event.order_id, ""))
    if origin not in ("order", "contra"):
        return None
    return state.tickets.get(ticket_name(event.order_id, origin))


def _update(out: Outbox, ticket: Ticket, event: Fill | Cancelled | Replaced) -> None:
    out.time = event.time
    if isinstance(event, Cancelled):
        ended_as = Exec.EXPIRED if event.cause in ("close", "expired") else Exec.CANCELLED
        ticket.ended_as = ended_as.value
        report(out, ticket, ended_as, (Tag.Text, event.cause))
    elif isinstance(event, Replaced):
        ticket.quantity, ticket.price = event.quantity, event.price
        why = "replaced over the binary protocol" if event.number else "released from the floor"
        report(out, ticket, Exec.RESTATED, (Tag.ExecRestatementReason, "99"), (Tag.Text, why))
    else:
        written = event
        if event.origin == "quote":  # it may have been changed since, over the binary protocol
            ticket.quantity = ticket.filled + event.quantity + event.open
        elif ticket.auction and event.side != read_side(ticket.side):
            written = replace(event, price=-event.price)  # it wrote the auction's legs reversed
        if out.originals is not None:
            out.originals[id(event)] = ticket.for_copying(), written
        report_fill(out, ticket, written)


def _end_hidden_side(out: Outbox, order_id: int) -> None:
    """The engine sends it for what the displayed side has left, and says nothing of the rest."""
    shown, hidden = (out.state.tickets[ticket_name(order_id, o)] for o in ("order", "contra"))
    if hidden.open and not shown.open:
        hidden.ended_as = Exec.CANCELLED.value
        report(out, hidden, Exec.CANCELLED, (Tag.Text, "unfilled"))


def _pulled(out: Outbox, event: Pulled) -> None:
    out.time = event.time
    if out.state.quotes:
        what = " ".join(filter(None, (event.side, "quotes in", event.symbol or event.underlying)))
        out.send(Kind.QUOTE_ACK, [(Tag.QuoteStatus, "6"), (Tag.Text, f"{event.cause}: {what}")])
