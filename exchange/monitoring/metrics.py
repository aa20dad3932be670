"""The server in Prometheus's terms. Most is read when asked for, at no cost to an order."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import accumulate
from math import inf
from time import time
from typing import Final

from prometheus_client import CollectorRegistry, Gauge, ProcessCollector, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from ..engine.operating.status import class_status
from ..gateway.gateway import Gateway
from ..marketdata.mold.sender import MoldSender
from ..sequencing.snapshots.schedule import Snapshots

_BUCKETS: Final = (
    0.0001,
    0.00025,
    0.0005,
    0.001,
    0.0025,
    0.005,
    0.01,
    0.025,
    0.05,
    0.1,
    0.25,
    1,
    5,
    inf,
)
_READY: Final = "1 while it takes orders"
_OF_A_CLASS: Final = {
    "halted": "1 while the class is halted",
    "series": "Series listed",
    "series_levels": "Price levels in the single-series books",
    "strategies": "Strategies in use today",
    "complex_levels": "Price levels in the complex books",
}


def recovering_text() -> bytes:
    """What can be said before there is a venue: the process's figures, and that it is not ready."""
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    Gauge("spreadbook_ready", _READY, registry=registry).set(0)
    return generate_latest(registry)


class Durations:
    """A histogram for one thread. The library's takes locks, at several times the cost."""

    def __init__(self, name: str, meaning: str) -> None:
        self._name = f"spreadbook_{name}_seconds"
        self._meaning = meaning
        self._counts = [0] * len(_BUCKETS)
        self._sum = 0.0
        self._created = time()

    def observe(self, seconds: float) -> None:
        self._counts[bisect_left(_BUCKETS, seconds)] += 1
        self._sum += seconds

    def metric(self) -> Metric:
        bounds = map(floatToGoString, _BUCKETS)
        buckets = list(zip(bounds, accumulate(self._counts), strict=True))
        histogram = HistogramMetricFamily(self._name, self._meaning, buckets, self._sum)
        histogram.add_sample(f"{self._name}_created", {}, self._created)
        return histogram


class Metrics(Collector):
    def __init__(
        self,
        gateway: Gateway,
        snapshots: Snapshots,
        ready: Callable[[], bool],
        mold: MoldSender | None = None,
    ) -> None:
        self._mold = mold
        self._ready = ready
        self._gateway = gateway
        self._snapshots = snapshots
        self._sync = Durations("sync", "Making one batch durable")
        self._sequencing = Durations("sequencing", "A batch's first command to its delivery")
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)
        gateway.sequencer.on_timing = self._observe
        gateway.sequencer.venue.engine.core.tape.rejects.clear()  # those of the replay

    def text(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        gateway, venue = self._gateway, self._gateway.sequencer.venue
        core = venue.engine.core
        yield _gauge("ready", _READY, self._ready())
        yield _counter("commands", "Commands in the journal", venue.commands)
        yield _counter("trades", "Matches in the journal", core.tape.last_match_id)
        yield _counter(
            "dropped_readers", "Readers that fell behind", gateway.connections.dropped_readers
        )
        yield _counter("snapshot_failures", "Snapshots that failed", self._snapshots.failures)
        rejects = CounterMetricFamily("spreadbook_rejects", "Rejects, by reason", labels=["reason"])
        for reason, count in core.tape.rejects.items():
            rejects.add_metric([reason], count)
        yield rejects
        yield _gauge("connections", "Open connections", len(gateway.connections.open))
        yield _gauge("connection_limit", "The most allowed", gateway.connections.limit)
        open_orders = sum(len(account.orders) for account in core.accounts.values())
        yield _gauge("open_orders", "Orders in the books and on the floor", open_orders)
        classes = [class_status(each, 0) for each in core.listings.classes.values()]
        for name, meaning in _OF_A_CLASS.items():
            gauge = GaugeMetricFamily(f"spreadbook_{name}", meaning, labels=["class"])
            for status in classes:
                gauge.add_metric([status.underlying], getattr(status, name))
            yield gauge
        yield self._sync.metric()
        yield self._sequencing.metric()
        if self._mold is not None:
            yield from _mold_counters(self._mold)

    def _observe(self, sync_seconds: float, sequencing_seconds: float) -> None:
        self._sync.observe(sync_seconds)
        self._sequencing.observe(sequencing_seconds)


def _mold_counters(mold: MoldSender) -> Iterator[Metric]:
    yield _counter("mold_packets", "MoldUDP64 packets, heartbeats included", mold.packets)
    yield _counter("mold_dropped_packets", "Those that the socket refused", mold.dropped)
    yield _counter("mold_answered_requests", "Re-requests answered", mold.requests.answered)
    yield _counter("mold_ignored_requests", "Re-requests not answered", mold.requests.ignored)


def _counter(name: str, meaning: str, value: int) -> Metric:
    return CounterMetricFamily(f"spreadbook_{name}", meaning, value)


def _gauge(name: str, meaning: str, value: int) -> Metric:
    return GaugeMetricFamily(f"spreadbook_{name}", meaning, value)
