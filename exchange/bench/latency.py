"""Latency against load. Commands go on a fixed schedule, and are timed from when they were due."""

import socket
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from select import select
from time import perf_counter, sleep

from spreadbook.clients.load.latency import Latencies
from spreadbook.protocol.codec import decode_report, encode
from spreadbook.protocol.commands import Ping
from spreadbook.protocol.framing import UNSEQUENCED, Framer, packet
from spreadbook.protocol.reports import Answer

from .flows import Flow
from .network import scratch
from .rig import Disagreement
from .sockets import PATIENCE_SECONDS, Child, child, frames_of, messages, receive

PERCENTS = 10, 50, 80
_PACE_SECONDS = 0.0001  # the sender sleeps between rounds, and so leaves the server its cores


def under_load(
    flow: Flow, top_rate: float, seconds: float, parent: Path | None
) -> dict[str, object]:
    frames = frames_of(flow.steps)
    results = {}
    for percent in PERCENTS:
        rate = top_rate * percent / 100
        some = frames[: int(rate * seconds)]
        # The first snapshot begins a quarter of the way in, and a full collection halfway.
        with scratch(parent) as folder, child("venue", folder, len(some) // 4) as server:
            arrivals = _send_on_schedule(server, some, rate)
            _await_snapshot(folder)
        results[f"{percent}%"] = {"rate": round(rate), **_percentiles(arrivals, len(some), rate)}
    return {"latency_ms": results}


def _send_on_schedule(server: Child, frames: list[bytes], rate: float) -> list[tuple[float, bytes]]:
    trader, feed = server.trader(), server.subscriber()
    last_number = 0x7E57_7E57_7E57_7E57
    frames = [*frames, packet(UNSEQUENCED, encode(Ping(last_number)))]
    data, ends = memoryview(b"".join(frames)), list(accumulate(map(len, frames)))
    trader.setblocking(False)
    arrivals: list[tuple[float, bytes]] = []
    sent, tail, collected = 0, b"", False
    started = perf_counter()
    while encode(last_number) not in tail:
        elapsed = perf_counter() - started
        if elapsed > PATIENCE_SECONDS:
            raise Disagreement("the server under test has stopped answering")
        due = ends[min(int(elapsed * rate), len(ends) - 1)]
        sent += _send(trader, data[sent:due])
        if not collected and sent > len(data) // 2:
            server.tell("collect")
            collected = True
        for connection in select([trader, feed], [], [], _PACE_SECONDS)[0]:
            received = receive(connection)
            if connection is trader:
                arrivals.append((perf_counter() - started, received))
                tail = (tail + received[-20:])[-20:]
    return arrivals


def _send(connection: socket.socket, data: memoryview) -> int:
    with suppress(BlockingIOError):
        return connection.send(data) if data else 0
    return 0


def _await_snapshot(folder: Path) -> None:
    give_up_at = perf_counter() + PATIENCE_SECONDS
    while not any(folder.glob("journal/*.snapshot")):
        if perf_counter() > give_up_at:
            raise Disagreement("no snapshot was taken during the run")
        sleep(0.02)


def _percentiles(arrivals: list[tuple[float, bytes]], count: int, rate: float) -> dict[str, float]:
    latencies, framer = Latencies(), Framer()
    for time, data in arrivals:
        for report in map(decode_report, messages(framer, data)):
            if isinstance(report, Answer) and 0 < report.number <= count:
                latencies.record(time - (report.number - 1) / rate)
    return latencies.milliseconds() or {}
