"""Short runs of commands that build a contest at one price, which chance alone seldom does."""

from naive.books import SIDE
from naive.world import BROKERS, MAKERS
from spreadbook.protocol import commands as c


def crowded_level(flow):
    """Orders and quotes queue at one price, and orders that cannot fill them all arrive."""
    instrument, sign = flow.instrument(), flow.rng.choice((1, -1))
    price, size = flow.price(instrument, sign, 0, scatter=0), 0
    for maker in flow.rng.sample((*MAKERS, None, None, None), 5):
        if maker and isinstance(instrument, str):
            entry = c.QuoteEntry(instrument, *one_side(sign, flow.size() * 3, price))
            yield maker, c.Quote(0, [entry])
        else:
            yield day_order(flow, instrument, sign, flow.size() * 3, price)
        size += flow.size()
    for _ in range(2):
        yield day_order(flow, instrument, -sign, size, price)


def contested_facilitation(flow):
    """The crowd and the book both want more of a large order than there is."""
    rng, instrument = flow.rng, flow.instrument()
    broker, sign = rng.choice(BROKERS), rng.choice((1, -1))
    order_id, price = flow.next_id(broker), flow.price(instrument, -sign, 0, scatter=0)
    yield broker, c.RequestMarket(0, order_id, instrument, rng.choice((25, 50, 73, 100)))
    for request in [r for r in flow.venue.requests if (r.broker, r.id) == (broker, order_id)]:
        for maker in rng.sample(MAKERS, 3):
            sides = one_side(-sign, rng.choice((15, 30, 60, 200)), price)
            if flow.chance(0.7):
                sides[slice(0, 2) if sign > 0 else slice(2, 4)] = 5, price - sign * 1_000
            if isinstance(instrument, str) and flow.chance(0.3):
                yield maker, c.Quote(0, [c.QuoteEntry(instrument, *sides)])
            else:
                yield maker, c.Respond(0, request.ref, *sides)
        for _ in range(2):
            side = sign if flow.chance(0.15) else -sign
            yield day_order(flow, instrument, side, flow.size(), price)
        flow.now = max(flow.now, request.ready_at)
        yield broker, c.Facilitate(0, order_id, SIDE[sign], price, rng.choice((0, 0, 10, 25, 40)))
        for maker in rng.sample(MAKERS, 2):
            yield maker, c.Join(0, request.ref, rng.choice((15, 40, 200)))


def worked_order(flow):
    """A floor order that the crowd, its own book and the legs may all fill."""
    rng, instrument = flow.rng, flow.conversion() if flow.chance(0.3) else flow.instrument()
    broker, sign = rng.choice(BROKERS), rng.choice((1, -1))
    price = flow.price(instrument, sign, 1)
    sender, order = day_order(flow, instrument, sign, flow.size() * 4, price)
    order.floor = True
    yield sender, order
    tickets = [o.ref for o in flow.venue.floor if (o.owner, o.id) == (sender, order.order_id)]
    order_id, instrument = flow.next_id(broker), flow.respell(instrument)
    yield broker, c.RequestMarket(0, order_id, instrument, order.quantity)
    for request in [r for r in flow.venue.requests if (r.broker, r.id) == (broker, order_id)]:
        for maker in rng.choices(MAKERS, k=3):
            yield maker, c.Respond(0, request.ref, *flow.two_sides(instrument, flow.size))
        flow.now = max(flow.now, request.ready_at)
        if flow.chance(0.1):
            yield "boss", c.Halt(0, request.spelling.settings.name)
        for ticket in tickets:
            yield broker, c.Work(0, order_id, ticket, flow.chance(0.7))


def one_side(sign, size, price):
    return [size, price, 0, None] if sign > 0 else [0, None, size, price]


def day_order(flow, instrument, sign, quantity, price, sender=None):
    sender, order = flow.order(instrument, ("day",), sender=sender)
    order.side, order.quantity, order.price = SIDE[sign], quantity, price
    order.aon = not isinstance(instrument, str) and flow.chance(0.25)
    return sender, order


PLOTS = (crowded_level, contested_facilitation, worked_order)
