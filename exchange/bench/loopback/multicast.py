"""MoldUDP64 over loopback: what it costs the server, and how fast one subscriber takes it."""

import asyncio
import socket
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from time import thread_time

from spreadbook.clients.api.subscriber import Subscriber
from spreadbook.protocol.folder import DEFAULT_HOST
from spreadbook.protocol.mold import MAX_PACKET_BYTES, Header

from ..flows import Flow
from ..rig import TRADER, Disagreement, median_ratio
from .network import flood, scratch
from .sockets import PATIENCE_SECONDS, Child, child, frames_of


def server_cost(flow: Flow, rounds: int, parent: Path | None) -> dict[str, object]:
    data = b"".join(frames_of(flow.steps))
    on, off = zip(*(_on_and_off(flow, data, parent) for _ in range(rounds)), strict=True)
    return {"cpu_with_mold": median_ratio(on, off)}


def _on_and_off(flow: Flow, data: bytes, parent: Path | None) -> list[float]:
    """Two servers' CPU times. They run at once, so that a noisy spell falls on both."""
    with (
        _sink() as (sink, address),
        scratch(parent) as one,
        scratch(parent) as other,
        child("venue", one, mold=address) as on,
        child("venue", other) as off,
        ThreadPoolExecutor(2) as threads,
    ):
        costs = list(threads.map(lambda each: flood(each, flow, data, 1).cpu_seconds, (on, off)))
        _await_heartbeat(sink, int(on.ask("sequence")) + 1)
    return costs


def subscriber_rate(flow: Flow, rounds: int, parent: Path | None) -> dict[str, object]:
    data = b"".join(frames_of(flow.steps))
    rates = []
    for _ in range(rounds):
        with _sink() as (_, address):
            pass  # the subscriber takes its port
        with scratch(parent) as folder, child("venue", folder, mold=address) as server:
            rates.append(asyncio.run(_follow(server, address, flow, data)))
    return {"subscriber_events_per_second": round(median(rates))}


async def _follow(server: Child, address: str, flow: Flow, data: bytes) -> float:
    """Events for each second of the subscriber's CPU, which is the most that it could sustain."""
    feed_address = f"{DEFAULT_HOST}:{server.ports[1]}"
    async with Subscriber(feed_address, TRADER, server.password, mold=address) as market:
        before, started = server.ask("events"), thread_time()
        await asyncio.to_thread(flood, server, flow, data, 1)
        last = server.ask("sequence")
        async with asyncio.timeout(PATIENCE_SECONDS):
            while market.sequence < last:
                await market.changed()
        return (server.ask("events") - before) / (thread_time() - started)


@contextmanager
def _sink() -> Iterator[tuple[socket.socket, str]]:
    with socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        sink.bind((DEFAULT_HOST, 0))
        sink.settimeout(PATIENCE_SECONDS)
        yield sink, f"{DEFAULT_HOST}:{sink.getsockname()[1]}"


def _await_heartbeat(sink: socket.socket, number: int) -> None:
    heard = 0
    while (header := Header.decode(sink.recv(MAX_PACKET_BYTES))).first < number:
        heard += header.messages
    if not heard or header.first != number:
        raise Disagreement("the server under test did not send its feed as MoldUDP64")
