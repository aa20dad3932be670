"""All the state that the journal determines: the engine, FIX sessions, and each stream's length.

Live trading and recovery both come through here. Commands are applied as they arrive, each with
a time of its own, and `seal` turns those so far into the journal's next record.
"""

from typing import Final

from spreadbook.protocol.codec import MALFORMED, decode_command, encode
from spreadbook.protocol.commands import Command
from spreadbook.protocol.feed import Mark
from spreadbook.protocol.framing import sequenced

from ..engine.engine import Engine
from ..engine.state.accounts import SYSTEM
from ..engine.state.revisions import FIRST_RELEASE
from ..engine.state.tape import Events
from ..fix.orders.participants import FixParticipants
from ..fix.orders.state import PREFIX, decode_step
from ..journal.records import Input, Record, Stream
from .index import FEED, StreamIndex

_decode_command: Final = decode_command  # compiled, this one takes no lookup


class Malformed(Exception):
    """A payload is not a command. Those before it have been applied, and those after it not."""


class Draft:
    """A stream's part of the next record. It is encoded as it grows, while it is in the cache."""

    def __init__(self) -> None:
        self.count = 0
        self.parts: list[bytes] = []

    def extend(self, count: int, frames: bytes) -> None:
        self.count += count
        self.parts.append(frames)


class Venue:
    def __init__(self) -> None:
        self.engine = Engine()
        self.engine.core.revision = FIRST_RELEASE  # until the journal says otherwise
        self.fix = FixParticipants(self.engine)
        self.time = 0  # of the latest command
        self.records = 0
        self.commands = 0
        self.report_counts: dict[str, int] = {}  # by participant
        self.event_counts: dict[str, int] = {}  # by class
        self.feed_sequence = 0  # the last number given to an event or a mark, of any class
        self.index = StreamIndex()
        self.unsealed: list[Input] = []
        self._reports: dict[str, Draft] = {}
        self._feed: dict[str, Draft] = {}

    def apply(self, sender: str, payloads: list[bytes], now: int) -> Events:
        """Gives what a lone binary command caused. Nobody may be told before it is durable."""
        engine = self.engine
        user = sender.removeprefix(PREFIX)
        account, over_fix = engine.account(user), user != sender
        first_time = max(now, self.time + 1)
        applied = 0
        responders = [] if over_fix else self.fix.responders()
        try:
            for payload in payloads:
                # A response's lapse is told in its place, however the commands are batched.
                if responders and applied:
                    self._tell_fix(self._draft(), responders)
                if over_fix:
                    self.fix.apply(user, decode_step(payload), first_time + applied, self._draft)
                else:
                    engine.apply(account, _decode(payload), first_time + applied)
                applied += 1
        finally:
            if applied:
                self.unsealed.append(Input(sender, first_time, payloads[:applied]))
                self.time = first_time + applied - 1
                self.commands += applied
            events = self._draft()
            self._tell_fix(events, responders)
        return events

    def apply_own(self, command: Command, now: int) -> Events:
        return self.apply(SYSTEM, [encode(command)], now)

    def seal(self) -> Record:
        self.records += 1
        reports, feed = [], []
        for name, draft in self._reports.items():
            first = self.report_counts.get(name, 0) + 1
            self.report_counts[name] = first + draft.count - 1
            self.index.note(name, first, self.records, self.commands)
            reports.append(Stream(name, first, draft.count, b"".join(draft.parts)))
        for name, draft in self._feed.items():
            first = self.event_counts.get(name, 0) + 1
            self.event_counts[name] = first + draft.count - 1
            # The first release's snapshots hold no number, so its records take none.
            if self.engine.core.revision > FIRST_RELEASE:
                self.index.note(FEED, self.feed_sequence + 1, self.records, self.commands)
                self.feed_sequence += draft.count + 1
            draft.parts.append(sequenced([self.mark(name)]))
            feed.append(Stream(name, first, draft.count, b"".join(draft.parts)))
        self._reports.clear()
        self._feed.clear()
        inputs, self.unsealed = self.unsealed, []
        return Record(self.records, inputs, reports, feed)

    def mark(self, underlying: str) -> Mark:
        extended = self.engine.core.listings.classes[underlying].extended_events
        count = self.event_counts[underlying] - extended
        return Mark(underlying, count, self.time, extended, self.feed_sequence)

    def replay(self, record: Record) -> Record:
        """Apply a stored record's commands, and give the record that they make today."""
        for each in record.inputs:
            self.apply(each.sender, each.commands, each.time)
        return self.seal()

    def _tell_fix(self, events: Events, responders: list[str]) -> None:
        core = self.engine.core
        if self.fix.states:
            self.fix.hear(events)
            self.fix.end_responses(responders, core.tape.time)
            if core.just_closed:
                self.fix.close_day()
            for name, sent in self.fix.drain().items():
                self._reports.setdefault(name, Draft()).extend(len(sent), sequenced(sent))
        core.just_closed = False

    def _draft(self) -> Events:
        events = self.engine.drain()
        for name, told in events.told.items():
            self._reports.setdefault(name, Draft()).extend(told.count, told.frames())
        for name, shown in events.published.items():
            self._feed.setdefault(name, Draft()).extend(shown.count, shown.frames())
        return events


def _decode(payload: bytes) -> Command:
    try:
        return _decode_command(payload)
    except MALFORMED as error:
        raise Malformed(str(error)[:200]) from None
