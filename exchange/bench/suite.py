"""Runs every measurement, and knows the figure that each should reach."""

import gc
import os
import platform
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final, NamedTuple

from ..engine.engine import COMPILED
from .flows import single_series_flow
from .in_process import extremes, opening, quoting, single, spreads
from .loopback import cluster, latency, library, multicast, network, pauses, sandboxes
from .peers import import_liquibook
from .rig import SLICE

AT_LEAST: Final = {
    "engine_vs_liquibook": 1.7,
    "durable_tcp_vs_liquibook": 0.75,
    "library_vs_liquibook": 0.2,
}
AT_MOST: Final = {
    "round_trip_vs_durable_echo": 1.2,
    "p99_vs_durable_echo": 2,
    "quote_cost_with_100k_complex": 1.5,
    "quote_cost_with_legging_orders": 2,
    "opening_cost_at_10x_orders": 1.5,
    "complex_vs_single_cost": 2.5,
    "modern_vs_arca_cost": 1.3,
    "cost_at_10x_book": 1.3,
    "bytes_per_resting_order": 400,
    "cpu_with_50_subscribers": 1.5,
    "cpu_with_mold": 1.15,
    "sandbox_fresh_seconds": 0.15,
    "sandbox_move_seconds": 0.15,
    "sandbox_year_seconds": 10,
}


class Scale(NamedTuple):
    rounds: int
    commands: int  # in a round
    long_run: int  # the commands to recover, and the most in a latency run
    latency_seconds: float
    deep_book: int = 1_000_000
    complex_orders: int = 100_000
    crossed: int = 1_000
    days: int = 365  # that a sandbox passes; the figure is scaled to a year
    paused_book: int = 1_000_000


FULL: Final = Scale(9, 300_000, 1_000_000, 3)
QUICK: Final = Scale(3, 100_000, 150_000, 0.6, paused_book=100_000)


def measure(scale: Scale, parent: Path | None = None) -> Iterator[dict[str, Any]]:
    """The figures, a few at a time. Journals are written under `parent`."""
    import_liquibook()
    yield {"compiled": COMPILED, "python": platform.python_version(), "cores": os.cpu_count()}
    rounds = scale.rounds
    flow, long_flow = single_series_flow(scale.commands), single_series_flow(scale.long_run)
    gc.collect()
    gc.freeze()  # the flows are the benchmark's, and no engine should pay to have them scanned
    yield single.against_liquibook(flow, rounds)
    yield spreads.complex_against_single(flow, scale.commands // 2, rounds)
    yield quoting.quote_cost(scale.complex_orders, 2 * rounds + 1)
    yield quoting.legging_cost(scale.complex_orders, 2 * rounds + 1)
    yield opening.opening_cost(2 * scale.complex_orders, rounds // 3 or 1)
    yield single.as_the_book_grows(scale.deep_book, SLICE, 7 * rounds)
    yield single.memory(scale.deep_book // 10)
    yield extremes.worst_commands(scale.crossed, min(rounds, 3))
    yield network.round_trip(flow, scale.commands // 1000, 4 * rounds + 1, parent)
    throughput: dict[str, Any] = network.pipelined(flow, rounds, parent)
    yield throughput
    yield library.against_liquibook(flow, rounds, parent)
    yield multicast.server_cost(flow, rounds, parent)
    yield multicast.subscriber_rate(flow, rounds // 3 or 1, parent)
    top_rate = throughput["durable_tcp_commands_per_second"]
    yield latency.tail_against_echo(long_flow, top_rate, rounds, parent)
    yield latency.under_load(long_flow, top_rate, scale.latency_seconds, parent)
    yield network.recovery(long_flow, parent)
    yield pauses.pauses(scale.paused_book, parent)
    yield sandboxes.sandbox_costs(rounds, scale.days, parent)


def measure_cluster(scale: Scale, parent: Path | None = None) -> Iterator[dict[str, Any]]:
    yield from cluster.measure(single_series_flow(scale.commands), scale.rounds // 2 + 1, parent)


def verdict(key: str, value: Any) -> str:
    if key in AT_LEAST:
        return f"{'meets' if value >= AT_LEAST[key] else 'MISSES'} {AT_LEAST[key]} or more"
    if key in AT_MOST:
        return f"{'meets' if value <= AT_MOST[key] else 'MISSES'} {AT_MOST[key]} or less"
    return ""
