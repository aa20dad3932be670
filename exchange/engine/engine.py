"""The way in: `apply` a command, then `drain` what it caused.

A new command is a handler, and a row in one of the tables below.
"""

from collections.abc import Callable
from typing import Any, Final

from spreadbook.protocol import commands
from spreadbook.protocol.commands import Command
from spreadbook.protocol.reasons import Refusal, refuse
from spreadbook.protocol.reports import Done, Rejected

from .entry import away, orders, quotes, why
from .operating import close, configure, controls, participants, phases, sandbox, status
from .procedures import cross, facilitation, floor, requests, timers
from .resting.derived import publish_derived
from .resting.settling import settle
from .state.accounts import Account
from .state.compiling import CANCEL, NEW_ORDER, astuple
from .state.core import Core
from .state.tape import Events

COMPILED = not __file__.endswith(".py")

Handler = Callable[[Core, Account, Any], None]

# These send their own answer. So do NewOrder and Cancel, which `apply` calls directly for speed.
_ANSWERING: Final[dict[type, Handler]] = {
    commands.Replace: orders.replace,
    commands.AskWhy: why.explain,
    commands.Cross: cross.cross,
    commands.RequestMarket: requests.request_market,
    commands.Facilitate: facilitation.facilitate,
}
# The rest are answered with `Done`, after all of their effects.
_FOR_PARTICIPANTS: Final[dict[type, Handler]] = {
    commands.Ping: lambda core, account, command: None,
    commands.Quote: quotes.quote,
    commands.SetAway: away.set_away,
    commands.Respond: requests.respond,
    commands.Join: facilitation.join,
    commands.Work: floor.work,
    commands.Release: floor.release,
    commands.MassCancel: controls.mass_cancel,
    commands.Protect: controls.protect,
    commands.ResetProtection: controls.reset_protection,
    commands.Kill: controls.kill,
}
_FOR_OPERATORS: Final[dict[type, Handler]] = {
    commands.SetClass: configure.set_class,
    commands.ListSeries: configure.list_series,
    commands.CloseDay: close.close_day,
    commands.Halt: phases.halt,
    commands.Resume: phases.resume,
    commands.QueueClass: phases.queue,
    commands.OpenClass: phases.open_class,
    commands.Restore: controls.restore,
    commands.AskStatus: status.tell_status,
    commands.TakeSnapshot: status.want_snapshot,
}
_FOR_THE_SERVER: Final[dict[type, Handler]] = {
    commands.SetParticipant: participants.set_participant,
    commands.NameSession: configure.name_session,
    commands.Revise: configure.revise,
    commands.Tick: timers.fire_due,
    commands.Disconnect: controls.disconnect,
    commands.NoteSnapshot: status.tell_of_snapshot,
    commands.Adjust: sandbox.adjust,
    commands.RejectNext: sandbox.reject_next,
}


class Engine:
    def __init__(self) -> None:
        self.core = Core()

    def account(self, name: str) -> Account:
        return self.core.accounts[name]

    def deadline(self) -> int | None:
        """When a `Tick` must be applied, ahead of any other command."""
        return self.core.procedures.deadline

    def apply(self, account: Account, command: Command, time: int) -> None:
        """Apply one command, unless its number shows that it has been applied before."""
        fields = astuple(command)
        number: int = fields[0]
        if not account.is_system and not account.is_new(number):
            return
        core = self.core
        core.tape.time = time
        try:
            if account.forced_rejects:
                sandbox.force_reject(account, command)
            if type(command) is NEW_ORDER:
                orders.new_order(core, account, fields)
            elif type(command) is CANCEL:
                orders.cancel(core, account, number, fields[1])
            else:
                _handle(core, account, command)
        except Refusal as refusal:
            core.tape.reject(account, Rejected(time, number, refusal.reason, refusal.text))
        settle(core)
        if core.legging.behind or len(core.changed):
            publish_derived(core)

    def drain(self) -> Events:
        return self.core.tape.drain()


def _handle(core: Core, account: Account, command: Command) -> None:
    answering = _ANSWERING.get(type(command))
    if answering is not None:
        answering(core, account, command)
        return
    _permitted_handler(account, type(command))(core, account, command)
    settle(core)
    if not account.is_system:
        core.tape.tell(account, Done(core.tape.time, command.number))


def _permitted_handler(account: Account, kind: type) -> Handler:
    if kind in _FOR_PARTICIPANTS:
        return _FOR_PARTICIPANTS[kind]
    account.require("operator", "run the venue")
    if kind in _FOR_OPERATORS:
        return _FOR_OPERATORS[kind]
    if not account.is_system:
        raise refuse("not_permitted", "only the server itself sends this command")
    return _FOR_THE_SERVER[kind]
