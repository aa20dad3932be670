"""The flows' protections: single controls, and runs of commands that put one to the test."""

from naive.books import leg_market, leg_sign
from naive.plots import contested_facilitation, day_order, one_side
from naive.screening import collar_limit, worth_limit
from naive.world import BROKERS, EVERYBODY, LMM, MAKERS, random_participant
from spreadbook.protocol import commands as c
from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.terms import EVERYONE

FLAGS = ("newest", "oldest", "both")


def recovery(flow):
    """Soon ends a halt, a block or a trip, so that the flow is not all refusals."""
    venue, pick = flow.venue, flow.rng.choice
    if (venue.halted or venue.tripped) and flow.chance(0.01):
        return "boss", c.CloseDay(0, "2026-07-01")
    if venue.halted and flow.chance(0.15):
        return "boss", c.Resume(0, pick(sorted(venue.halted)))
    if venue.blocked and flow.chance(0.1):
        return "boss", c.Restore(0, pick(sorted(venue.blocked)))
    if venue.tripped and flow.chance(0.1):
        maker, underlying = pick(venue.tripped)
        return maker, c.ResetProtection(0, underlying)
    return None


def control(flow):
    rng, pick, system = flow.rng, flow.rng.choice, flow.venue.system
    name, underlying = pick(EVERYBODY), pick(flow.classes).name
    scope = pick(("", underlying)), pick((None, "buy", "sell"))
    kinds = pick(((True, True), (True, False), (False, True)))
    limits = pick((0, 4, 10, 30)), pick((0, 2, 5)), pick((1, 3, 60)) * SECOND
    return pick(
        (
            (name, c.MassCancel(0, *scope, pick(("", name, "ann")), *kinds)),
            (pick(MAKERS), c.MassCancel(0, *scope)),
            ("boss", c.MassCancel(0, *scope, pick((name, name, EVERYONE, "nobody")), *kinds)),
            (pick((name, "boss", "ann")), c.Kill(0, name)),
            (system, c.Disconnect(0, rng.sample(EVERYBODY, 2))),
            (system, c.SetParticipant(0, random_participant(rng, name))),
            ("boss", c.Halt(0, underlying)),
            (pick(MAKERS), c.Protect(0, underlying, *limits)),
            (pick(MAKERS), c.ResetProtection(0, underlying)),
        )
    )


