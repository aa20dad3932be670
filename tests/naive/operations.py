"""Setting the venue up, and closing its day."""

from datetime import date

from naive import facilitation, floor
from naive.books import Listing
from naive.modern.auctions import abandon_all
from naive.venue import demand
from spreadbook.protocol.feed import (
    ClassDefined,
    DayClosed,
    SeriesDelisted,
    SeriesListed,
    StrategyDropped,
)
from spreadbook.protocol.symbols import parse_option


def set_participant(venue, sender, command):
    demand(sender == venue.system, "not_permitted")
    venue.participants[command.participant.name] = command.participant


def set_class(venue, sender, command):
    venue.require(sender, "operator")
    settings = command.settings
    venue.classes.setdefault(settings.name, Listing(settings)).settings = settings
    venue.feed[settings.name].append(ClassDefined.of(settings))


def list_series(venue, sender, command):
    venue.require(sender, "operator")
    for symbol in command.symbols:
        venue.series[symbol] = command.underlying
        venue.feed[command.underlying].append(SeriesListed(symbol, symbol, command.underlying))


def close_day(venue, sender, command):
    venue.require(sender, "operator")
    day = date.fromisoformat(command.day)
    for request in sorted(venue.requests, key=lambda each: (each.due, each.set_at)):
        venue.reached["closed mid-procedure"] += 1
        (facilitation.finish if request.facilitation else floor.end)(venue, request)
    venue.crosses.clear()
    for listing in venue.classes.values():
        abandon_all(venue, listing)
        listing.away.clear()
    venue.reached["close after a trip"] += bool(venue.tripped)
    venue.reached["close in a halt"] += bool(venue.halted)
    venue.tripped.clear()
    venue.quote_fills.clear()
    expired = [symbol for symbol in venue.series if parse_option(symbol).expiry <= day]
    for order in venue.resting + venue.floor:
        if order.tif != "gtc":
            venue.cancel(order, "close")
        elif any(symbol in expired for symbol, _ in order.spelling.legs):
            venue.cancel(order, "expired")
    in_use = {order.market for order in venue.resting + venue.floor}
    venue.named = [market for market in venue.named if market in in_use]
    for legs in list(venue.defined):
        if legs not in in_use:
            venue.feed[venue.defined.pop(legs)].append(StrategyDropped(legs))
    for symbol in expired:
        venue.feed[venue.series.pop(symbol)].append(SeriesDelisted(symbol))
    for name in venue.classes:
        venue.feed[name].append(DayClosed(name, command.day))
