"""Who reads the feed, and which part of it each wants."""

from typing import NamedTuple, Protocol

from spreadbook.protocol.feed import FIRST_EXTENDED_TYPE
from spreadbook.protocol.framing import without_types_from

from ..engine.state.markets import OptionClass
from ..journal.records import Stream


class Reader(Protocol):
    closed: bool

    def write(self, data: bytes) -> None: ...

    def write_snapshot(self, data: bytes) -> None: ...

    async def writable(self) -> None: ...


class Subscription(NamedTuple):
    classes: frozenset[str]  # none means all
    extended: bool  # it takes the events that the first release does not know

    def covers(self, underlying: str) -> bool:
        return not self.classes or underlying in self.classes

    def of_runs(self, listed: dict[str, OptionClass], streams: list[Stream]) -> bytes:
        covered = [each for each in streams if self.covers(each.name)]
        return b"".join([self.of_run(listed[each.name], each.frames) for each in covered])

    def of_run(self, option_class: OptionClass, frames: bytes) -> bytes:
        """What it takes of a run of a class's events, with its mark."""
        if self.extended or not option_class.extended_events:
            return frames
        kept, count = without_types_from(frames, FIRST_EXTENDED_TYPE)
        return kept if count > 1 else b""  # the first release fails on a mark with no events

    def of_snapshot(self, option_class: OptionClass, frames: bytes) -> bytes:
        """What it takes of any part of a class's snapshot."""
        if self.extended or not option_class.extended_events:
            return frames
        return without_types_from(frames, FIRST_EXTENDED_TYPE)[0]
