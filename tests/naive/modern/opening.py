"""Queuing a class, and opening it."""

from naive import controls
from naive.allocation import allocate
from naive.books import best, displayed, inside, leg_market, levels, queue, size_of
from naive.guards import pull_tripped
from naive.legprices import leg_prices
from naive.modern.away import CENT
from naive.trading import trade
from naive.venue import demand
from spreadbook.protocol.feed import QueueStatus


def queue_class(venue, sender, command):
    controls.resume(venue, sender, command)
    listing = venue.classes[command.underlying]
    controls.interrupt(venue, listing)
    if not listing.queues:
        _set_queuing(venue, listing, True)


def open_class(venue, sender, command):
    name = command.underlying
    venue.require(sender, "operator")
    venue.check_class(name)
    demand(name not in venue.halted, "halted")
    if not venue.classes[name].queues:
        return
    _set_queuing(venue, venue.classes[name], False)
    series = [venue.spell(symbol) for symbol, each in venue.series.items() if each == name]
    for spelling in series:
        _open(venue, spelling)
    for spelling in series:
        for sign, away in zip((-1, 1), _guard(spelling), strict=True):
            for order in queue(venue.resting, spelling.market, sign):
                if away is not None and order.accepts(away):
                    venue.reached["cancelled at the opening"] += 1
                    venue.cancel_side(order, "away_market")
    venue.reached["tripped at the opening"] += bool(venue.to_pull)
    pull_tripped(venue)
    strategies = [legs for legs, each in venue.defined.items() if each == name]
    for legs in sorted(strategies, key=venue.named.index):
        _open(venue, venue.spell(legs))


def opening(orders, spelling):
    """The volume and the price at which a series or a strategy would open, or None."""
    bids, offers = (displayed(orders, spelling.market, sign) for sign in (1, -1))
    wanted = {
        price: [size_of(o for o in side if o.accepts(price)) for side in (bids, offers)]
        for price in _prices(orders, spelling)
    }
    if not wanted:
        return None
    volume = max(min(sizes) for sizes in wanted.values())
    left = {price: b - s for price, (b, s) in wanted.items() if min(b, s) == volume}
    least = min(map(abs, left.values()))
    kept = [price for price in left if abs(left[price]) == least]
    if least:
        kept = [p for p in kept if left[p] > 0][-1:] + [p for p in kept if left[p] < 0][:1]
    market = spelling.away
    if spelling.is_complex:
        market = [leg_market(orders, spelling, sign) for sign in (1, -1)]
    twice_the_middle = min(kept) + max(kept) if None in market else sum(market)
    return volume, min(kept, key=lambda price: (abs(2 * price - twice_the_middle), price))


def _prices(orders, spelling):
    bid, offer = (best(orders, spelling.market, sign) for sign in (1, -1))
    if bid is None or offer is None:
        return []
    settings = spelling.settings
    if spelling.is_complex:
        nets = range(offer, bid + 1, settings.net_tick)
        return [net for net in nets if leg_prices(orders, spelling, net)]
    prices = [price for price in range(offer, bid + 1, CENT) if not price % settings.tick_at(price)]
    return [price for price in prices if inside(price, *_guard(spelling))]


def _guard(spelling):
    bid, offer = spelling.away
    return (None, None) if bid and offer and bid > offer else (bid, offer)


def _open(venue, spelling):
    if (found := opening(venue.resting, spelling)) is None:
        return
    volume, price = found
    source = "complex" if spelling.is_complex else "book"
    venue.reached[f"opened {source}"] += 1
    prices = leg_prices(venue.resting, spelling, price) if spelling.is_complex else (price,)
    buys, sells = (_fills(venue.resting, spelling, sign, volume) for sign in (1, -1))
    while buys:
        buyer, seller = next(iter(buys)), next(iter(sells))
        quantity = min(buys[buyer], sells[seller])
        trade(venue, buyer, seller, quantity, prices, source)
        for fills, order in (buys, buyer), (sells, seller):
            fills[order] -= quantity
            if not fills[order]:
                del fills[order]


def _fills(orders, spelling, sign, volume):
    """Each order's quantity, by price and then time."""
    fills = {}
    for level in levels(displayed(orders, spelling.market, sign), spelling.market, sign):
        shares = allocate(level, volume - sum(fills.values()), spelling.pro_rata)
        fills |= {order: shares[order] for order in level if shares[order]}
    return fills


def _set_queuing(venue, listing, queues):
    listing.queues = queues
    venue.feed[listing.settings.name].append(QueueStatus(listing.settings.name, queues))
