"""The whole server over loopback, with its journal synced: throughput, fan-out and recovery."""

import socket
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from selectors import EVENT_READ, EVENT_WRITE, DefaultSelector
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from spreadbook.protocol.codec import decode_event, encode
from spreadbook.protocol.commands import Ping
from spreadbook.protocol.feed import Mark, Traded
from spreadbook.protocol.framing import CLIENT_HEARTBEAT, UNSEQUENCED, Framer, packet

from ..flows import Flow
from ..peers import Liquibook
from ..rig import Disagreement, interleaved, median_ratio, require_equal
from .sockets import PATIENCE_SECONDS, Child, child, frames_of, messages, receive

_LAST_NUMBER = 0x7E57_7E57_7E57_7E57  # unmistakable, so that its answer is found without parsing


class Run(NamedTuple):
    seconds: float  # for each command
    cpu_seconds: float


@contextmanager
def scratch(parent: Path | None) -> Iterator[Path]:
    with TemporaryDirectory(prefix="spreadbook-bench-", dir=parent) as folder:
        yield Path(folder)


def pipelined(flow: Flow, rounds: int, parent: Path | None) -> dict[str, object]:
    data = b"".join(frames_of(flow.steps))
    theirs = []
    one: list[Run] = []
    fifty: list[Run] = []
    for _ in range(rounds):
        cost, traded = Liquibook().play(flow.steps)
        require_equal("the engine and liquibook", flow.volume, traded)
        theirs.append(cost)
        for runs, subscribers in (one, 1), (fifty, 50):
            with scratch(parent) as folder, child("venue", folder) as server:
                runs.append(flood(server, flow, data, subscribers))
    seconds, cpu = zip(*one, strict=True)
    return {
        "durable_tcp_vs_liquibook": median_ratio(theirs, seconds),
        "durable_tcp_commands_per_second": round(1 / median(seconds)),
        "cpu_with_50_subscribers": median_ratio([run.cpu_seconds for run in fifty], cpu),
    }


def recovery(flow: Flow, parent: Path | None) -> dict[str, object]:
    """From starting the process to its being ready, with no snapshot to help."""
    with scratch(parent) as folder:
        with child("venue", folder) as server:
            flood(server, flow, b"".join(frames_of(flow.steps)), 1)
            events = server.ask("events")
        started = perf_counter()
        with child("venue", folder) as server:
            seconds = perf_counter() - started
            if server.ask("events") != events:
                raise Disagreement("the server did not recover all that it had published")
    return {"recovery": {"commands": len(flow.steps), "seconds": round(seconds, 2)}}


def round_trip(flow: Flow, length: int, rounds: int, parent: Path | None) -> dict[str, object]:
    with scratch(parent) as folder, child("venue", folder) as venue, child("echo", folder) as echo:
        to_venue, to_echo = venue.trader(), echo.connect(echo.ports[0])
        ours, echoes = trips_in_turn(flow, length, rounds, to_venue, to_echo)
    return {
        "round_trip_vs_durable_echo": median_ratio(ours, echoes),
        "round_trip_us": {"ours": round(median(ours) * 1e6), "echo": round(median(echoes) * 1e6)},
    }


def trips_in_turn(
    flow: Flow, length: int, rounds: int, first: socket.socket, second: socket.socket
) -> list[Sequence[float]]:
    """The same orders to each, one at a time. For each, the median trip of every round."""
    orders = frames_of([step for step in flow.steps if step[2]][: length * rounds])
    for_first, for_second = iter(orders), iter(orders)
    return interleaved(
        rounds,
        lambda: median(_one_trip(first, next(for_first)) for _ in range(length)),
        lambda: median(_one_trip(second, next(for_second)) for _ in range(length)),
    )


def _one_trip(connection: socket.socket, frame: bytes) -> float:
    started = perf_counter()
    connection.sendall(frame)
    while len(receive(connection)) <= 3:  # a heartbeat
        pass
    return perf_counter() - started


def flood(server: Child, flow: Flow, data: bytes, subscribers: int) -> Run:
    """Timed until the last command is answered and every subscriber has the last event."""
    trader, feeds = server.trader(), [server.subscriber() for _ in range(subscribers)]
    unsent = memoryview(data + packet(UNSEQUENCED, encode(Ping(_LAST_NUMBER))))
    tails = dict.fromkeys([trader, *feeds], b"")
    endings = {trader: encode(_LAST_NUMBER)}
    heard: list[bytes] = []
    cpu, started = server.ask("cpu"), perf_counter()
    with DefaultSelector() as selector:
        for connection in tails:
            connection.setblocking(False)
            selector.register(
                connection, EVENT_READ | (connection is trader) * EVENT_WRITE, connection
            )
        for connection, is_writable in _ready(selector, feeds):
            if is_writable:
                unsent = unsent[trader.send(unsent[: 1 << 18]) :]
                if not unsent:
                    selector.modify(trader, EVENT_READ, trader)
                continue
            received = receive(connection)
            tails[connection] = (tails[connection] + received[-40:])[-40:]
            heard += [received] if connection is feeds[0] else []
            if len(endings) == 1 and endings[trader] in tails[trader]:
                last_mark = _start_of_mark(int(server.ask("events")))
                endings |= dict.fromkeys(feeds, last_mark)
            if len(endings) > 1 and all(ending in tails[each] for each, ending in endings.items()):
                break
    seconds, cpu = perf_counter() - started, server.ask("cpu") - cpu
    events = map(decode_event, messages(Framer(), b"".join(heard)))
    traded = sum(event.quantity for event in events if type(event) is Traded)
    require_equal("the engine and the server", flow.volume, traded)
    return Run(seconds / len(flow.steps), cpu / len(flow.steps))


def _start_of_mark(events: int) -> bytes:
    """A mark's bytes as far as its count, since its time cannot be known."""
    unknown = 0x7E57_7E57_7E57_7E57
    return encode(Mark("XYZ", events, unknown)).partition(encode(unknown))[0]


def _ready(
    selector: DefaultSelector, feeds: list[socket.socket]
) -> Iterator[tuple[socket.socket, bool]]:
    """Each socket as it can be read, or written. Meanwhile it keeps the subscribers alive."""
    started = spoke_at = perf_counter()
    while (now := perf_counter()) < started + PATIENCE_SECONDS:
        if now > spoke_at + 5:
            spoke_at = now
            for feed in feeds:
                feed.send(packet(CLIENT_HEARTBEAT))
        for key, mask in selector.select(1):
            yield from (
                (key.data, kind == EVENT_WRITE) for kind in (EVENT_READ, EVENT_WRITE) if mask & kind
            )
    raise Disagreement("the server under test has stopped answering")
