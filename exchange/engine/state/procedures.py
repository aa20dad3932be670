"""What is in progress off the books: floor orders, requests for a market, and crosses.

A request or a cross waits on one timer. Timers that fall due together fire in the order in which
they were set.
"""

from heapq import heappop, heappush

from spreadbook.protocol.feed import FeedEvent, MarketRequested, PriceNamed

from .accounts import Account, TwoSides
from .book import Order, side_of
from .markets import Written


class Procedure:
    def __init__(self, account: Account, order_id: int) -> None:
        self.account = account
        self.order_id = order_id
        self.due = 0
        self.timer = 0


class RunningCross(Procedure):
    """Its named side is the account's order of that id, for as long as any of it is open."""


class Bounds:
    """A bid and an offer as canonical prices. A missing one sets no bound."""

    def __init__(self, bid: int | None, offer: int | None) -> None:
        self.bid = bid
        self.offer = offer

    def admit(self, price: int) -> bool:
        bid, offer = self.bid, self.offer
        return (bid is None or bid <= price) and (offer is None or price <= offer)


class Facilitation:
    """A trade whose price has been named, and whose other side is still open."""

    def __init__(self, order: Order, leg_prices: list[int], pro_rata: bool) -> None:
        self.order = order  # the customer's
        self.leg_prices = leg_prices  # none in a single series
        self.pro_rata = pro_rata  # or else the crowd shares equally
        self.lmm = ""  # if it has earned a share
        self.lmm_owed = 0
        self.joined: dict[Account, int] = {}  # sizes, oldest first


class Request(Procedure):
    def __init__(
        self, account: Account, order_id: int, written: Written, quantity: int, book: Bounds
    ) -> None:
        super().__init__(account, order_id)
        self.written = written
        self.quantity = quantity
        self.book = book  # as it stood when the request was made
        self.ref = 0
        self.opens_at = 0
        self.lapses_at = 0
        self.responses: dict[Account, TwoSides] = {}  # oldest first
        self.facilitation: Facilitation | None = None

    def responses_on(self, sign: int) -> list[Order]:
        sides = [each.bid if sign > 0 else each.offer for each in self.responses.values()]
        return [side for side in sides if side.open]

    def best_price(self, sign: int) -> int | None:
        ranks = [response.rank for response in self.responses_on(sign)]
        return sign * max(ranks) if ranks else None

    def shown(self) -> list[FeedEvent]:
        """How the feed has told of it so far."""
        written, facilitation = self.written, self.facilitation
        underlying = written.market.option_class.name
        events: list[FeedEvent] = [
            MarketRequested(self.ref, underlying, written.instrument, self.quantity, self.lapses_at)
        ]
        if facilitation is not None:
            order = facilitation.order
            side, price = side_of(order.sign * written.flip), order.price * written.flip
            events.append(PriceNamed(self.ref, side, price, order.open, self.due))
        return events


class Procedures:
    def __init__(self) -> None:
        self.floor_orders: dict[int, Order] = {}  # by ticket
        self.requests: dict[int, Request] = {}  # by ref
        self.deadline: int | None = None
        self._running: dict[int, Procedure] = {}  # by timer
        self._timers: list[tuple[int, int]] = []  # a heap of when and which, some of them stopped
        self._last_timer = 0

    def running(self) -> list[Procedure]:
        """In the order in which their timers will fire."""
        return [self._running[timer] for _, timer in sorted(self._timers) if timer in self._running]

    def first_due(self, time: int) -> Procedure | None:
        deadline = self.deadline
        return None if deadline is None or deadline > time else self._running[self._timers[0][1]]

    def set_timer(self, procedure: Procedure, due: int) -> None:
        self._last_timer += 1
        self._running[self._last_timer] = procedure
        heappush(self._timers, (due, self._last_timer))
        self.stop_timer(procedure)
        procedure.due, procedure.timer = due, self._last_timer

    def stop_timer(self, procedure: Procedure) -> None:
        self._running.pop(procedure.timer, None)
        while self._timers and self._timers[0][1] not in self._running:
            heappop(self._timers)
        self.deadline = self._timers[0][0] if self._timers else None
