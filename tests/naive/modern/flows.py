"""Random flows under today's rules, with any choice of their features."""

from msgspec.structs import replace

from naive.books import SIDE, leg_market, leg_sign
from naive.flows import Flow
from naive.modern.away import CENT
from naive.plots import day_order, one_side
from naive.world import MAKERS, NICKEL, VALUES
from spreadbook.protocol import commands as c
from spreadbook.protocol.settings import SECOND, Participant
from spreadbook.protocol.strategy import ratio_of

FEATURES = ("away", "fair", "auction", "opening", "legging", "stock", "why")
WEIGHTS = {
    "away": {"away": 9},
    "fair": {"away": 3},
    "auction": {"response": 10, "auction_plot": 5},
    "opening": {"phase": 2, "opening_plot": 1},
    "legging": {"legging_plot": 6},
    "stock": {"stock_market": 4},
    "why": {"why": 12, "why_plot": 1.5},
}
ONE_TO_ONE = ({1: 1, 2: -1}, {1: 1, 3: 1}, {1: 1, 4: -1}, {2: 1, 3: -1}, {0: 1, 1: -1})
WITH_STOCK = (  # the options' ratios, and the lots
    ({0: -1}, 1),
    ({3: 1}, 1),
    ({0: -1, 3: 1}, 1),
    ({1: -2}, 1),
    ({1: 3, 4: 1}, -2),
    ({1: -1}, 3),
)


