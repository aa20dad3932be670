"""The clients without `await`, for scripts and notebooks.

Each runs the asyncio client on a thread of its own, which keeps the session alive between calls.
"""

import ssl
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import wraps
from inspect import iscoroutinefunction
from pathlib import Path
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar, overload

from spreadbook.protocol.feed import FeedEvent
from spreadbook.protocol.folder import VIEWER, Listener
from spreadbook.protocol.reasons import Refusal

from ..connection.errors import ConnectionFailed
from ..connection.folder import Folder
from ..connection.runs import Gap
from .auctions import Auction
from .batch import Batch
from .floor import FloorOrder, Request
from .orders import Fill, Order
from .runner import BlockingStream, Runner
from .subscriber import Subscriber
from .trader import Trader, Update
from .views import MarketRequest, Trade

P = ParamSpec("P")
R = TypeVar("R")
Client = TypeVar("Client", bound=Trader | Subscriber)

TIMEOUT_SECONDS = 30.0


@overload
def _blocking(
    method: "Callable[Concatenate[Any, P], Coroutine[Any, Any, Order]]",
) -> "Callable[Concatenate[Any, P], BlockingOrder]": ...
@overload
def _blocking(
    method: "Callable[Concatenate[Any, P], Coroutine[Any, Any, Request]]",
) -> "Callable[Concatenate[Any, P], BlockingRequest]": ...
@overload
def _blocking(
    method: "Callable[Concatenate[Any, P], Coroutine[Any, Any, R]]",
) -> Callable[Concatenate[Any, P], R]: ...
@overload
def _blocking(method: Callable[Concatenate[Any, P], R]) -> Callable[Concatenate[Any, P], R]: ...
def _blocking(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def call(self: "_Proxy[Any]", /, *arguments: Any, **options: Any) -> Any:
        runner = self._runner
        result = runner.call(lambda: method(self._inner, *arguments, **options), runner.timeout)
        if iscoroutinefunction(method):
            result = runner.after_command(result)
        if isinstance(result, Order):
            return BlockingOrder(result, runner)
        return BlockingRequest(result, runner) if isinstance(result, Request) else result

    return call


class _Proxy(Generic[R]):
    def __init__(self, inner: R, runner: Runner) -> None:
        self._inner = inner
        self._runner = runner

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        self._runner.check_process()
        return getattr(self._inner, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(x for x in dir(self._inner) if x[0] != "_")})


class BlockingOrder(_Proxy[Order]):
    """It has an `Order`'s attributes, which change as reports come."""

    cancel = _blocking(Order.cancel)
    replace = _blocking(Order.replace)
    why = _blocking(Order.why)

    def __repr__(self) -> str:
        return repr(self._inner)

    def fill(self, timeout: float | None = None) -> Fill:
        """The next fill not yet given. Raises TimeoutError, or OrderEnded if none can come."""
        self._runner.check_process()
        # Taken on this thread, so that a wait which is cut short has taken nothing.
        while (fill := self._inner._take_fill()) is None:
            self._runner.call(self._inner._wait_for_fill, timeout)
        return fill

    def done(self, timeout: float | None = None) -> list[Fill]:
        """Wait until nothing is open, and give all the fills. Raises TimeoutError."""
        return list(self._runner.call(self._inner.done, timeout))


class BlockingRequest(_Proxy[Request]):
    """It has a `Request`'s attributes and calls."""

    facilitate = _blocking(Request.facilitate)
    work = _blocking(Request.work)


