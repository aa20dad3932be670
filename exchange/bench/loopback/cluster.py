"""What the NATS journal costs against files, and how long a failover takes."""

import asyncio
import secrets
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Final

from spreadbook.clients import Trader
from spreadbook.protocol.folder import DEFAULT_HOST

from ...config.passwords import new_password
from ...config.sections import NatsSection
from ..flows import SYMBOL, Flow
from ..rig import TRADER, Disagreement, interleaved, median_ratio
from .nats import LocalCluster
from .network import flood, scratch, trips_in_turn
from .sockets import PATIENCE_SECONDS, Child, child, frames_of

_FAULTS: Final = {
    "leader_stopped": signal.SIGTERM,
    "leader_killed": signal.SIGKILL,
    "leader_paused": signal.SIGSTOP,
    "nats_leader_killed": None,
    "both_killed": signal.SIGKILL,
}
_TRIPS: Final = 100
_LEAST_FLOODS: Final = 5  # since on a busy machine the ratio can double from one to the next


def measure(flow: Flow, rounds: int, parent: Path | None) -> Iterator[dict[str, object]]:
    with scratch(parent) as folder, LocalCluster(folder / "nats") as nats:
        yield _round_trip(flow, rounds, folder, nats)
        yield _pipelined(flow, rounds, folder, nats)
    for fault in _FAULTS:
        outages = sorted(round(_outage(fault, parent), 1) for _ in range(rounds))
        yield {f"outage_seconds_{fault}": {"median": median(outages), "max": outages[-1]}}


@contextmanager
def _pair(folder: Path, nats: LocalCluster) -> Iterator[tuple[Child, Child, NatsSection]]:
    settings, password = NatsSection(nats.urls, f"bench-{secrets.token_hex(4)}"), new_password()
    with (
        scratch(folder) as own,
        child("venue", own, nats=settings, password=password) as leader,
        child("venue", own, nats=settings, password=password) as follower,
    ):
        yield leader, follower, settings


def _round_trip(flow: Flow, rounds: int, folder: Path, nats: LocalCluster) -> dict[str, object]:
    with scratch(folder) as own, child("venue", own) as alone, _pair(folder, nats) as pair:
        files, stream = trips_in_turn(flow, _TRIPS, 4 * rounds, alone.trader(), pair[0].trader())
    return {
        "nats_round_trip_vs_files": median_ratio(stream, files),
        "round_trip_us": {"files": round(median(files) * 1e6), "nats": round(median(stream) * 1e6)},
    }


def _pipelined(flow: Flow, rounds: int, folder: Path, nats: LocalCluster) -> dict[str, object]:
    data = b"".join(frames_of(flow.steps))

    def on_files() -> float:
        with scratch(folder) as own, child("venue", own) as server:
            return flood(server, flow, data, 1).seconds

    def on_stream() -> float:
        with _pair(folder, nats) as (leader, _, _):
            return flood(leader, flow, data, 1).seconds

    files, stream = interleaved(max(rounds, _LEAST_FLOODS), on_files, on_stream)
    ratios = [round(a / b, 3) for a, b in zip(files, stream, strict=True)]
    return {
        "nats_throughput_vs_files": median_ratio(files, stream),
        "nats_throughput_vs_files_range": {"min": min(ratios), "max": max(ratios)},
        "commands_per_second": {
            "files": round(1 / median(files)),
            "nats": round(1 / median(stream)),
        },
    }


def _outage(fault: str, parent: Path | None) -> float:
    """From the fault to the acknowledgement of an order that is sent at that moment."""

    async def trade(leader: Child, follower: Child, settings: NatsSection) -> float:
        node = await nats.leader_of(settings.stream)
        addresses = [f"{DEFAULT_HOST}:{each.ports[0]}" for each in (leader, follower)]
        async with Trader(addresses, TRADER, leader.password) as trader:
            for _ in range(_TRIPS):
                await trader.buy(1, SYMBOL, "1.00")
            started = perf_counter()
            if fault in ("nats_leader_killed", "both_killed"):
                nats.kill(node)
            if (number := _FAULTS[fault]) is not None:
                leader.process.send_signal(number)
            await asyncio.sleep(0.05)  # for the signal to land
            await asyncio.wait_for(trader.buy(1, SYMBOL, "1.00"), PATIENCE_SECONDS)
            seconds = perf_counter() - started
            await trader.cancel_all()
            if trader.orders:
                raise Disagreement("orders were lost in the failover")
        return seconds

    with scratch(parent) as folder, LocalCluster(folder) as nats, _pair(folder, nats) as pair:
        try:
            return asyncio.run(trade(*pair))
        finally:
            pair[0].process.kill()
