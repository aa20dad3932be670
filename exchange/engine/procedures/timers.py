"""Calls the hooks of the running procedures."""

from spreadbook.protocol.commands import Tick
from spreadbook.protocol.terms import Role

from ..resting.settling import settle
from ..state.accounts import Account
from ..state.core import Core
from ..state.markets import OptionClass


def fire_due(core: Core, sender: Account, command: Tick) -> None:
    while (procedure := core.procedures.first_due(core.tape.time)) is not None:
        core.procedures.stop_timer(procedure)
        procedure.on_due(core)
        settle(core)


def halt_all(core: Core, option_class: OptionClass) -> None:
    for procedure in core.procedures.running():
        procedure.on_halt(core, option_class)


def close_all(core: Core) -> None:
    for procedure in core.procedures.running():
        core.procedures.stop_timer(procedure)
        procedure.on_close(core)


def cancel_in_all(core: Core, account: Account, role: Role) -> None:
    for procedure in list(core.procedures.announced.values()):
        procedure.on_cancel(core, account, role)
