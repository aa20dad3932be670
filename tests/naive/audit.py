"""Follows the real engine from outside, and gathers what the checks need about each command."""

from typing import NamedTuple

from msgspec.structs import replace

from naive.books import inside
from naive.state import saved_orders
from spreadbook.clients.connection.books import Books
from spreadbook.protocol import commands, feed
from spreadbook.protocol.reports import Fill, Rejected
from spreadbook.protocol.terms import opposite


class Outcome(NamedTuple):
    """What the real engine made of one command."""

    sender: str
    command: object
    reports: dict
    feed: dict
    saved: object

    @property
    def fills(self):
        told = self.reports.items()
        return [(name, r) for name, reports in told for r in reports if isinstance(r, Fill)]


class Audit:
    def __init__(self):
        self.books = Books()
        self.outcome = None
        self.resting, self.floor = [], []
        self.feed = {}  # the outcome's, with symbols and legs in place of their numbers
        self.prints = []  # each `Traded`, with the best bid and offer that bound it
        self.stock_prints = []
        self.limits = {}  # by participant, origin, id or symbol, and side
        self.instruments = {}  # by participant and id; for the crowd, by None and ref
        self.flagged = set()  # the participant and id of each order with a self-trade flag
        self.halted, self.blocked = set(), set()  # as the accepted commands have left them
        self._named = {}  # by broker and id: every series' market when its price was named

    def observe(self, outcome):
        self.outcome = outcome
        self.resting, self.floor = saved_orders(outcome.saved)
        if not any(isinstance(r, Rejected) for r in outcome.reports.get(outcome.sender, ())):
            self._note_terms(outcome.sender, outcome.command)
            self._note_controls(outcome.sender, outcome.command)
        self.feed, self.prints, self.stock_prints = {}, [], []
        for name, events in outcome.feed.items():
            self.feed[name] = list(self._follow(events))

    def _follow(self, events):
        before = {}
        for event in events:
            event = event.event if isinstance(event, feed.WithStock) else event
            named = self._name(event)
            if isinstance(event, feed.LevelChanged):
                before[named.series] = self._market(named.series)
            elif isinstance(event, feed.StockTraded):
                self.stock_prints.append(event)
            elif isinstance(event, feed.Traded):
                self.prints.append((named, self._bounds(named, before)))
            elif isinstance(event, feed.MarketRequested | feed.AuctionStarted):
                self.instruments[None, event.ref] = event.instrument
            self.books.apply(event)
            yield named

    def _bounds(self, trade, before):
        if trade.source == "book" and isinstance(self.outcome.command, commands.OpenClass):
            return (trade.price,)  # The books were crossed, so only the orders' limits bind it.
        if trade.source == "legs" and self._is_legging_order(trade):
            return (trade.price,)
        if trade.source in ("book", "legs"):
            # The resting order's level has changed by the time that its trade is printed.
            return before[trade.series]
        for name, fill in self.outcome.fills if trade.source == "floor" else ():
            facilitated = fill.origin == "order" and (name, fill.order_id) in self._named
            if fill.match_id == trade.match_id and facilitated:
                return self._named[name, fill.order_id][trade.series]
        return self._market(trade.series)

    def _is_legging_order(self, trade):
        """Whether it could be one, which is in no level but lies within its series' market."""
        settings = self.books.classes[self.books.by_symbol[trade.series].underlying]
        return settings.in_force().legging_orders and inside(
            trade.price, *self._market(trade.series)
        )

    def _market(self, symbol):
        tops = (self.books.by_symbol[symbol].best(side) for side in ("buy", "sell"))
        return tuple(top and top[1] for top in tops)

    def _name(self, event):
        match event:
            case feed.SeriesListed():
                return replace(event, series=event.symbol)
            case feed.StrategyDefined():
                return replace(event, strategy=event.legs)
            case feed.Traded() | feed.LevelChanged() | feed.SeriesDelisted():
                return replace(event, series=self.books.series[event.series].symbol)
            case feed.ComplexTraded() | feed.StrategyDropped():
                return replace(event, strategy=self.books.strategies[event.strategy].legs)
        return event

    def _note_terms(self, sender, command):
        if hasattr(command, "instrument"):
            self.instruments[sender, command.order_id] = command.instrument
        match command:
            case commands.NewOrder() | commands.Cross() | commands.Facilitate():
                self._note_order(sender, command)
            case commands.Replace(_, order_id, _, price):
                for side in "buy", "sell":
                    if (sender, "order", order_id, side) in self.limits:
                        self.limits[sender, "order", order_id, side] = [price]
            case commands.Quote(_, entries):
                for symbol in {entry.symbol for entry in entries}:
                    given = [entry for entry in entries if entry.symbol == symbol]
                    self._note_sides(sender, "quote", symbol, given)
            case commands.Respond():
                self._note_sides(sender, "crowd", command.request, [command])

    def _note_controls(self, sender, command):
        match command:
            case commands.NewOrder() if command.stp:
                self.flagged.add((sender, command.order_id))
            case commands.Halt(_, underlying):
                self.halted.add(underlying)
            case commands.Resume(_, underlying) | commands.QueueClass(_, underlying):
                self.halted.discard(underlying)
            case commands.Kill(_, name):
                self.blocked.add(name)
            case commands.Restore(_, name):
                self.blocked.discard(name)

    def _note_order(self, sender, command):
        order_id, side = command.order_id, command.side
        self.limits[sender, "order", order_id, side] = [command.price]
        if isinstance(command, commands.Cross):
            self.limits[sender, "contra", order_id, opposite(side)] = [command.price]
        elif isinstance(command, commands.Facilitate):
            self.limits[sender, "firm", order_id, opposite(side)] = [command.price]
            self._named[sender, order_id] = {s: self._market(s) for s in self.books.by_symbol}

    def _note_sides(self, sender, origin, name, given):
        self.limits[sender, origin, name, "buy"] = [e.bid for e in given if e.bid is not None]
        self.limits[sender, origin, name, "sell"] = [e.offer for e in given if e.offer is not None]
