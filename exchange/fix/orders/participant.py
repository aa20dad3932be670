"""One participant's FIX state at one moment, with the means to trade and to answer."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

from spreadbook.protocol.commands import Command
from spreadbook.protocol.reasons import Refusal, quoted, refuse
from spreadbook.protocol.reports import Answer, Fill, Rejected, Report

from ...engine.state.accounts import Account
from ...engine.state.core import Core
from ...engine.state.revisions import FIRST_RELEASE
from ..message import Fields, Sent
from .state import SessionState, Ticket

_LAST_NUMBER: Final = (1 << 64) - 1

Originals = dict[int, tuple[Ticket, Fill]]
"""By the `id` of the engine's report of a fill: the ticket before it, and the fill as written."""


@dataclass
class Outbox:
    state: SessionState
    messages: list[Sent]
    time: int
    originals: Originals | None = field(default=None, kw_only=True)  # if its fills are copied

    def send(self, kind: str, body: Fields) -> None:
        """Fields with no value are left out."""
        self.state.sent += 1
        number = self.state.sent - self.state.sent_before_reset
        self.messages.append(Sent(self.time, number, kind, [pair for pair in body if pair[1]]))


@dataclass
class FixParticipant(Outbox):
    account: Account
    apply: Callable[[Command], list[Report]]
    core: Core

    @property
    def is_revised(self) -> bool:
        """False while the first release's records are replayed. See revisions.py."""
        return self.core.revision > FIRST_RELEASE

    def trade(self, command: Command) -> list[Report]:
        """The answer, then this participant's other reports, to be passed on. Raises Refusal."""
        if max(self.account.last_number, self.account.last_order_id) >= _LAST_NUMBER:
            raise refuse("too_many_orders", "a binary client has used up your command numbers")
        number = command.number = self.account.last_number + 1
        reports = self.apply(command)
        reports.sort(key=lambda each: not (isinstance(each, Answer) and each.number == number))
        if isinstance(reports[0], Rejected):
            raise Refusal(reports[0].reason, reports[0].text)
        return reports

    def claim(self, client_id: str, to_cancel: bool = False) -> None:
        """Use up a ClOrdID. Past the day's cap a cancel still works, and its id is not kept."""
        used, limit = self.state.client_ids, self.account.participant.max_fix_ids
        if client_id in used:
            raise refuse("duplicate_order", f"ClOrdID {quoted(client_id)} has been used today")
        if len(used) < limit:
            used[client_id] = ""
        elif not to_cancel:
            raise refuse("too_many_orders", f"at most {limit} ClOrdIDs may be used in a day")

    def keep(self, ticket: Ticket) -> None:
        self.state.tickets[ticket.name] = ticket
        if ticket.client_id in self.state.client_ids:
            self.state.client_ids[ticket.client_id] = ticket.name