class ModernFlow(Flow):
    def __init__(self, seed, venue, features):
        super().__init__(seed, venue)
        self.features = features
        self.classes = [self._modernise(each) for each in self.classes]
        weights = dict(Flow.MIX) | {"procedure": 7, "request": 1, "plot": 2, "risk": 9}
        weights |= {"settings": 0.7}
        for feature in features:
            weights |= WEIGHTS[feature]
        self.MIX = tuple(weights.items())
        for settings in self.classes:
            if "legging" in features:
                self._add_strategies(settings.name, [(shape, 0) for shape in ONE_TO_ONE])
            if "stock" in features:
                self._add_strategies(settings.name, WITH_STOCK)

    def _modernise(self, settings):
        modern = "stock" in self.features or self.chance(0.6)
        if modern and self.chance(0.5):
            settings = replace(settings, tick=(CENT, NICKEL), leg_tick=None)
        rules = "modern" if modern else settings.rules
        return replace(settings, rules=rules, **self._switches(self.features))

    def _switches(self, features):
        times = SECOND // 10, SECOND, 3 * SECOND
        return {
            "leg_prices": "fair" if "fair" in features else "first",
            "auction_time": self.rng.choice(times) if "auction" in features else 0,
            "legging_orders": "legging" in features,
        }

    def _add_strategies(self, root, shapes):
        symbols = [root + suffix for suffix in VALUES]
        for shape, lots in self.rng.sample(shapes, 4 - len(self.classes)):
            legs = tuple((symbols[at], ratio) for at, ratio in shape.items())
            self.strategies.append((*legs, (root, 100 * lots)) if lots else legs)
            self.symbols += [symbol for symbol, _ in legs]

    def setup(self):
        yield from super().setup()
        yield c.SetParticipant(0, Participant("tape", ("data",)))

    def draw(self):
        queuing = [name for name, listing in self.venue.classes.items() if listing.queues]
        if queuing and self.chance(0.04):
            return "boss", c.OpenClass(0, self.rng.choice(queuing))
        return super().draw()

    def order(self, instrument, tifs, lean=-1, sender=None):
        sender, order = super().order(instrument, tifs, lean, sender)
        order.iso = "away" in self.features and self.chance(0.15)
        if "auction" in self.features:
            order.auction = self.rng.choice((None, None, None, True, True, False))
        return sender, order

    def price(self, instrument, sign, lean=-1, scatter=2):
        price = super().price(instrument, sign, lean, scatter)
        if isinstance(instrument, str) and scatter and self.chance(0.3):
            price += CENT * self.rng.randint(-2, 2)
            price -= price % self.settings_of(instrument).tick_at(price)
            return price or NICKEL
        return price

    def _settings(self):
        kept = [feature for feature in self.features if self.chance(0.85)]
        settings = replace(self.rng.choice(self.classes), **self._switches(kept))
        return "boss", c.SetClass(0, settings)

    def _away(self):
        symbols = self.rng.choices(self.symbols, k=self.rng.choice((1, 2, 4)))
        entries = [self._away_entry(symbol, VALUES[symbol[3:]]) for symbol in symbols]
        return self.rng.choice(("tape", "tape", "boss")), c.SetAway(0, entries)

    def _stock_market(self):
        root = self.rng.choice(self.classes).name
        return "tape", c.SetAway(0, [self._away_entry(root, self.value(root))])

    def _away_entry(self, symbol, value):
        step = self.rng.choice((CENT, NICKEL, NICKEL))
        reach = self.width * NICKEL // step
        prices = [value - sign * step * self.rng.randint(-1, reach + 1) for sign in (1, -1)]
        prices = [None if self.chance(0.1) else price + self.chance(0.01) for price in prices]
        return c.AwayEntry("XYZ260717C00099000" if self.chance(0.01) else symbol, *prices)

    def _response(self):
        if self.venue.blocked and self.chance(0.3):
            return min(self.venue.blocked), c.Respond(0, self.venue.last_ref, 1, NICKEL, 0, None)
        if not self.venue.auctions:
            return self._complex()
        return self._respond_to(self.rng.choice(self.venue.auctions))

    def _respond_to(self, auction):
        order, spelling = auction.order, auction.order.spelling
        if self.chance(0.25):
            sides = self.two_sides(spelling.written, self.size)
        else:
            better = self.rng.choice((-1, 0, 0, 0, 1, 1, 2, 6)) * spelling.settings.net_tick
            price = (order.price - order.sign * better) * spelling.flip
            sides = one_side(-order.sign * spelling.flip, self.size(), price)
        return self.rng.choice(MAKERS), c.Respond(0, auction.ref, *sides)

    def _auction_plot(self):
        self.planned = self._contested_auction()

    def _contested_auction(self):
        """Responses and orders on both sides come while an auction runs."""
        legs, sign = self._strategy(), self.rng.choice((1, -1))
        price = self.price(legs, sign, 0, scatter=0)
        yield day_order(self, legs, sign, self.size() * 3, price)
        for _ in range(5):
            if self.venue.auctions and self.chance(0.65):
                yield self._respond_to(self.venue.auctions[-1])
            else:
                side = self.rng.choice((1, -1))
                yield day_order(self, legs, side, self.size(), self.price(legs, side, 0, 1))
        if self.venue.auctions and self.chance(0.6):
            self.now = max(self.now, self.venue.auctions[-1].due)

    def _phase(self):
        kind = self.rng.choice((c.QueueClass, c.QueueClass, c.OpenClass))
        return "boss", kind(0, self.rng.choice(self.classes).name)

    def _opening_plot(self):
        self.planned = self._crossed_opening()

    def _crossed_opening(self):
        instrument = self.instrument()
        name = self.settings_of(instrument).name
        yield "boss", c.QueueClass(0, name)
        if self.guarded:
            yield self.rng.choice(MAKERS), c.Protect(0, name, 0, self.rng.choice((1, 2)), SECOND)
        for sign in self.rng.choices((1, -1), k=8):
            price = self.price(instrument, sign, self.rng.choice((0, 1)))
            if isinstance(instrument, str) and self.chance(0.4):
                entry = c.QuoteEntry(instrument, *one_side(sign, self.size(), price))
                yield self.rng.choice(MAKERS), c.Quote(0, [entry])
            else:
                yield day_order(self, instrument, sign, self.size(), price)
        yield "boss", c.OpenClass(0, name)

    def _legging_plot(self):
        pairs = [legs for legs in self.strategies if [abs(r) for _, r in legs] == [1, 1]]
        if pairs:
            self.planned = self._legging_order_taken(self.rng.choice(pairs))

    def _legging_order_taken(self, legs):
        """A complex order rests just short of its legs, and orders in one of them come to it."""
        sign = self.rng.choice((1, -1))
        quotes = [c.QuoteEntry(symbol, *self.two_sides(symbol, self.size)) for symbol, _ in legs]
        yield self.rng.choice(MAKERS), c.Quote(0, quotes)
        if any(symbol not in self.venue.series for symbol, _ in legs):
            return
        spelling = self.venue.spell(legs)
        net = leg_market(self.venue.resting, spelling, -sign * spelling.flip)
        if net is None:
            return
        tick = spelling.settings.net_tick
        net = (net * spelling.flip // tick - sign * self.rng.randint(1, 3)) * tick
        sender, order = day_order(self, legs, sign, self.size() * 2, net)
        order.aon, order.auction = False, False
        yield sender, order
        for symbol, ratio in self.rng.choices(legs, k=2):
            side = -leg_sign(sign, ratio)
            sender, order = self.order(symbol, ("day", "day", "ioc", "fok"))
            order.side, order.price = SIDE[side], self.price(symbol, side, self.rng.randint(0, 1))
            if self.chance(0.2):
                side = self.rng.choice((order.side, SIDE[-side]))
                order = c.Cross(0, order.order_id, symbol, side, order.quantity, order.price)
            yield sender, order

    def _why_plot(self):
        self.planned = self._held_by_a_customer()

    def _held_by_a_customer(self):
        """Two complex orders meet at a leg market in which customers stand."""
        legs, sign, net = self._strategy(), self.rng.choice((1, -1)), 0
        for symbol, ratio in legs:
            side = leg_sign(sign, ratio)
            price = self.price(symbol, side, 0, scatter=0) if symbol[3:] else self.value(symbol)
            net += ratio_of((symbol, ratio)) * price
            if symbol[3:]:
                _, order = day_order(self, symbol, side, 1, price, "bob")
                order.capacity = "customer"
                yield "bob", order
            else:
                yield "tape", c.SetAway(0, [c.AwayEntry(symbol, price, price)])
        for side in sign, -sign:
            sender, order = day_order(self, legs, side, self.size() + 1, net)
            order.auction = False
            yield sender, order
            yield sender, c.AskWhy(0, order.order_id)

    def _why(self):
        order = self._open_order()
        if order is None:
            return self._complex()
        if self.chance(0.1):
            return self.rng.choice(("boss", "boss", "ann")), c.AskWhy(0, order.id, order.owner)
        return order.owner, c.AskWhy(0, order.id)
