"""How long a deep book's chores keep another client waiting."""

import socket
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from random import Random
from time import perf_counter, sleep
from typing import Final

from spreadbook.protocol.codec import encode
from spreadbook.protocol.commands import Command, MassCancel, NewOrder, Ping
from spreadbook.protocol.feed import Subscribe, Synced
from spreadbook.protocol.framing import UNSEQUENCED, packet
from spreadbook.protocol.login import Login
from spreadbook.protocol.terms import Instrument

from ..rig import DEEP_SERIES, MAKER, TICK, TRADER, Disagreement, series
from .network import scratch
from .sockets import Child, child, read_until, receive

_MARKED: Final = 0x7E57_7E57_7E57_7E00  # command numbers whose answers are found without parsing
_SYNCED: Final = b"S" + encode(Synced())[:-1]  # as far as its number
_SNAPSHOT_SECONDS: Final = 300


def pauses(orders: int, parent: Path | None) -> dict[str, object]:
    with scratch(parent) as folder, child("venue", folder) as server:
        _fill(server, orders)
        other = _Bystander(server)
        waits = {
            "nothing": other.worst_wait(lambda: sleep(0.5)),
            "join": other.worst_wait(lambda: _subscribe(server, 0)),
            "snapshot": other.worst_wait(lambda: _snapshot(server)),
            "resend": other.worst_wait(lambda: _resend(server)),
            "collection": other.worst_wait(lambda: server.ask("collect")),
            "mass_cancel": _mass_cancel(server),
        }
    return {"pauses_ms": {name: round(wait * 1e3, 1) for name, wait in waits.items()}}


class _Bystander:
    def __init__(self, server: Child) -> None:
        self._connection = _log_in(server, 0, MAKER)
        self._numbers = count(_MARKED)
        self._ping()

    def worst_wait(self, chore: Callable[[], object]) -> float:
        """Its longest round trip, of those that it makes one after another during the chore."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(chore)
            worst = self._ping()
            while not running.done():
                sleep(0.001)
                worst = max(worst, self._ping())
            running.result()
        return worst

    def _ping(self) -> float:
        return _time(self._connection, Ping(next(self._numbers)))


def _fill(server: Child, orders: int) -> None:
    server.ask("list")
    data = b"".join(map(_frame, _resting_orders(orders))) + _frame(Ping(_MARKED))
    trader = server.trader()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(trader.sendall, data)
        read_until(trader, encode(_MARKED))
    trader.close()
    if (resting := server.ask("resting")) != orders:
        raise Disagreement(f"{resting:.0f} of {orders} orders rested")


def _resting_orders(orders: int) -> Iterator[NewOrder]:
    """Bids at fifty prices: half in single series, and half in verticals, fifty to a strategy."""
    random, symbols = Random(18), series(DEEP_SERIES)
    verticals = [
        ((symbols[low], 1), (symbols[low + width], -1))
        for width in range(1, 12)
        for low in range(DEEP_SERIES)
        if low % 100 + width < 100
    ][: max(orders // 100, 1)]
    for number in range(1, orders + 1):
        instrument: Instrument = random.choice(symbols) if number % 2 else random.choice(verticals)
        yield NewOrder(number, number, instrument, "buy", 10, random.randint(1, 50) * TICK)


def _subscribe(server: Child, first: int) -> None:
    with _log_in(server, 1, TRADER, first) as feed:
        feed.sendall(packet(UNSEQUENCED, encode(Subscribe())))
        read_until(feed, _SYNCED)


def _snapshot(server: Child) -> None:
    server.ask("snapshot")
    deadline = perf_counter() + _SNAPSHOT_SECONDS
    while not server.ask("snapshots"):
        if perf_counter() > deadline:
            raise Disagreement("the server under test took no snapshot")
        sleep(0.05)


def _resend(server: Child) -> None:
    """Every report, and then the whole feed."""
    with _log_in(server, 0, TRADER, 1) as trader:
        _time(trader, Ping(_MARKED + 1))
    _subscribe(server, 1)


def _mass_cancel(server: Child) -> float:
    seconds = _time(server.trader(), MassCancel(_MARKED + 2))
    if server.ask("resting"):
        raise Disagreement("the mass cancel left orders resting")
    return seconds


def _log_in(server: Child, port: int, user: str, first: int = 0) -> socket.socket:
    connection = server.connect(server.ports[port])
    connection.sendall(Login(user, server.password, sequence=first).encode())
    receive(connection)
    return connection


def _time(connection: socket.socket, command: Command) -> float:
    started = perf_counter()
    connection.sendall(_frame(command))
    read_until(connection, encode(command.number))
    return perf_counter() - started


def _frame(command: Command) -> bytes:
    return packet(UNSEQUENCED, encode(command))
