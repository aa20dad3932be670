"""Every participant's FIX state, and the messages that are on their way into the next record."""

from collections.abc import Callable, Mapping
from typing import Final

from spreadbook.protocol.codec import decode_report
from spreadbook.protocol.commands import Command
from spreadbook.protocol.reports import Report

from ...engine.engine import Engine
from ...engine.state.revisions import FIRST_RELEASE
from ...engine.state.tape import Events
from ..message import Part, Sent
from ..tags import Kind, Tag
from . import changes, entry, quotes
from .copies import Copier, follow
from .instruments import respell_stock_legs
from .participant import FixParticipant, Originals, Outbox
from .reports import close_day, relay
from .responses import end_responses
from .roots import with_plain_roots
from .state import PREFIX, Expect, Received, Send, SessionState, Step

_HANDLERS: Final[dict[str, Callable[[FixParticipant, Part], None]]] = {
    Kind.NEW_ORDER: entry.new_order,
    Kind.NEW_MULTILEG: entry.new_order,
    Kind.CROSS: entry.cross,
    Kind.STATUS_REQUEST: entry.tell_status,
    Kind.CANCEL: changes.cancel,
    Kind.REPLACE: changes.replace,
    Kind.REPLACE_MULTILEG: changes.replace,
    Kind.MASS_CANCEL: changes.mass_cancel,
    Kind.MASS_QUOTE: quotes.mass_quote,
    Kind.QUOTE_CANCEL: quotes.cancel_quotes,
}


class FixParticipants:
    def __init__(self, engine: Engine) -> None:
        self.states: dict[str, SessionState] = {}  # of those who have ever logged on
        self._engine = engine
        self._unsealed: dict[str, list[Sent]] = {}
        self._originals: Originals = {}  # of the fills that have yet to be copied

    def apply(self, user: str, step: Step, time: int, drain: Callable[[], Events]) -> None:
        """`drain` takes the engine's events, and records them as any command's are."""
        state = self.states.setdefault(user, SessionState())
        account = self._engine.account(user)
        heard: list[Mapping[str, list[Report]]] = []

        def trade(command: Command) -> list[Report]:
            self._engine.apply(account, command, time)
            reports = drain().reports
            heard.append(reports)
            self._relay({name: told for name, told in reports.items() if name != user})
            return list(reports[user])

        outgoing = self._unsealed.setdefault(user, [])
        sender = FixParticipant(state, outgoing, time, account, trade, self._engine.core)
        sender.originals = self._originals_for(user)
        if isinstance(step, Received):
            state.expected = step.number + 1
            message = step.message
            if sender.is_revised:
                message = with_plain_roots(message)
                respell_stock_legs(message)
            responders = self.responders()
            _HANDLERS[message[Tag.MsgType]](sender, message)
            self.end_responses(responders, time)
        elif isinstance(step, Expect):
            state.expected = step.number
        elif isinstance(step, Send):
            sender.send(step.kind, step.body)
        else:
            state.expected, state.sent_before_reset = 1, state.sent
            state.numbered_since = step.wall_time or time
        if heard or account.participant.copies:
            self._copy(heard)  # only now has the sender's new order a ticket

    def hear(self, events: Events) -> None:
        """Only the reports that some FIX session relays or copies are worth decoding."""
        names = set(self.states).union(*[state.followed for state in self.states.values()])
        reports = {
            name: told.structs(decode_report) for name, told in events.told.items() if name in names
        }
        self._relay(reports)
        self._copy([reports])

    def responders(self) -> list[str]:
        """Those who have a response in an auction."""
        if not self._engine.core.procedures.announced:
            return []
        return [user for user, state in self.states.items() if state.responses]

    def end_responses(self, users: list[str], time: int) -> None:
        for user in users:
            out = Outbox(self.states[user], self._unsealed.setdefault(user, []), time)
            end_responses(out, self._engine.core, self._engine.account(user))

    def close_day(self) -> None:
        for state in self.states.values():
            close_day(state)

    def drain(self) -> dict[str, list[Sent]]:
        """By the name of each one's stream."""
        unsealed, self._unsealed = self._unsealed, {}
        return {PREFIX + user: messages for user, messages in unsealed.items() if messages}

    def _relay(self, reports: Mapping[str, list[Report]]) -> None:
        for user, told in reports.items():
            if user in self.states:
                out = Outbox(self.states[user], self._unsealed.setdefault(user, []), 0)
                out.originals = self._originals_for(user)
                relay(out, told)

    def _originals_for(self, user: str) -> Originals | None:
        copiers = self._engine.account(user).copiers
        return self._originals if any(each.name in self.states for each in copiers) else None

    def _copy(self, heard: list[Mapping[str, list[Report]]]) -> None:
        core = self._engine.core
        if core.revision > FIRST_RELEASE:
            for user, state in self.states.items():
                names = core.accounts[user].participant.copies
                if names or state.followed:
                    copier = Copier(state, self._unsealed.setdefault(user, []), self._originals)
                    for reports in heard:
                        copier.hear(user, reports)
                    follow(state, names, core.accounts)
        self._originals.clear()
