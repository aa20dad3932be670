"""What is in progress off the books: floor orders, and the procedures that wait on a timer.

Timers that fall due together fire in the order in which they were set.
"""

from __future__ import annotations

from heapq import heappop, heappush
from typing import TYPE_CHECKING

from spreadbook.protocol.feed import FeedEvent
from spreadbook.protocol.terms import Role

from .book import Order
from .saved import SavedProcedure

if TYPE_CHECKING:
    from .accounts import Account
    from .core import Core
    from .guards import Guard
    from .markets import OptionClass


class Procedure:
    """A way of trading that takes time. The rest of the engine knows it only by these hooks."""

    def __init__(self, account: Account, order_id: int) -> None:
        self.account = account
        self.order_id = order_id
        self.due = 0
        self.timer = 0

    def on_due(self, core: Core) -> None:
        """Its time is up, and its timer has been stopped."""
        raise NotImplementedError

    def on_halt(self, core: Core, option_class: OptionClass) -> None:
        """That class, which may not be its own, has been halted or queued."""

    def on_close(self, core: Core) -> None:
        """The day is closing, and its timer has been stopped."""

    def on_cancel(self, core: Core, account: Account, role: Role) -> None:
        """What a participant has outstanding in a role is cancelled. Only the announced hear."""

    def on_order_gone(self, core: Core) -> None:
        """The order that it holds off the book is being cancelled or replaced."""

    def on_trip(self, guard: Guard) -> None:
        """A maker's protection has tripped. Only the announced hear."""

    def shown(self, option_class: OptionClass) -> list[FeedEvent]:
        """How that class's feed has told of it so far."""
        return []

    def save(self) -> SavedProcedure:
        raise NotImplementedError


class Procedures:
    def __init__(self) -> None:
        self.floor_orders: dict[int, Order] = {}  # by ticket
        self.announced: dict[int, Procedure] = {}  # by the ref that the feed shows
        self.deadline: int | None = None
        self._running: dict[int, Procedure] = {}  # by timer
        self._timers: list[tuple[int, int]] = []  # a heap of when and which, some of them stopped
        self._last_timer = 0

    def add_floor_order(self, order: Order) -> None:
        self.floor_orders[order.ref] = order
        order.written.market.uses_off_book += 1

    def remove_floor_order(self, order: Order) -> None:
        del self.floor_orders[order.ref]
        order.written.market.uses_off_book -= 1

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
