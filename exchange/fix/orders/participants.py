"""Every participant's FIX state, and the messages that are on their way into the next record."""

from collections.abc import Callable, Mapping
from typing import Final

from spreadbook.protocol.commands import Command
from spreadbook.protocol.reports import Report

from ...engine.engine import Engine
from ...engine.state.tape import Events
from ..message import Part, Sent
from ..tags import Kind, Tag
from . import changes, entry, quotes
from .instruments import read_short_sales_as_sales
from .participant import FixParticipant, Outbox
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

    def apply(self, user: str, step: Step, time: int, drain: Callable[[], Events]) -> None:
        """`drain` takes the engine's events, and records them as any command's are."""
        state = self.states.setdefault(user, SessionState())
        account = self._engine.account(user)

        def trade(command: Command) -> list[Report]:
            self._engine.apply(account, command, time)
            reports = drain().reports
            own = reports.pop(user)
            self.hear(reports)
            return own

        outgoing = self._unsealed.setdefault(user, [])
        sender = FixParticipant(state, outgoing, time, account, trade, self._engine.core)
        if isinstance(step, Received):
            state.expected = step.number + 1
            message = step.message
            if sender.is_revised:
                message = with_plain_roots(message)
                read_short_sales_as_sales(message)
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

    def hear(self, reports: Mapping[str, list[Report]]) -> None:
        for user, told in reports.items():
            if user in self.states:
                relay(Outbox(self.states[user], self._unsealed.setdefault(user, []), 0), told)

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
