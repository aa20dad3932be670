"""Stopping much at once: mass cancel, disconnect, the kill switch and halts."""

from naive import floor
from naive.books import SIDE
from naive.modern.auctions import abandon_all
from naive.venue import demand
from spreadbook.protocol.feed import TradingStatus
from spreadbook.protocol.reports import Pulled
from spreadbook.protocol.terms import EVERYONE


def mass_cancel(venue, sender, command):
    names = [command.participant or sender]
    if names != [sender]:
        venue.require(sender, "operator")
        names = list(venue.participants) if names == [EVERYONE] else [_known(venue, names[0])]
    if command.underlying:
        venue.check_class(command.underlying)

    def chosen(order):
        return (
            (command.quotes if order.origin == "quote" else command.orders)
            and command.underlying in ("", order.spelling.settings.name)
            and command.side in (None, SIDE[order.sign * order.spelling.flip])
            and not order.locked
        )

    for name in names:
        _cancel(venue, name, chosen, "requested" if name == sender else "operator", command.side)


def disconnect(venue, sender, command):
    demand(sender == venue.system, "not_permitted")
    for name in command.participants:
        choice = venue.participants[name].cancel_on_disconnect
        if choice != "off":
            _withdraw(venue, name, "disconnect", spared="gtc" if choice == "day" else None)


def kill(venue, sender, command):
    if command.participant != sender:
        venue.require(sender, "operator")
    venue.blocked.add(_known(venue, command.participant))
    _withdraw(venue, command.participant, "killed")


def restore(venue, sender, command):
    venue.require(sender, "operator")
    venue.blocked.discard(_known(venue, command.participant))


def halt(venue, sender, command):
    _set_halted(venue, sender, command.underlying, True)
    interrupt(venue, venue.classes[command.underlying])


def interrupt(venue, listing):
    """Stops a class's auctions and crosses, for a halt or a queue."""
    abandon_all(venue, listing)
    for order in venue.resting:
        if order.locked and order.spelling.listing is listing:
            venue.cancel(order, "halt")


def resume(venue, sender, command):
    _set_halted(venue, sender, command.underlying, False)


def _set_halted(venue, sender, underlying, halted):
    venue.require(sender, "operator")
    venue.check_class(underlying)
    if (underlying in venue.halted) != halted:
        venue.halted ^= {underlying}
        venue.feed[underlying].append(TradingStatus(underlying, halted))


def _known(venue, name):
    demand(name in venue.participants and name != venue.system, "unknown_participant")
    return name


def _cancel(venue, name, chosen, cause, side=None):
    orders = venue.resting + venue.floor + venue.in_auction
    orders = [o for o in orders if o.owner == name and chosen(o)]
    for order in orders:
        venue.cancel(order, cause)
    for underlying in {o.spelling.settings.name for o in orders if o.origin == "quote"}:
        venue.tell(name, Pulled, underlying, cause, side, None)


def _withdraw(venue, name, cause, spared=None):
    _cancel(venue, name, lambda order: order.tif != spared, cause)
    venue.reached["gtc spared"] += any(o.owner == name for o in venue.resting)
    for auction in venue.auctions:
        auction.responses = [o for o in auction.responses if o.owner != name]
    for request in list(venue.requests):
        running = request.facilitation
        crowd = running.joined if running else request.responses
        if any(o.owner == name for o in crowd):
            venue.reached[f"{'join' if running else 'response'} withdrawn"] += 1
            crowd[:] = [o for o in crowd if o.owner != name]
        if request.broker == name and running:
            venue.reached["facilitation outlived its broker"] += 1
        elif request.broker == name:
            venue.reached["request withdrawn"] += 1
            floor.end(venue, request)
