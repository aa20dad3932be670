"""Market-maker protection: counting a maker's quote fills, and pulling its quotes."""

from naive.venue import demand
from spreadbook.protocol.reports import Pulled


def count_fill(venue, quote, contracts):
    settings = quote.spelling.settings
    key = quote.owner, settings.name
    of_class = settings.maker_contracts, settings.maker_trades, settings.maker_window
    max_contracts, max_trades, window = venue.own_limits.get(key, of_class)
    if key in venue.tripped or not (max_contracts or max_trades):
        return
    recent = [(time, size) for time, size in venue.quote_fills[key] if venue.time < time + window]
    venue.reached["fills left the window"] += len(recent) < len(venue.quote_fills[key])
    recent = venue.quote_fills[key] = [*recent, (venue.time, contracts)]
    counts = {
        "contracts": (sum(size for _, size in recent), max_contracts),
        "trades": (len(recent), max_trades),
    }
    full = [what for what, (count, limit) in counts.items() if limit and count >= limit]
    if full:
        venue.reached[f"tripped on {'own' if key in venue.own_limits else 'class'} {full[0]}"] += 1
        venue.tripped.append(key)
        venue.to_pull.append(key)


def pull_tripped(venue):
    for maker, underlying in venue.to_pull:
        for quote in venue.quotes_of(maker, underlying):
            venue.cancel(quote, "protection")
        for auction in venue.classes[underlying].auctions:
            auction.responses = [o for o in auction.responses if o.owner != maker]
        venue.tell(maker, Pulled, underlying, "protection", None, None)
    venue.to_pull.clear()


def protect(venue, sender, command):
    venue.require(sender, "maker")
    venue.check_class(command.underlying)
    demand(min(command.contracts, command.trades) >= 0 and command.window > 0, "bad_setting")
    venue.own_limits[sender, command.underlying] = command.contracts, command.trades, command.window


def reset(venue, sender, command):
    venue.require(sender, "maker")
    venue.check_class(command.underlying)
    key = sender, command.underlying
    venue.reached["reset after a trip"] += key in venue.tripped
    venue.tripped = [each for each in venue.tripped if each != key]
    venue.quote_fills[key] = []
