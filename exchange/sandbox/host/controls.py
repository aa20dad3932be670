"""The controls of the whole sandbox, and the questions about it."""

import os
import signal
from typing import Final, Literal

from spreadbook.clients.api.why import Why
from spreadbook.clients.chain.model import Quoted
from spreadbook.clients.control.arguments import to_datetime, to_nanoseconds
from spreadbook.clients.control.views import OpenOrder
from spreadbook.clients.control.wire import SandboxError, bad_argument
from spreadbook.protocol.commands import Halt, OpenClass, QueueClass, RejectNext, Resume
from spreadbook.protocol.notation import format_instrument
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.settings import SECOND

from ...engine.state.book import Order, side_of
from . import calendar, filling
from .explaining import explain
from .running import Running, check_note
from .summary import summarize

_PHASE_COMMANDS: Final = {"halt": Halt, "resume": Resume, "queue": QueueClass, "open": OpenClass}
_LONGEST_DELAY_SECONDS: Final = 3_600
_TIMERS_WORTH: Final = 60 * SECOND  # by which auctions and the crowd may have moved a still clock


class Questions:
    def __init__(self, running: Running) -> None:
        self._running = running

    async def settle(self) -> None:
        """Every call settles the market first."""

    async def now(self) -> int:
        return self._running.clock()

    async def is_live(self) -> bool:
        return self._running.state.live

    async def underlyings(self) -> list[str]:
        return list(self._running.state.classes)

    async def market(self, underlying: str | None) -> str:
        return class_named(self._running, underlying)

    async def orders(self, user: str) -> list[OpenOrder]:
        return [_as_written(order) for order in self._running.account(user).orders.values()]

    async def why(self, user: str, order_id: int) -> Why:
        return await explain(self._running, filling.open_order(self._running, user, order_id))

    async def summary(self) -> dict[str, object]:
        return await summarize(self._running)


class Controls:
    """Each makes all its checks before its first change."""

    def __init__(self, running: Running) -> None:
        self._running = running

    async def set_live(self, live: bool) -> None:
        self._running.state.live = live
        self._running.clock.run(live)

    async def advance(self, to: int, must_be_ahead: bool) -> None:
        if must_be_ahead:
            self._check_ahead(to)
        await calendar.advance(self._running, to)

    async def quote_as_given(self, now: int, chain: dict[str, list[Quoted]]) -> bool:
        """False if the market has been priced for a later time already."""
        if any(
            now < each.priced_at - _TIMERS_WORTH for each in self._running.state.classes.values()
        ):
            return False
        await calendar.quote_as_given(self._running, now, chain)
        return True

    async def hold_timers(self, hold: bool) -> None:
        trouble = self._running.trouble
        trouble.timer_holds = max(trouble.timer_holds + (1 if hold else -1), 0)

    async def fill(self, user: str, order_id: int, quantity: int | None) -> None:
        order = filling.open_order(self._running, user, order_id)
        await filling.fill(self._running, order, order.open if quantity is None else quantity)

    async def reject_next(self, user: str, reason: str) -> None:
        self._running.account(user)
        check_note(reason)
        if not reason.strip():
            raise bad_argument('give a reason, such as "price_check"')
        self._running.send_as_server(RejectNext(0, user, reason))

    async def delay(self, user: str, seconds: float) -> None:
        self._running.account(user)
        if not 0 <= seconds <= _LONGEST_DELAY_SECONDS:
            raise bad_argument("a delay is at most an hour")
        self._running.trouble.delays.pop(user, None)
        if seconds:
            self._running.trouble.delays[user] = seconds

    async def disconnect(self, user: str) -> None:
        self._running.account(user)
        self._running.server.gateway.disconnect(user)

    async def change_phase(
        self, change: Literal["halt", "resume", "queue", "open"], underlying: str | None
    ) -> None:
        running = self._running
        names = (
            [*running.state.classes] if underlying is None else [class_named(running, underlying)]
        )
        halted = running.simulation.books.halted.intersection(names)
        if change == "open" and halted:
            raise SandboxError("halted", f"{min(halted)} is halted; resume it before it is opened")
        for name in names:
            await running.operator.require(_PHASE_COMMANDS[change](0, name))

    async def crash(self) -> None:
        self._running.state.crashed_with = self._running.trouble
        self._running.save()
        os.kill(os.getpid(), signal.SIGKILL)

    def _check_ahead(self, time: int) -> None:
        now = to_datetime(self._running.clock())
        if time < to_nanoseconds(now):  # datetimes of one zone misorder autumn's repeated hour
            raise bad_argument(
                f"it is {now:%Y-%m-%d %H:%M:%S} already, and the clock cannot go back"
            )


def class_named(running: Running, underlying: str | None) -> str:
    names = list(running.state.classes)
    if underlying is None and len(names) == 1:
        return names[0]
    if underlying is None or underlying.upper() not in names:
        problem = "there are several" if underlying is None else f"there is no {quoted(underlying)}"
        raise SandboxError("unknown_class", f"{problem}; name a class of {', '.join(names[:20])}")
    return underlying.upper()


def _as_written(order: Order) -> OpenOrder:
    written = order.written
    side, price = side_of(written.turn(order.sign)), to_decimal(written.turn(order.price))
    instrument = format_instrument(written.instrument)
    return OpenOrder(order.account.name, order.id, instrument, side, order.open, price)
