"""A sandbox's time. It stands still unless it is running, and only ever goes forward."""

from time import monotonic_ns


class SandboxClock:
    def __init__(self, now: int) -> None:
        self._now = now
        self._running_since: int | None = None

    def __call__(self) -> int:
        since = self._running_since
        return self._now if since is None else self._now + monotonic_ns() - since

    @property
    def is_running(self) -> bool:
        return self._running_since is not None

    def run(self, running: bool) -> None:
        self._now, self._running_since = self(), monotonic_ns() if running else None

    def jump_to(self, time: int) -> None:
        self._now += max(time - self(), 0)
