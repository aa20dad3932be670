"""Latency against load. Commands go on a fixed schedule, and are timed from when they were due."""

import socket
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import accumulate
from pathlib import Path
from select import select
from statistics import median, quantiles
from time import perf_counter, sleep

from spreadbook.clients.load.latency import Latencies
from spreadbook.protocol.codec import decode_report
from spreadbook.protocol.framing import CLIENT_HEARTBEAT, SEQUENCED, Framer, packet
from spreadbook.protocol.reports import Answer

from ..flows import Flow
from ..rig import Disagreement, median_ratio, slices
from .network import scratch
from .sockets import PATIENCE_SECONDS, child, frames_of, receive

PERCENTS = 10, 50, 80
_PACE_SECONDS = 0.0001  # the sender sleeps between rounds, and so leaves the server its cores
_TURN_SECONDS = 1.0  # so that every turn includes what the server does once a second
_ALL = 1 << 30


class Answers:
    """Counts the commands that a venue has answered. They are numbered in order, from 1."""

    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.count = 0
        self._framer = Framer()

    def read(self) -> None:
        self._framer.feed(receive(self.connection))
        while (kind := self._framer.peek()) >= 0:
            payloads = self._framer.pop_run(kind, _ALL, _ALL)
            # Only the latest answer is decoded, since the clock is running.
            for report in map(decode_report, reversed(payloads if kind == SEQUENCED else [])):
                if isinstance(report, Answer) and report.number:
                    self.count = report.number
                    break


class Echoes:
    """Counts the frames that have come back whole."""

    def __init__(self, connection: socket.socket, frames: list[bytes]) -> None:
        self.connection = connection
        self.count = 0
        self._ends = list(accumulate(map(len, frames)))
        self._received = 0

    def read(self) -> None:
        self._received += len(receive(self.connection))
        self.count = bisect_right(self._ends, self._received)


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
            answers, feed = Answers(server.trader()), server.subscriber()
            waits = _on_schedule(answers, some, rate, [feed], partial(server.tell, "collect"))
            _await_snapshot(folder)
        results[f"{percent}%"] = {"rate": round(rate), **_percentiles(waits)}
    return {"latency_ms": results}


def tail_against_echo(
    flow: Flow, top_rate: float, rounds: int, parent: Path | None
) -> dict[str, object]:
    """The 99th percentile of each turn, at the lowest load. The venue has a subscriber too."""
    rate = top_rate * PERCENTS[0] / 100
    length = min(int(rate * _TURN_SECONDS), len(flow.steps) // rounds)
    frames = frames_of(flow.steps[: length * rounds])
    ours, theirs = [], []
    with scratch(parent) as folder, child("venue", folder) as venue, child("echo", folder) as echo:
        answers, feed = Answers(venue.trader()), venue.subscriber()
        echoes = Echoes(echo.connect(echo.ports[0]), frames)
        for turn in slices(frames, length):
            ours.append(_p99(_on_schedule(answers, turn, rate, [feed])))
            theirs.append(_p99(_on_schedule(echoes, turn, rate, [])))
            feed.sendall(packet(CLIENT_HEARTBEAT))
    microseconds = {"ours": round(median(ours) * 1e6), "echo": round(median(theirs) * 1e6)}
    return {
        "p99_vs_durable_echo": median_ratio(ours, theirs),
        "p99_us": {"rate": round(rate), **microseconds},
    }


def _on_schedule(
    replies: Answers | Echoes,
    frames: list[bytes],
    rate: float,
    feeds: list[socket.socket],
    halfway: Callable[[], None] | None = None,
) -> list[float]:
    """Send the frames, and give the seconds from when each was due to its reply."""
    data, ends = memoryview(b"".join(frames)), list(accumulate(map(len, frames)))
    trader, before, sent = replies.connection, replies.count, 0
    trader.setblocking(False)
    replied_at: list[float] = []
    started = perf_counter()
    while len(replied_at) < len(frames):
        elapsed = perf_counter() - started
        if elapsed > PATIENCE_SECONDS:
            raise Disagreement("the server under test has stopped answering")
        due = ends[min(int(elapsed * rate), len(ends) - 1)]
        sent += _send(trader, data[sent:due])
        if halfway is not None and sent > len(data) // 2:
            halfway()
            halfway = None
        for connection in select([trader, *feeds], [], [], _PACE_SECONDS)[0]:
            if connection is trader:
                replies.read()
                new = replies.count - before - len(replied_at)
                replied_at += [perf_counter() - started] * new
            else:
                receive(connection)
    return [time - place / rate for place, time in enumerate(replied_at)]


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


def _p99(waits: list[float]) -> float:
    return quantiles(waits, n=100)[-1]


def _percentiles(waits: list[float]) -> dict[str, float]:
    latencies = Latencies()
    for wait in waits:
        latencies.record(wait)
    return latencies.milliseconds() or {}