class _Connected(_Proxy[Client]):
    def __init__(self, client: Client, timeout: float | None) -> None:
        super().__init__(client, Runner(timeout))
        try:
            self._runner.call(client.__aenter__, timeout)
        except BaseException:
            self._runner.stop()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Log out. Open orders stay, unless the participant cancels on disconnect."""
        # In a forked child, logging out would end the parent's session.
        if not self._runner.stopped and not self._runner.forked:
            self._runner.call(self._inner.__aexit__, None)
            self._runner.stop()

    @property
    def _has_ended(self) -> bool:
        return self._runner.stopped or self._runner.forked or self._inner._has_ended

    def _each(self, start: Callable[[], AsyncIterator[R]], timeout: float | None) -> Iterator[R]:
        stream = self._runner.call(start, None)  # now, and not at the first `next`
        return BlockingStream(stream, self._runner, timeout)


class BlockingTrader(_Connected[Trader]):
    """A `Trader` that is logged in once it is made. Use `with`, or call `close`."""

    def __init__(
        self,
        address: str | Sequence[str],
        user: str,
        password: str,
        *,
        tls: ssl.SSLContext | None = None,
        replay: bool = False,
        timeout: float | None = TIMEOUT_SECONDS,
    ) -> None:
        super().__init__(Trader(address, user, password, tls=tls, replay=replay), timeout)

    @classmethod
    def from_folder(cls, folder: str | Path, user: str, **options: Any) -> Self:
        """Take the address, password and TLS setting from an exchange's folder."""
        found = Folder(folder)
        return cls(found.addresses(), user, found.password(user), tls=found.tls(), **options)

    buy = _blocking(Trader.buy)
    sell = _blocking(Trader.sell)
    order = _blocking(Trader.order)
    cancel = _blocking(Trader.cancel)
    replace = _blocking(Trader.replace)
    why = _blocking(Trader.why)
    quote = _blocking(Trader.quote)
    set_away = _blocking(Trader.set_away)
    cancel_all = _blocking(Trader.cancel_all)
    kill = _blocking(Trader.kill)
    protect = _blocking(Trader.protect)
    reset_protection = _blocking(Trader.reset_protection)
    cross = _blocking(Trader.cross)
    request_market = _blocking(Trader.request_market)
    release = _blocking(Trader.release)
    respond = _blocking(Trader.respond)
    join = _blocking(Trader.join)
    sync = _blocking(Trader.sync)
    positions = _blocking(Trader.positions)
    _send = _blocking(Trader.send)

    def send(self, batch: Batch) -> list[BlockingOrder | int | Refusal | None]:
        """Send a batch's commands together, and give the result or the `Refusal` of each."""
        return [
            BlockingOrder(result, self._runner) if isinstance(result, Order) else result
            for result in self._send(batch)
        ]

    @property
    def cash(self) -> Decimal:
        """Dollars received less dollars paid, at 100 shares a contract."""
        self._runner.check_process()
        return self._inner.cash

    @property
    def orders(self) -> dict[int, BlockingOrder]:
        """The open orders, by id."""
        self._runner.check_process()
        orders = self._inner.orders.copy()
        return {key: BlockingOrder(order, self._runner) for key, order in orders.items()}

    @property
    def floor_orders(self) -> dict[int, FloorOrder]:
        """For a broker, the orders that wait on the floor, by ticket."""
        self._runner.check_process()
        return self._inner.floor_orders.copy()

    @property
    def past_fills(self) -> list[Fill]:
        """The fills that `replay` brought from earlier sessions."""
        return self._inner.past_fills

    def fills(self, timeout: float | None = None) -> Iterator[Fill]:
        """Like every stream here, it stops if nothing comes for `timeout` seconds."""
        return self._each(self._inner.fills, timeout)

    def updates(self, timeout: float | None = None) -> Iterator[Update]:
        """Everything from this call on that was not simply the answer to a command."""
        return self._each(self._inner.updates, timeout)

    def _catch_up(self, last_report: int) -> None:
        with suppress(ConnectionFailed):  # it has been closed
            self._runner.call(lambda: self._inner._session.catch_up(last_report), TIMEOUT_SECONDS)


class BlockingSubscriber(_Connected[Subscriber]):
    """A `Subscriber` whose books are complete once it is made. Use `with`, or call `close`."""

    def __init__(
        self,
        address: str | Sequence[str],
        user: str,
        password: str,
        *,
        classes: Sequence[str] = (),
        tls: ssl.SSLContext | None = None,
        timeout: float | None = TIMEOUT_SECONDS,
        start: int | None = None,
        mold: str | None = None,
    ) -> None:
        subscriber = Subscriber(
            address, user, password, classes=classes, tls=tls, start=start, mold=mold
        )
        super().__init__(subscriber, timeout)

    @classmethod
    def from_folder(cls, folder: str | Path, user: str = VIEWER, **options: Any) -> Self:
        """Take the address, password and TLS setting from an exchange's folder."""
        found = Folder(folder)
        address = found.addresses(Listener.FEED)
        options["mold"] = found.mold(options.get("mold"))
        return cls(address, user, found.password(user), tls=found.tls(), **options)

    classes = _blocking(Subscriber.classes)
    series = _blocking(Subscriber.series)
    strategies = _blocking(Subscriber.strategies)
    halted = _blocking(Subscriber.halted)
    queuing = _blocking(Subscriber.queuing)
    opening = _blocking(Subscriber.opening)
    away = _blocking(Subscriber.away)
    legging = _blocking(Subscriber.legging)
    name = _blocking(Subscriber.name)
    leg_market = _blocking(Subscriber.leg_market)
    depth = _blocking(Subscriber.depth)
    orders = _blocking(Subscriber.orders)
    requests = _blocking(Subscriber.requests)
    running_auctions = _blocking(Subscriber.running_auctions)
    sync = _blocking(Subscriber.sync)

    def changed(self, timeout: float | None = None) -> None:
        """Wait for the next change to the books. Raises TimeoutError."""
        self._runner.call(self._inner.changed, timeout)

    def trades(self, timeout: float | None = None) -> Iterator[Trade]:
        """Every trade from this call on, until none comes for `timeout` seconds."""
        return self._each(self._inner.trades, timeout)

    def gaps(self, timeout: float | None = None) -> Iterator[Gap]:
        """Each stretch of the feed that could not be replayed. The first call has past ones too."""
        return self._each(self._inner.gaps, timeout)

    def request_changes(self, timeout: float | None = None) -> Iterator[MarketRequest]:
        """Each request for a market as it is made, and again if its price is named."""
        return self._each(self._inner.request_changes, timeout)

    def auctions(self, timeout: float | None = None) -> Iterator[Auction]:
        """Each auction that starts from this call on."""
        return self._each(self._inner.auctions, timeout)

    def auction_changes(self, timeout: float | None = None) -> Iterator[Auction]:
        """Each auction when it starts, and again, as `ended`, when it ends."""
        return self._each(self._inner.auction_changes, timeout)

    def events(self, timeout: float | None = None) -> Iterator[FeedEvent]:
        """The wire's own events from this call on."""
        return self._each(self._inner.events, timeout)
