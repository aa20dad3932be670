"""One of a replay's two venues, with what has traded in it and whose each ref is."""

from collections import Counter, defaultdict
from typing import NamedTuple

from spreadbook.protocol.commands import Tick
from spreadbook.protocol.reports import Fill, Filled
from spreadbook.protocol.terms import Origin, Side
from spreadbook.protocol.trades import leg_prints

from ...engine.state.tape import Events
from ...journal.records import Record
from ..audit import fills_in
from ..venue import Venue

Traded = Counter[tuple[str, Side, int]]
"""Contracts or shares, by symbol, side and price."""


class Owner(NamedTuple):
    """An order or a request, by the name that it has in both runs. Its ref differs."""

    participant: str
    order_id: int


class Interest(NamedTuple):
    """Something of a participant's that can be filled."""

    participant: str
    origin: Origin
    order_id: int = 0
    symbol: str = ""  # a quote's
    answers: Owner | None = None  # what a response or a join was to


class Run:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.core = venue.engine.core
        self.traded: dict[Interest, Traded] = defaultdict(Counter)
        self.client_ids: dict[Interest, str] = {}  # of FIX orders that have traded
        self.owners: dict[int, Owner] = {}  # by each ref that a command could ever have named
        self._refs: dict[Owner, int] = {}  # the latest
        self._note_refs()

    def apply(self, sender: str, payload: bytes, time: int) -> Events:
        """At exactly that time, though a timer that the journal lacks may have had it too."""
        self.venue.time = time - 1
        events = self.venue.apply(sender, [payload], time)
        self._note_refs()
        return events

    def fire_timers(self, before: int | None = None) -> None:
        """Each at the moment that it falls due. With no limit, until none is left."""
        while (due := self.venue.engine.deadline()) is not None:
            if before is not None and due >= before:
                return
            self.venue.apply_own(Tick(0), due)
            self._note_refs()

    def is_live(self, ref: int) -> bool:
        return ref in self.core.procedures.announced or ref in self.core.procedures.floor_orders

    def live_ref(self, owner: Owner | None) -> int:
        """The ref of its auction, request or floor order. 0, which names nothing, if none."""
        ref = self._refs.get(owner, 0) if owner else 0
        return ref if self.is_live(ref) else 0

    def count_fills(self, record: Record) -> None:
        for participant, fill in fills_in(record):
            interest = self._interest(participant, fill)
            for symbol, side, quantity, price in leg_prints(fill):
                self.traded[interest][symbol, side, price] += quantity
            session = self.venue.fix.states.get(participant)
            if session and (ticket := session.tickets.get(str(interest.order_id))):
                self.client_ids[interest] = ticket.client_id

    def _interest(self, participant: str, fill: Fill) -> Interest:
        if fill.origin == "crowd":
            return Interest(participant, "crowd", answers=self.owners[fill.order_id])
        if fill.origin == "quote" and isinstance(fill, Filled):
            return Interest(participant, "quote", symbol=fill.symbol)
        return Interest(participant, fill.origin, fill.order_id)

    def _note_refs(self) -> None:
        """Both tables are kept oldest first, so the new refs are at their ends."""
        procedures = self.core.procedures
        for ref, procedure in reversed(procedures.announced.items()):
            if not self._is_new(ref, Owner(procedure.account.name, procedure.order_id)):
                break
        for ref, order in reversed(procedures.floor_orders.items()):
            if not self._is_new(ref, Owner(order.account.name, order.id)):
                break

    def _is_new(self, ref: int, owner: Owner) -> bool:
        """Notes the ref, and says whether it was unknown."""
        is_new = ref not in self.owners
        self.owners[ref], self._refs[owner] = owner, ref
        return is_new
