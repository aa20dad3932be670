"""The way in: `apply` a command, then `drain` what it caused."""

from spreadbook.protocol import commands
from spreadbook.protocol.commands import Command, Replace
from spreadbook.protocol.reasons import Refusal, refuse
from spreadbook.protocol.reports import Done, Rejected

from .entry import orders, quotes
from .matching.loops import settle
from .operating import close, configure, controls, status
from .procedures import cross, facilitation, floor, timers
from .state.accounts import Account
from .state.compiling import CANCEL, NEW_ORDER, PyInt, astuple
from .state.core import Core
from .state.tape import Events

COMPILED = not __file__.endswith(".py")


class Engine:
    def __init__(self) -> None:
        self.core = Core()

    def account(self, name: str) -> Account:
        return self.core.accounts[name]

    def deadline(self) -> int | None:
        """When a `Tick` must be applied, ahead of any other command."""
        return self.core.procedures.deadline

    def apply(self, account: Account, command: Command, time: PyInt) -> None:
        """Apply one command, unless its number shows that it has been applied before."""
        order = astuple(command) if type(command) is NEW_ORDER else None
        number: PyInt = command.number if order is None else order[0]
        if not account.is_system and not account.is_new(number):
            return
        core = self.core
        core.tape.time = time
        try:
            if order is not None:
                orders.new_order(core, account, order)
            elif type(command) is CANCEL:
                orders.cancel(core, account, number, command)
            elif type(command) is Replace:
                orders.replace(core, account, number, command)
            elif not self._apply_with_own_answer(account, number, command):
                self._apply_then_answer(account, number, command)
        except Refusal as refusal:
            core.tape.reject(account, Rejected(time, number, refusal.reason, refusal.text))
        settle(core)

    def drain(self) -> Events:
        return self.core.tape.drain()

    def _apply_with_own_answer(self, account: Account, number: int, command: Command) -> bool:
        if isinstance(command, commands.Cross):
            cross.cross(self.core, account, number, command)
        elif isinstance(command, commands.RequestMarket):
            floor.request_market(self.core, account, number, command)
        elif isinstance(command, commands.Facilitate):
            facilitation.facilitate(self.core, account, number, command)
        else:
            return False
        return True

    def _apply_then_answer(self, account: Account, number: int, command: Command) -> None:
        core = self.core
        if isinstance(command, commands.Quote):
            quotes.quote(core, account, number, command)
        elif isinstance(command, commands.Respond):
            floor.respond(core, account, command)
        elif isinstance(command, commands.Join):
            facilitation.join(core, account, command)
        elif isinstance(command, commands.Work):
            floor.work(core, account, command)
        elif isinstance(command, commands.Release):
            floor.release(core, account, command)
        elif not isinstance(command, commands.Ping):
            self._control_risk(account, command)
        settle(core)
        if not account.is_system:
            core.tape.tell(account, Done(core.tape.time, number))

    def _control_risk(self, account: Account, command: Command) -> None:
        if isinstance(command, commands.MassCancel):
            controls.mass_cancel(self.core, account, command)
        elif isinstance(command, commands.Protect):
            controls.protect(self.core, account, command)
        elif isinstance(command, commands.ResetProtection):
            controls.reset_protection(self.core, account, command.underlying)
        elif isinstance(command, commands.Kill):
            controls.kill(self.core, account, command.participant)
        else:
            self._operate(account, command)

    def _operate(self, account: Account, command: Command) -> None:
        core = self.core
        account.require("operator", "run the venue")
        if isinstance(command, commands.SetClass):
            configure.set_class(core, command.settings)
        elif isinstance(command, commands.ListSeries):
            configure.list_series(core, account, command)
        elif isinstance(command, commands.CloseDay):
            close.close_day(core, command.day)
        elif isinstance(command, commands.Halt):
            controls.set_halted(core, core.listings.find_class(command.underlying), True)
        elif isinstance(command, commands.Resume):
            controls.set_halted(core, core.listings.find_class(command.underlying), False)
        elif isinstance(command, commands.Restore):
            controls.restore(core, command.participant)
        elif isinstance(command, commands.AskStatus):
            status.tell_status(core, account)
        elif isinstance(command, commands.TakeSnapshot):
            core.snapshot_wanted = True
        elif account.is_system:
            self._apply_own(command)
        else:
            raise refuse("not_permitted", "only the server itself sends this command")

    def _apply_own(self, command: Command) -> None:
        core = self.core
        if isinstance(command, commands.SetParticipant):
            configure.set_participant(core, command.participant)
        elif isinstance(command, commands.NameSession):
            core.session = command.session
        elif isinstance(command, commands.Tick):
            timers.fire_due(core)
        elif isinstance(command, commands.Disconnect):
            controls.disconnect(core, command.participants)
        elif isinstance(command, commands.NoteSnapshot):
            status.tell_of_snapshot(core, command.record, command.error)
