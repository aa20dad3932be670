"""New orders and crosses, and questions about them: D, AB, s and H."""

from spreadbook.protocol.commands import Cross, NewOrder
from spreadbook.protocol.reasons import Refusal, quoted, refuse
from spreadbook.protocol.reports import Accepted, Report

from ..message import Part
from ..tags import Tag
from .checks import check_order
from .executions import Exec, reject, report
from .instruments import named
from .participant import FixParticipant
from .reports import relay
from .responses import respond
from .state import Ticket, ticket_name
from .terms import SELF_TRADES, is_sweep, read_auction_choice, read_side, read_ticket


def new_order(sender: FixParticipant, message: Part) -> None:
    if answer_repeat(sender, message, message):
        return
    try:
        sender.claim(message[Tag.ClOrdID])
        ticket = _checked_ticket(sender, message, message)
        if message[Tag.AuctionID]:
            return respond(sender, message, ticket)
        terms = ticket.instrument, read_side(ticket.side), ticket.quantity, ticket.price
        command = NewOrder(0, sender.account.last_order_id + 1, *terms, ticket.tif, ticket.capacity)
        command.aon, command.stp = ticket.aon, SELF_TRADES.get(message[Tag.SelfMatchPrevention])
        command.iso, command.auction = is_sweep(message), read_auction_choice(message)
        accepted, *rest = sender.trade(command)
    except Refusal as refusal:
        return reject(sender, message, message, refusal, Exec.REJECTED)
    _acknowledge(sender, ticket, accepted, "order")
    relay(sender, rest)


def cross(sender: FixParticipant, message: Part) -> None:
    parties = message.entries(Tag.NoSides)
    if [party for party in parties if answer_repeat(sender, message, party)]:
        return
    try:
        for party in parties:
            sender.claim(party[Tag.ClOrdID])
        tickets = [_checked_ticket(sender, message, party) for party in parties]
        shown, hidden = _two_sides(message, tickets)
        if shown.price is None or shown.aon or shown.tif != "day":
            raise refuse("unsupported", "a cross is a day limit order, and not all or none")
        if is_sweep(message):
            raise refuse("unsupported", "a cross cannot be an intermarket sweep")
        terms = shown.instrument, read_side(shown.side), shown.quantity, shown.price, shown.capacity
        accepted, *rest = sender.trade(Cross(0, sender.account.last_order_id + 1, *terms))
    except Refusal as refusal:
        for party in parties:
            reject(sender, message, party, refusal, Exec.REJECTED)
        return
    _acknowledge(sender, shown, accepted, "order")
    _acknowledge(sender, hidden, accepted, "contra")
    relay(sender, rest)


def tell_status(sender: FixParticipant, message: Part) -> None:
    ticket = sender.state.find(message[Tag.ClOrdID])
    if ticket is None:
        reject(sender, message, message, no_such_order(message[Tag.ClOrdID]), Exec.STATUS)
    else:
        report(sender, ticket, Exec.STATUS, (Tag.OrdStatusReqID, message[Tag.OrdStatusReqID]))


def answer_repeat(sender: FixParticipant, message: Part, party: Part) -> bool:
    """What is marked as perhaps sent before, and was, gets its order's status and does no more."""
    ticket = sender.state.find(party[Tag.ClOrdID])
    if ticket is None or "Y" not in (message[Tag.PossResend], message[Tag.PossDupFlag]):
        return False
    report(sender, ticket, Exec.STATUS)
    return True


def no_such_order(client_id: str) -> Refusal:
    return refuse("unknown_order", f"no order that is open, or today's, is {quoted(client_id)}")


def _checked_ticket(sender: FixParticipant, message: Part, party: Part) -> Ticket:
    ticket = read_ticket(message, party, sender.is_revised)
    if sender.is_revised:
        check_order(sender.core.listings, message, ticket.instrument)
        ticket.reporting = message[Tag.MultiLegRptTypeReq]
    return ticket


def _acknowledge(sender: FixParticipant, ticket: Ticket, accepted: Report, origin: str) -> None:
    assert isinstance(accepted, Accepted)
    ticket.order_id, ticket.name = accepted.order_id, ticket_name(accepted.order_id, origin)
    ticket.instrument, ticket.tif = accepted.instrument, accepted.tif
    sender.keep(ticket)
    order = sender.account.orders.get(accepted.order_id)
    where = "in auction" if order is not None and order.in_auction else ""
    report(sender, ticket, Exec.NEW, (Tag.Text, "sent to the floor" if accepted.floor else where))


def _two_sides(message: Part, tickets: list[Ticket]) -> tuple[Ticket, Ticket]:
    """The displayed one first: the side with priority, or else a customer's, or else the first."""
    if len({read_side(each.side) for each in tickets}) < 2:
        raise refuse("unsupported", "a cross has a side that buys and a side that sells")
    if tickets[0].quantity != tickets[1].quantity:
        raise refuse("bad_quantity", f"both sides of a cross have one {named(Tag.OrderQty)}")
    first = {"1": "buy", "2": "sell"}.get(message[Tag.CrossPrioritization])
    tickets.sort(key=lambda each: (read_side(each.side) != first, each.capacity != "customer"))
    return tickets[0], tickets[1]
