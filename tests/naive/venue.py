"""All that the naive engine knows, and what it has said since it was last asked."""

from collections import Counter, defaultdict

from naive.books import SIDE, Spelling
from spreadbook.protocol.feed import AuctionEnded, StrategyDefined
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import Cancelled, FloorChanged, Pulled
from spreadbook.protocol.settings import Participant
from spreadbook.protocol.strategy import canonical_form


def demand(condition, reason):
    if not condition:
        raise Refusal(reason, "")


class Venue:
    """Its feed has no book events, and names a market by its symbol or legs, not by a number."""

    def __init__(self, system):
        self.time = 0
        self.system = system
        self.participants = {system: Participant(system, ("operator",))}
        self.blocked = set()
        self.halted = set()
        self.own_limits = {}  # by maker and class, as are the next three
        self.quote_fills = defaultdict(list)
        self.tripped = []
        self.to_pull = []
        self.classes = {}  # each name's `Listing`
        self.series = {}  # each symbol's class
        self.defined = {}  # each published strategy's class
        self.named = []  # every use of a market, in order, while the market stays listed
        self.resting = []
        self.floor = []
        self.requests = []
        self.crosses = []
        self.last_ids = Counter()
        self.last_ref = 0
        self.last_match_id = 0
        self.reports = defaultdict(list)
        self.feed = defaultdict(list)
        self.reached = Counter()  # rules that were used but that no report names

    @property
    def auctions(self):
        return [auction for listing in self.classes.values() for auction in listing.auctions]

    @property
    def in_auction(self):
        return [auction.order for auction in self.auctions]

    @property
    def timers(self):
        """In the order in which they fire."""
        timers = self.requests + self.crosses + self.auctions
        return sorted(timers, key=lambda each: (each.due, each.set_at))

    def open_order(self, owner, order_id):
        facilitated = [r.facilitation.order for r in self.requests if r.facilitation]
        for order in self.resting + self.floor + self.in_auction + facilitated:
            if (order.owner, order.origin, order.id) == (owner, "order", order_id) and order.open:
                return order
        raise Refusal("unknown_order", "")

    def next_ref(self):
        self.last_ref += 1
        return self.last_ref

    def next_match_id(self):
        self.last_match_id += 1
        return self.last_match_id

    def tell(self, name, kind, *fields):
        self.reports[name].append(kind(self.time, *fields))

    def tell_brokers(self, kind, *fields):
        for name, participant in self.participants.items():
            if "broker" in participant.roles:
                self.tell(name, kind, *fields)

    def publish(self, spelling, event):
        self.feed[spelling.settings.name].append(event)

    def require(self, name, role):
        demand(role in self.participants[name].roles, "not_permitted")
        demand(name not in self.blocked or role == "operator", "blocked")

    def check_class(self, underlying):
        demand(underlying in self.classes, "unknown_class")

    def quotes_of(self, maker, underlying):
        quotes = [o for o in self.resting if (o.owner, o.origin) == (maker, "quote")]
        return [o for o in quotes if o.spelling.settings.name == underlying]

    def claim(self, name, order_id):
        demand(order_id > self.last_ids[name], "duplicate_order")
        self.last_ids[name] = order_id

    def class_of(self, symbol):
        demand(symbol in self.series, "unknown_series")
        return self.series[symbol]

    def spell(self, instrument):
        if isinstance(instrument, str):
            return Spelling(instrument, instrument, 1, "", self.classes[self.class_of(instrument)])
        form = canonical_form(
            instrument, self.class_of, lambda name: self.classes[name].settings.rules == "modern"
        )
        return Spelling(form.legs, instrument, form.flip, form.name, self.classes[form.underlying])

    def define(self, spelling):
        if spelling.is_complex and spelling.market not in self.defined:
            self.defined[spelling.market] = spelling.settings.name
            name = self.spell(spelling.market).name
            self.publish(spelling, StrategyDefined(spelling.market, spelling.market, name))

    def remove(self, order):
        self.resting = [o for o in self.resting if o is not order]
        self.floor = [o for o in self.floor if o is not order]
        for auction in order.spelling.auctions:
            if auction.order is order:
                order.spelling.listing.auctions.remove(auction)
                self.publish(order.spelling, AuctionEnded(auction.ref))

    def cancel_side(self, order, cause):
        """Cancels an order, or one side of a quote and tells its maker."""
        self.cancel(order, cause)
        if order.origin == "quote":
            terms = cause, SIDE[order.sign], order.market
            self.tell(order.owner, Pulled, order.spelling.settings.name, *terms)

    def cancel(self, order, cause, number=0):
        if order.origin != "quote":
            self.tell(order.owner, Cancelled, number, order.id, order.open, cause, order.origin)
        order.open = 0
        self.changed(order)

    def changed(self, order):
        if order in self.floor:
            price = order.price * order.spelling.flip
            self.tell_brokers(FloorChanged, order.ref, order.open, price)
        if not order.open:
            self.remove(order)
