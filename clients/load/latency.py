"""Latency percentiles, in an HdrHistogram."""

_LONGEST_MICROSECONDS = 3_600_000_000
_PERCENTILES = {"p50": 50, "p99": 99, "p99.9": 99.9, "max": 100}


class Latencies:
    """Without the `load` extra it measures nothing, so that the counts can still be had."""

    def __init__(self) -> None:
        try:
            from hdrh.histogram import HdrHistogram
        except ImportError:
            self._histogram = None
        else:
            self._histogram = HdrHistogram(1, _LONGEST_MICROSECONDS, 3)

    def record(self, seconds: float) -> None:
        if self._histogram is not None:
            self._histogram.record_value(min(max(int(seconds * 1e6), 1), _LONGEST_MICROSECONDS))

    def milliseconds(self) -> dict[str, float] | None:
        histogram = self._histogram
        if histogram is None:
            return None
        return {k: histogram.get_value_at_percentile(p) / 1000 for k, p in _PERCENTILES.items()}
