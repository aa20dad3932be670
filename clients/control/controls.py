"""The controls of a whole sandbox, and the clients that it makes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Protocol, Self

from msgspec import convert

from spreadbook.protocol.folder import Listener

from ..api.blocking import BlockingSubscriber, BlockingTrader
from ..api.why import Why
from ..connection.errors import ConnectionFailed
from ..connection.folder import Folder
from .arguments import (
    Duration,
    Moment,
    User,
    read_duration,
    read_moment,
    read_user,
    time_after,
    to_datetime,
    to_nanoseconds,
)
from .awaited import AwaitedSandbox
from .link import ControlLink
from .market import SimulatedMarket
from .views import OpenOrder
from .wire import SandboxError, bad_argument


class SomeonesOrder(Protocol):
    @property
    def user(self) -> str: ...
    @property
    def id(self) -> int: ...


class Controls:
    """Each returns once all that follows from it has happened, and has reached the clients that
    `trader` and `subscriber` made. One that cannot be done raises `SandboxError`.
    """

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).absolute()
        """Where it is kept, for `from_folder` or a `spreadbook` command."""
        self.aio = AwaitedSandbox(self)
        """The same calls, to be awaited. A property becomes a call."""
        self._link = ControlLink(self.folder)
        self._making = threading.Lock()  # a second login would displace the first
        self._traders: dict[str, BlockingTrader] = {}
        self._subscriber: BlockingSubscriber | None = None
        self._markets: dict[str, SimulatedMarket] = {}
        self.settle()
        self._found = Folder(self.folder)
        self.address = self._found.address()
        """HOST:PORT of order entry."""
        self.feed_address = self._found.address(Listener.FEED)
        """HOST:PORT of the feed."""
        self.fix_address = self._found.address(Listener.FIX)
        """HOST:PORT of FIX."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Log out the clients that were made here."""
        for client in (*self._traders.values(), self._subscriber):
            if client is not None:
                client.close()
        self._link.close()

    @property
    def passwords(self) -> dict[str, str]:
        """By participant."""
        return self._found.passwords()

    def trader(self, user: str = "ann") -> BlockingTrader:
        """That participant's client. Its commands return once the market has answered them."""
        with self._making:
            if user not in self._traders or self._traders[user]._has_ended:
                self.settle()  # which says so if the sandbox has stopped
                trader = BlockingTrader.from_folder(self.folder, user, replay=True)
                trader._runner.after_command = lambda result: self._after_command(user, result)
                self._traders[user] = trader
            return self._traders[user]

    def subscriber(self) -> BlockingSubscriber:
        """A client of the feed, which is up to date after every control and command."""
        with self._making:
            if self._subscriber is None or self._subscriber._has_ended:
                self.settle()
                self._subscriber = BlockingSubscriber.from_folder(self.folder)
            return self._subscriber

    def market(self, underlying: str | None = None) -> SimulatedMarket:
        """That class's simulated market. With only one class, it needs no name."""
        name = str(self._ask("market", underlying))
        return self._markets.setdefault(name, SimulatedMarket(name, self._ask))

    @property
    def underlyings(self) -> list[str]:
        """The classes that have a simulated market."""
        return list(self._ask("underlyings"))

    def settle(self) -> None:
        """Wait until the market has answered all that any client has sent."""
        self._ask("settle")

    @property
    def now(self) -> datetime:
        """The sandbox's time, in New York."""
        return to_datetime(self._ask("now"))

    @property
    def live(self) -> bool:
        """Whether the clock runs and the market moves by itself. It can be set."""
        return bool(self._ask("is_live"))

    @live.setter
    def live(self, live: bool) -> None:
        self._ask("set_live", live)

    def advance(self, by: Duration | None = None, *, to: Moment | None = None) -> None:
        """Move the clock on, by "2h" or "60d" or to a time, through each weekday's 16:00 close.

        Days are the calendar's, so they keep the hour when New York changes its clocks.
        """
        if by is not None and to is None:
            to = time_after(self.now, by)
        elif by is not None or to is None:
            raise bad_argument('give either a length of time, such as "2h", or to=')
        self._ask("advance", to_nanoseconds(read_moment(to)), by is None)

    @contextmanager
    def hold_timers(self) -> Iterator[None]:
        """Within this, auctions, crosses and the crowd's time end only if the clock is advanced."""
        self._ask("hold_timers", True)
        try:
            yield
        finally:
            self._ask("hold_timers", False)

    def orders(self, user: User) -> list[OpenOrder]:
        """A participant's open orders, oldest first. `fill` takes them."""
        return convert(self._ask("orders", read_user(user)), list[OpenOrder])

    def fill(self, order: SomeonesOrder, quantity: int | None = None) -> None:
        """Have a counterparty trade that much, or all, of a resting order, at the order's price."""
        self._ask("fill", *_named(order), quantity)

    def why(self, order: SomeonesOrder) -> Why:
        """As `order.why()`, for any client's order, with the simulated maker's price counted in."""
        return convert(self._ask("why", *_named(order)), Why)

    def reject_next(self, user: User, reason: str) -> None:
        """Have a participant's next order, cancel, replace or quote refused, with that reason."""
        self._ask("reject_next", read_user(user), reason)

    def delay(self, user: User, by: Duration | None) -> None:
        """Have all that a participant sends arrive that much later. None ends the delay."""
        seconds = 0.0 if by is None else read_duration(by).total_seconds()
        self._ask("delay", read_user(user), seconds)

    def disconnect(self, user: User) -> None:
        """Cut a participant's connections, as a network fault would."""
        self._ask("disconnect", read_user(user))

    def halt(self, underlying: str | None = None) -> None:
        """Halt a class, or all of them."""
        self._ask("change_phase", "halt", underlying)

    def resume(self, underlying: str | None = None) -> None:
        """End a halt."""
        self._ask("change_phase", "resume", underlying)

    def queue(self, underlying: str | None = None) -> None:
        """Have orders queue for an opening."""
        self._ask("change_phase", "queue", underlying)

    def open(self, underlying: str | None = None) -> None:
        """Open what has queued."""
        self._ask("change_phase", "open", underlying)

    def crash(self) -> None:
        """Kill the server with SIGKILL, and wait until it has recovered from its journal."""
        self.settle()  # which fails if it is not running, as the next call always does
        with suppress(ConnectionFailed):
            self._link.call("crash")
        self.settle()

    def _ask(self, name: str, *arguments: object) -> Any:
        reply = self._link.call(name, *arguments)
        for user, trader in list(self._traders.items()):
            trader._catch_up(reply.last_reports.get(user, 0))
        if self._subscriber is not None:
            with suppress(ConnectionFailed):  # it has been closed
                self._subscriber.sync()
        return reply.result

    def _after_command(self, user: str, result: Any) -> Any:
        if isinstance(result, Why):
            with suppress(SandboxError):  # in a live market, the order may have gone meanwhile
                return convert(self._ask("why", user, result.order_id), Why)
        self.settle()
        return result


def _named(order: SomeonesOrder) -> tuple[str, int]:
    try:
        return order.user, order.id
    except AttributeError:
        raise bad_argument(f"give an order, or one from `orders(user)`, not {order!r}") from None
