"""Seeded random commands. They aim at the naive venue's state, so that most of them bite."""

from collections import Counter
from itertools import chain
from random import Random

from msgspec.structs import replace

from naive import risks
from naive.books import SIDE, best, leg_market
from naive.plots import PLOTS
from naive.world import (
    BROKERS,
    LMM,
    MAKERS,
    NEAR_EXPIRY,
    NICKEL,
    ROLES,
    SHAPES,
    STOCK_VALUE,
    TRADERS,
    VALUES,
    random_class,
    random_participant,
    with_protections,
)
from spreadbook.protocol import commands as c
from spreadbook.protocol.settings import SECOND, Participant
from spreadbook.protocol.strategy import ratio_of


class Flow:
    MIX = (
        ("single", 16),
        ("complex", 26),
        ("quote", 13),
        ("replace", 8),
        ("cancel", 4),
        ("floor_order", 4),
        ("cross", 3),
        ("request", 5),
        ("procedure", 22),
        ("release", 1),
        ("plot", 3.5),
        ("wait", 4),
        ("close", 0.6),
        ("risk", 14),
    )

    def __init__(self, seed, venue):
        self.rng = Random(seed)
        self.venue = venue
        self.now = 1_750_000_000 * SECOND
        self.ids = Counter()
        self.planned = iter(())
        rules = (["arca-2008"], ["pcx-2005"], ["arca-2008", "pcx-2005"])[seed % 3]
        self.classes = [
            random_class(self.rng, *each) for each in zip(("XYZ", "ABC"), rules, strict=False)
        ]
        # Protections cut contests short, so some flows go without them.
        self.guarded = seed % 4 != 3
        if self.guarded:
            self.classes = [with_protections(self.rng, each) for each in self.classes]
        self.width = self.rng.choice((1, 2, 3))
        self.sizes = self.rng.choice(((1, 1, 2, 3), (1, 2, 3, 5, 8, 13), (2, 5, 10, 10, 20)))
        self.strategies, self.symbols = [], []
        for settings in self.classes:
            symbols = [settings.name + suffix for suffix in VALUES]
            for shape in self.rng.sample(SHAPES, 4 - len(self.classes)):
                self.strategies.append(tuple((symbols[at], r) for at, r in shape.items()))
                self.symbols += [symbols[at] for at in shape]

    def setup(self):
        for name, roles in ROLES.items():
            chosen = random_participant(self.rng, name)
            yield c.SetParticipant(0, chosen if self.guarded else Participant(name, roles))
        for settings in self.classes:
            yield c.SetClass(0, settings)
            yield c.ListSeries(0, settings.name, [settings.name + suffix for suffix in VALUES])

    def draw(self):
        """A sender and a command, or None if only time passes. Either may move `now`."""
        if sent := risks.recovery(self):
            return sent
        if self.chance(0.85) and (sent := next(self.planned, None)):
            return sent
        kinds, weights = zip(*self.MIX, strict=True)
        sent = getattr(self, "_" + self.rng.choices(kinds, weights)[0])()
        return self._spoil(*sent) if sent and self.chance(0.04) else sent

    def _single(self):
        symbol = self.rng.choice(self.symbols)
        sender, order = self.order(symbol, ("day",) * 5 + ("gtc", "gtc", "ioc", "fok"))
        order.aon = self.chance(0.01)
        if self.chance(0.05):
            order.price = None
        return sender, order

    def _complex(self):
        sender, order = self.order(self._strategy(), ("day",) * 4 + ("gtc", "gtc", "ioc", "fok"))
        order.aon = self.chance(0.25)
        if self.chance(0.005):
            order.price = None
        return sender, order

    def _floor_order(self):
        instrument = self.conversion() if self.chance(0.2) else self.instrument()
        sender, order = self.order(instrument, ("day",) * 6 + ("gtc", "gtc", "ioc"), lean=2)
        order.floor, order.aon = True, not isinstance(instrument, str) and self.chance(0.2)
        return sender, order

    def _quote(self):
        maker = self.rng.choice((LMM, *MAKERS))
        entries = []
        for symbol in self.rng.choices(self.symbols, k=self.rng.choice((1, 2, 4, 6))):
            entry = c.QuoteEntry(symbol, *self.two_sides(symbol, self.size))
            entries.append(replace(entry, bid_size=0) if self.chance(0.02) else entry)
        return maker, c.Quote(0, entries)

    def _replace(self):
        if order := self._open_order():
            price = order.price * order.spelling.flip
            if self.chance(0.5):
                price = self.price(order.spelling.written, order.sign * order.spelling.flip)
            total = max(1, order.filled + order.open + self.rng.randint(-3, 2))
            return order.owner, c.Replace(0, order.id, total, price)
        return None

    def _cancel(self):
        order = self._open_order()
        return order and (order.owner, c.Cancel(0, order.id))

    def _cross(self):
        sender, o = self.order(self.instrument(), ("day",), lean=0)
        return sender, c.Cross(0, o.order_id, o.instrument, o.side, o.quantity, o.price, o.capacity)

    def _request(self):
        broker, instrument = self.rng.choice(BROKERS), self.instrument()
        if self.venue.floor and self.chance(0.4):
            instrument = self.respell(self.rng.choice(self.venue.floor).spelling.written)
        size = self.rng.choice((3, 10, 25, 49, 50, 50, 73, 100))
        return broker, c.RequestMarket(0, self.next_id(broker), instrument, size)

    def _procedure(self):
        if not self.venue.requests:
            return self._request()
        request = self.rng.choice(self.venue.requests[:2])
        maker = self.rng.choice(MAKERS)

        def size():
            return self.rng.choice((1, 4, 10, 30, 60, 200))

        if self.chance(0.8 if request.facilitation else 0.03):
            return maker, c.Join(0, request.ref, size())
        if request.facilitation and self.chance(0.7):
            self.now = max(self.now, request.due)
            return None
        if self.chance(0.6):
            sides = self.two_sides(request.spelling.written, size)
            return maker, c.Respond(0, request.ref, *sides)
        self.now = max(self.now, request.ready_at - self.chance(0.1))
        return request.broker, self._act_on(request)

    def _act_on(self, request):
        spelling, floor = request.spelling, self.venue.floor
        tickets = [o.ref for o in floor if o.market == spelling.market or self.chance(0.02)]
        if tickets and self.chance(0.7):
            return c.Work(0, request.id, self.rng.choice(tickets), self.chance(0.8))
        sign = self.rng.choice((1, -1))
        far = -sign * spelling.flip
        crowd = best(request.responses, spelling.market, far)
        book = best(self.venue.resting, spelling.market, far)
        legs = leg_market(self.venue.resting, spelling, far)
        price = self.rng.choice((crowd, crowd, book, book, legs, None))
        price = self.price(spelling.written, sign, 0) if price is None else price * spelling.flip
        take = self.rng.choice((0, 0, 0, 10, 10, 25, 40, 40, 40, 41))
        return c.Facilitate(0, request.id, SIDE[sign], price, take)

    def _plot(self):
        self.planned = self.rng.choice(PLOTS)(self)

    def _risk(self):
        if self.guarded and self.chance(0.5):
            return risks.control(self)
        if self.guarded:
            self.planned = chain(self.planned, self.rng.choice(risks.PLOTS)(self))
        return None

    def _release(self):
        ticket = self.rng.choice([order.ref for order in self.venue.floor] or [1])
        return self.rng.choice(BROKERS), c.Release(0, ticket)

    def _wait(self):
        timers = [each.due for each in self.venue.timers]
        if timers and self.chance(0.4):
            self.now = max(self.now, min(timers) - self.chance(0.3))
        else:
            self.now += self.rng.choice((1, 1, 1, 3, 40)) * SECOND

    def _close(self):
        expires = self.chance(0.25)
        if expires:
            root = self.rng.choice(self.classes).name
            self.symbols = [root + "260821C00030000", root + "260821P00030000"]
            self.strategies = [tuple(zip(self.symbols, r, strict=True)) for r in ((1, 1), (2, -3))]
        return "boss", c.CloseDay(0, NEAR_EXPIRY if expires else "2026-07-01")

    def _spoil(self, sender, command):
        """One fault at a time, as no rule says which of two is reported."""
        faults = {
            "price": lambda price: self.rng.choice(((price or 0) + 1, 0)),
            "quantity": lambda _: 0,
            "order_id": lambda _: 1,
            "request": lambda _: 0,
            "underlying": lambda _: "NONE",
            "window": lambda _: 0,
            "instrument": self._spoil_instrument,
        }
        field = self.rng.choice([None, *(name for name in faults if hasattr(command, name))])
        if field is None:
            return "ann" if sender == "boss" else "boss", command
        return sender, replace(command, **{field: faults[field](getattr(command, field))})

    def _spoil_instrument(self, legs):
        if isinstance(legs, str):
            return "XYZ260717C00099000"
        return self.rng.choice((legs[:1], legs + legs[:1], tuple((s, 2 * r) for s, r in legs)))

    def order(self, instrument, tifs, lean=-1, sender=None):
        sender = sender or self.rng.choice((*TRADERS, *TRADERS, *BROKERS, LMM))
        kinds = ("member",) if sender == LMM else ("member", "member", "customer", "customer", "bd")
        sign = self.rng.choice((1, -1))
        terms = SIDE[sign], self.size(), self.price(instrument, sign, lean), self.rng.choice(tifs)
        order = c.NewOrder(0, self.next_id(sender), instrument, *terms, self.rng.choice(kinds))
        if self.guarded and self.chance(0.4):
            order.stp = self.rng.choice(risks.FLAGS)
        return sender, order

    def two_sides(self, instrument, size):
        sides = []
        for sign in 1, -1:
            price = self.price(instrument, sign, -1, scatter=self.chance(0.4))
            sides += [size(), None if self.chance(0.12) else price]
        return sides

    def price(self, instrument, sign, lean=-1, scatter=2):
        """Near the instrument's value. A negative `lean` keeps it on the passive side."""
        legs = ((instrument, 1),) if isinstance(instrument, str) else instrument
        settings = self.settings_of(instrument)
        value = sum(ratio_of(leg) * self.value(leg[0]) for leg in legs)
        if isinstance(instrument, str):
            price = value + sign * NICKEL * (lean * self.width + self.rng.randint(0, scatter))
            price = max(NICKEL, price + sign * NICKEL * self.chance(0.1 * scatter))
            return price - price % settings.tick_at(price)
        reach = scatter * (sum(abs(ratio) for s, ratio in legs if s[3:]) * self.width + 1) // 2
        price = value + sign * NICKEL * (lean + self.rng.randint(-reach // 2, reach))
        price += 100 * self.chance(0.2)
        return price - price % settings.net_tick

    def settings_of(self, instrument):
        symbol = instrument if isinstance(instrument, str) else instrument[0][0]
        return next(each for each in self.classes if symbol.startswith(each.name))

    def value(self, symbol):
        """Stock that trades elsewhere is no part of a price."""
        if symbol[3:]:
            return VALUES[symbol[3:]]
        return STOCK_VALUE if self.settings_of(symbol).rules == "modern" else 0

    def _open_order(self):
        facilitated = [r.facilitation.order for r in self.venue.requests if r.facilitation]
        orders = [o for o in self.venue.resting if o.origin == "order"]
        orders += self.venue.floor + self.venue.in_auction
        return self.rng.choice(orders + facilitated or [None])

    def instrument(self):
        return self._strategy() if self.chance(0.55) else self.rng.choice(self.symbols)

    def conversion(self):
        root, sign = self.rng.choice(self.classes).name, self.rng.choice((1, -1))
        call, put = root + "260717C00030000", root + "260717P00030000"
        return self.respell(((put, sign), (root, 100 * sign), (call, -sign)))

    def _strategy(self):
        return self.respell(self.rng.choice(self.strategies))

    def respell(self, legs):
        if isinstance(legs, str):
            return legs
        sign = self.rng.choice((1, -1))
        return tuple((symbol, sign * ratio) for symbol, ratio in self.rng.sample(legs, len(legs)))

    def next_id(self, sender):
        self.ids[sender] += 1
        return self.ids[sender]

    def size(self):
        return self.rng.choice(self.sizes)

    def chance(self, probability):
        return self.rng.random() < probability
