"""Responses to an auction: an AB with the auction's ref in 9370.

The engine holds a response as two prices, and says nothing when it lapses. To a FIX client it is
an order, so it has a ticket, and a last report once the engine no longer holds it.
"""

from spreadbook.protocol.commands import Respond
from spreadbook.protocol.reasons import refuse

from ...engine.auctions.complex import Auction
from ...engine.state.accounts import Account
from ...engine.state.book import sign_of
from ...engine.state.core import Core
from ..message import Part
from ..tags import Tag
from .executions import Exec, report
from .instruments import named
from .participant import FixParticipant, Outbox
from .state import Ticket
from .terms import read_auction_choice, read_side


def respond(sender: FixParticipant, message: Part, ticket: Ticket) -> None:
    """Raises Refusal, which leaves an earlier response as it was."""
    ref = int(message[Tag.AuctionID])
    auction = sender.core.procedures.announced.get(ref)
    if not isinstance(auction, Auction):
        raise refuse("unknown_order", f"no auction {ref} is running")
    _check_plain(message, ticket)
    sender.trade(_command(auction, ticket))
    end_responses(sender, sender.core, sender.account)
    ticket.name, ticket.auction = _held_as(auction, sender.account), ref
    sender.state.responses[ref] = ticket.name
    sender.keep(ticket)
    report(sender, ticket, Exec.NEW)


def end_responses(out: Outbox, core: Core, account: Account) -> None:
    """Cancel what is left of those that the engine has let go. Their fills must be told first."""
    for ref, name in list(out.state.responses.items()):
        auction = core.procedures.announced.get(ref)
        successor = _held_as(auction, account) if isinstance(auction, Auction) else ""
        if successor == name:
            continue
        ticket = out.state.tickets[out.state.responses.pop(ref)]
        if ticket.open:
            cause = "unfilled" if auction is None else "superseded" if successor else "withdrawn"
            ticket.ended_as = Exec.CANCELLED.value
            report(out, ticket, Exec.CANCELLED, (Tag.Text, cause))


def _held_as(auction: Auction, account: Account) -> str:
    """The OrderID of a maker's response, if it has one."""
    response = auction.responses.get(account)
    return "" if response is None else f"R{response.ref}"


def _check_plain(message: Part, ticket: Ticket) -> None:
    instructions = {
        "a market order": ticket.price is None,
        "GTC or FOK": ticket.tif in ("gtc", "fok"),
        "all or none": ticket.aon,
        "for anyone but a member": ticket.capacity != "member",
        "under self-trade prevention": message[Tag.SelfMatchPrevention],
        "auctioned": read_auction_choice(message),
    }
    for what, is_asked in instructions.items():
        if is_asked:
            raise refuse("unsupported", f"a response cannot be {what}")


def _command(auction: Auction, ticket: Ticket) -> Respond:
    """The engine takes prices as the auction's order was written."""
    order = auction.order
    assert ticket.price is not None
    assert not isinstance(ticket.instrument, str)
    theirs = sorted(order.written.instrument)
    turns = [t for t in (1, -1) if sorted((s, r * t) for s, r in ticket.instrument) == theirs]
    if not turns:
        raise refuse("bad_legs", f"these are not the legs of auction {order.ref}")
    sign, price = sign_of(read_side(ticket.side)) * turns[0], ticket.price * turns[0]
    if sign == order.written.turn(order.sign):
        raise refuse("not_eligible", f"a response's {named(Tag.Side)} is opposite the auction's")
    if sign > 0:
        return Respond(0, order.ref, ticket.quantity, price, 0, None)
    return Respond(0, order.ref, 0, None, ticket.quantity, price)
