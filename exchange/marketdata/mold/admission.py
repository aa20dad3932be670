"""Whose re-requests are answered, and how often.

A reply is up to 74 times the size of its request, and goes to an address that anyone could have
forged. So there is a limit for each address, and another for all of them together.
"""

from ipaddress import ip_address
from time import monotonic
from typing import Final

from ...config.mold import MoldSection

_SHARES: Final = 4  # so many addresses can be at their limit at once
_REMEMBERED: Final = 4_096


class _Bucket:
    """A token bucket that holds one second's requests."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._tokens, self._filled_at = float(rate), monotonic()

    def take(self) -> bool:
        now = monotonic()
        self._tokens = min(self._rate, self._tokens + (now - self._filled_at) * self._rate)
        self._filled_at = now
        if self._tokens < 1:
            return False
        self._tokens -= 1
        return True


class Admission:
    def __init__(self, section: MoldSection) -> None:
        self._networks = section.allowed()
        self._rate = section.requests_per_second
        self._overall = _Bucket(_SHARES * self._rate)
        self._buckets: dict[str, _Bucket] = {}  # of allowed addresses

    def admits(self, host: str) -> bool:
        if host not in self._buckets:
            address = ip_address(host.removeprefix("::ffff:") if "." in host else host)
            if not any(address in network for network in self._networks):
                return False
            if len(self._buckets) >= _REMEMBERED:
                self._buckets.clear()
            self._buckets[host] = _Bucket(self._rate)
        return self._buckets[host].take() and self._overall.take()
