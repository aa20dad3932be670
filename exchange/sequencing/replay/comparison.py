"""Gives each of a journal's commands to two venues: one as it was, and one with other settings."""

from collections.abc import Callable

from msgspec import msgpack
from msgspec.structs import replace

from spreadbook.protocol.codec import decode_command, encode
from spreadbook.protocol.commands import Join, Release, Respond, SetClass, SetParticipant, Work
from spreadbook.protocol.reports import Rejected
from spreadbook.protocol.settings import ClassSettings

from ...engine.state.accounts import SYSTEM
from ...engine.state.revisions import LATEST
from ...fix.orders.state import PREFIX, Received, decode_step
from ...fix.tags import Tag
from ...journal.interface import Journal
from ...journal.records import Input, Record
from ...process.errors import UserError
from ..image import dump_venue, load_venue
from ..recovery import oldest_state, refuse_later_revision
from ..venue import Venue
from .overrides import Overrides
from .run import Run


async def compare(
    journal: Journal, overrides: Overrides, progress: Callable[[Record], None]
) -> "Comparison":
    """Replay all that is kept. It only reads, so the journal's server may be running."""
    comparison = Comparison(await oldest_state(journal), overrides)
    async for record in journal.read(comparison.first_record):
        progress(record)
        comparison.replay(record)
    comparison.finish()
    return comparison


class Comparison:
    def __init__(self, start: Venue, overrides: Overrides) -> None:
        self.actual, self.other = Run(start), Run(load_venue(dump_venue(start)))
        self.first_record, self.last_record = start.records + 1, start.records
        self.commands = 0
        self.dropped = 0  # commands that named what was running only in the journal
        self.refusals: list[str] = []  # of the journal's own changes of settings
        self._overrides = overrides
        accounts = self.actual.core.accounts
        self._makers = {name for name in accounts if "maker" in accounts[name].participant.roles}
        for each in self.actual.core.listings.classes.values():
            is_changed = overrides.applied_to(each.settings) != each.settings
            if is_changed and (refusal := self._set_class(each.settings, start.time)):
                raise UserError(f"in the oldest snapshot, {refusal}; choose other settings")

    def replay(self, record: Record) -> None:
        for each in record.inputs:
            self._replay_input(each)
        refuse_later_revision(self.actual.venue)
        self.actual.venue.seal()
        self.actual.count_fills(record)
        self.other.count_fills(self.other.venue.seal())
        self.last_record = record.number

    def finish(self) -> None:
        """What is still running ends in both, or else that alone would be a difference."""
        self._overrides.check_names(self.actual.core, self._makers)
        for run in self.actual, self.other:
            run.fire_timers()
            run.count_fills(run.venue.seal())

    def _replay_input(self, batch: Input) -> None:
        # A server looks at its timers before each batch. The journal has a Tick for its own, which
        # may be late, and those that the other venue shares must wait for that same Tick.
        shared = self.actual.venue.engine.deadline()
        self.other.fire_timers(before=min(batch.time + 1, shared or batch.time + 1))
        replay = self._replay_fix if batch.sender.startswith(PREFIX) else self._replay_command
        for time, payload in enumerate(batch.commands, batch.time):
            replay(batch.sender, payload, time)
            self._level_numbers(batch.sender.removeprefix(PREFIX))
        self.commands += len(batch.commands)

    def _replay_command(self, sender: str, payload: bytes, time: int) -> None:
        command, translated = decode_command(payload), payload
        if isinstance(command, Respond | Join):
            translated = encode(replace(command, request=self._other_ref(command.request)))
        elif isinstance(command, Work | Release):
            translated = encode(replace(command, ticket=self._other_ref(command.ticket)))
        self.actual.apply(sender, payload, time)
        if isinstance(command, SetParticipant) and "maker" in command.participant.roles:
            self._makers.add(command.participant.name)
        if isinstance(command, SetClass):
            self._follow_change(command.settings, time)
        else:
            self.other.apply(sender, translated, time)

    def _follow_change(self, settings: ClassSettings, time: int) -> None:
        option_class = self.actual.core.listings.classes.get(settings.name)
        took_effect = option_class is not None and option_class.settings == settings
        if took_effect and (refusal := self._set_class(settings, time)):
            self.refusals.append(
                f"record {self.last_record + 1:,}'s settings would have been refused: {refusal}"
            )

    def _replay_fix(self, sender: str, payload: bytes, time: int) -> None:
        step = decode_step(payload)
        if isinstance(step, Received):
            fields = step.message.fields
            if (ref := step.message[Tag.AuctionID]).isdecimal():
                fields[Tag.AuctionID] = str(self._other_ref(int(ref)))
            if step.message[Tag.OrderID].startswith("R"):
                # A response's OrderID is made from a ref. Its OrigClOrdID names it in both runs.
                del fields[Tag.OrderID]
        self.actual.apply(sender, payload, time)
        self.other.apply(sender, msgpack.encode(step), time)

    def _other_ref(self, ref: int) -> int:
        """Where there is none, the command is sent with 0 and is refused."""
        other = self.other.live_ref(self.actual.owners.get(ref))
        self.dropped += not other and self.actual.is_live(ref)
        return other

    def _level_numbers(self, user: str) -> None:
        """FIX messages take the next free numbers, which must not be a binary command's later."""
        actual, other = self.actual.core.accounts[user], self.other.core.accounts[user]
        other.last_number = actual.last_number
        other.last_order_id = max(other.last_order_id, actual.last_order_id)

    def _set_class(self, journaled: ClassSettings, time: int) -> str:
        """Gives the reason if the other venue refuses them."""
        settings, core = self._overrides.applied_to(journaled), self.other.core
        # The first release refuses later settings. All else is answered as it was then.
        revision, core.revision = core.revision, LATEST
        events = self.other.apply(SYSTEM, encode(SetClass(0, settings)), time)
        core.revision = revision
        told = events.reports.get(SYSTEM, ())
        return next((each.text.split(";")[0] for each in told if isinstance(each, Rejected)), "")
