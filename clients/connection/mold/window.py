"""Puts numbered messages in order, each once, and knows which are missing. No I/O."""

from collections.abc import Iterator

from sortedcontainers import SortedDict


class Window:
    def __init__(self, first: int) -> None:
        self.due = first  # the number of the next message to be released
        self.end = first  # every number below it is known to have been sent
        self._early: SortedDict[int, list[bytes]] = SortedDict()  # stretches, by first number

    @property
    def behind(self) -> int:
        return self.end - self.due

    def add(self, first: int, messages: list[bytes]) -> list[bytes]:
        """Take a packet's messages, or a heartbeat's none, and release those that are now due."""
        self.end = max(self.end, first + len(messages))
        if first > self.due:
            if messages:
                self._hold(first, messages)
            return []
        released = messages[self.due - first :]
        while self._early and self._early.peekitem(0)[0] <= self.due + len(released):
            start, held = self._early.popitem(0)
            released += held[self.due + len(released) - start :]
        self.due += len(released)
        return released

    def gaps(self) -> Iterator[range]:
        reached = self.due
        for start, held in self._early.items():
            if start > reached:
                yield range(reached, start)
            reached = max(reached, start + len(held))
        if reached < self.end:
            yield range(reached, self.end)

    def _hold(self, first: int, messages: list[bytes]) -> None:
        """Neighbours are joined, so that there are about as many stretches as gaps."""
        if place := self._early.bisect_right(first):
            start, held = self._early.peekitem(place - 1)
            if first <= start + len(held):
                held += messages[start + len(held) - first :]
                return
        self._early[first] = list(messages)