def at_a_limit(flow):
    """One step beyond a price check or a collar, and then on it."""
    instrument, sign = flow.instrument(), flow.rng.choice((1, -1))
    if not _listed(flow, instrument):
        return
    spelling = flow.venue.spell(instrument)
    limits = (
        worth_limit(spelling, sign * spelling.flip),
        collar_limit(flow.venue.resting, spelling, sign * spelling.flip),
    )
    tick = spelling.settings.net_tick
    for limit in (each * spelling.flip for each in limits if each is not None):
        for beyond in tick, 0:
            price = sign * (sign * limit // tick * tick + beyond)
            yield from _send_at(flow, instrument, sign, price)


def sweep(flow):
    """A market order that wants more than the book holds, some of which is far away."""
    symbol, sign = flow.rng.choice(flow.symbols), flow.rng.choice((1, -1))
    for lean in -1, -4:
        yield day_order(flow, symbol, -sign, flow.size(), flow.price(symbol, -sign, lean))
    yield day_order(flow, symbol, sign, 30, None)


def own_in_the_book(flow):
    """A flagged order meets a level that holds its own among others, and perhaps its own cross."""
    instrument, sign = flow.instrument(), flow.rng.choice((1, -1))
    owner, price = flow.rng.choice((LMM, "ann")), flow.price(instrument, -sign, 0, scatter=0)
    yield from _level(flow, instrument, -sign, price, owner)
    if flow.chance(0.3):
        _, o = day_order(flow, instrument, -sign, flow.size(), price, owner)
        yield owner, c.Cross(0, o.order_id, instrument, o.side, o.quantity, price, o.capacity)
    yield owner, _taker(flow, instrument, sign, price, owner)


def own_behind_a_customer(flow):
    """Under pro rata only a customer stands ahead, so only then does one that gives way trade."""
    legs, sign = flow.rng.choice(flow.strategies), flow.rng.choice((1, -1))
    price = flow.price(legs, -sign, 0, scatter=0)
    for sender, capacity in ("bob", "customer"), ("ann", "member"):
        _, order = day_order(flow, legs, -sign, 1, price, sender)
        order.capacity, order.aon, order.stp = capacity, False, None
        yield sender, order
    yield "ann", _taker(flow, legs, sign, price, "ann")


def own_in_the_legs(flow):
    """A flagged complex order legs into its own, on arriving or once the legs come to it."""
    legs, sign = flow.respell(flow.rng.choice(flow.strategies)), flow.rng.choice((1, -1))
    if any(symbol in flow.venue.classes for symbol, _ in legs):
        return
    owner, early = flow.rng.choice((LMM, "ann")), flow.chance(0.3)
    sides = [(symbol, -leg_sign(sign, ratio)) for symbol, ratio in legs]
    prices = [flow.price(symbol, side, -1, scatter=0) for symbol, side in sides]
    net = sum(ratio * price for (_, ratio), price in zip(legs, prices, strict=True))
    if early:
        yield owner, _taker(flow, legs, sign, net, owner)
    for (symbol, side), price in zip(sides, prices, strict=True):
        yield from _level(flow, symbol, side, price, owner, depth=2 if legs[2:] else 3)
    if not early:
        if _listed(flow, legs):
            spelling = flow.venue.spell(legs)
            market = leg_market(flow.venue.resting, spelling, -sign * spelling.flip)
            net = market * spelling.flip if market else net
        yield owner, _taker(flow, legs, sign, net, owner)


def own_in_the_crowd(flow):
    """A maker responds to the request that its own flagged floor order is worked with."""
    instrument, sign, broker = flow.instrument(), flow.rng.choice((1, -1)), flow.rng.choice(BROKERS)
    price = flow.price(instrument, sign, 0, scatter=0)
    order = _taker(flow, instrument, sign, price, LMM)
    order.floor, order.tif = True, "day"
    yield LMM, order
    tickets = [o.ref for o in flow.venue.floor if (o.owner, o.id) == (LMM, order.order_id)]
    order_id = flow.next_id(broker)
    yield broker, c.RequestMarket(0, order_id, instrument, order.quantity)
    for request in [r for r in flow.venue.requests if (r.broker, r.id) == (broker, order_id)]:
        for maker in flow.rng.sample(MAKERS, 3):
            yield maker, c.Respond(0, request.ref, *one_side(-sign, flow.size(), price))
        flow.now = max(flow.now, request.ready_at)
        for ticket in tickets:
            yield broker, c.Work(0, order_id, ticket)


def interrupted_facilitation(flow):
    """A halt, a kill or a disconnect comes between the named price and the allocation."""
    yield from contested_facilitation(flow)
    for request in [r for r in flow.venue.requests if r.facilitation][-1:]:
        name = flow.rng.choice((request.broker, *MAKERS))
        yield flow.rng.choice(
            (
                ("boss", c.Halt(0, request.spelling.settings.name)),
                ("boss", c.Kill(0, name)),
                (flow.venue.system, c.Disconnect(0, [request.broker, flow.rng.choice(MAKERS)])),
            )
        )
        yield flow.rng.choice(MAKERS), c.Join(0, request.ref, 20)
        flow.now = max(flow.now, request.due)


def _listed(flow, instrument):
    legs = ((instrument, 1),) if isinstance(instrument, str) else instrument
    return all(symbol in flow.venue.series or symbol in flow.venue.classes for symbol, _ in legs)


def _send_at(flow, instrument, sign, price):
    """As a quote, a replace or an IOC."""
    sender, order = day_order(flow, instrument, sign, flow.size(), price)
    if isinstance(instrument, str) and flow.chance(0.4):
        entry = c.QuoteEntry(instrument, *one_side(sign, order.quantity, price))
        yield flow.rng.choice(MAKERS), c.Quote(0, [entry])
    elif flow.chance(0.3):
        order.price = flow.price(instrument, sign, -2, scatter=0)
        yield sender, order
        yield sender, c.Replace(0, order.order_id, order.quantity, price)
    else:
        order.tif = "ioc"
        yield sender, order


def _level(flow, instrument, sign, price, owner, depth=4):
    for sender in flow.rng.sample((owner, owner, LMM, "bob", "bob", "fb1"), depth):
        size = flow.size() * flow.rng.choice((1, 2))
        if sender == LMM and isinstance(instrument, str) and flow.chance(0.7):
            yield LMM, c.Quote(0, [c.QuoteEntry(instrument, *one_side(sign, size, price))])
        else:
            _, order = day_order(flow, instrument, sign, size, price, sender)
            order.stp = None
            yield sender, order


def _taker(flow, instrument, sign, price, owner):
    size = flow.size() * flow.rng.choice((1, 2, 4))
    _, order = day_order(flow, instrument, sign, size, price, owner)
    order.stp, order.tif = flow.rng.choice(FLAGS), flow.rng.choice(("day",) * 4 + ("ioc", "fok"))
    return order


PLOTS = (
    *(at_a_limit, at_a_limit, sweep, interrupted_facilitation),
    *(own_in_the_book, own_in_the_book, own_behind_a_customer, own_in_the_legs, own_in_the_legs),
    *(own_in_the_crowd, own_in_the_crowd, own_in_the_crowd),
)
