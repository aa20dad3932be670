"""The server in Prometheus's terms. Most is read when asked for, at no cost to an order."""

from collections.abc import Callable, Iterator
from typing import Final

from prometheus_client import CollectorRegistry, Gauge, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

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
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)
        self._sync = self._histogram("sync", "Making one batch durable")
        self._sequencing = self._histogram("sequencing", "A batch's first command to its delivery")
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
        if self._mold is not None:
            yield from _mold_counters(self._mold)

    def _histogram(self, name: str, meaning: str) -> Histogram:
        name = f"spreadbook_{name}_seconds"
        return Histogram(name, meaning, buckets=_BUCKETS, registry=self._registry)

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
