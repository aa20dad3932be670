"""The ways to stop much at once: mass cancel, disconnect, and the kill switch."""

from spreadbook.protocol.commands import (
    Disconnect,
    Kill,
    MassCancel,
    Protect,
    ResetProtection,
    Restore,
)
from spreadbook.protocol.reasons import CancelCause, quoted, refuse
from spreadbook.protocol.settings import MAX_DURATION
from spreadbook.protocol.terms import EVERYONE

from ..procedures.timers import cancel_in_all
from ..state.accounts import Account
from ..state.book import sign_of
from ..state.core import Core


def mass_cancel(core: Core, sender: Account, command: MassCancel) -> None:
    accounts = [sender]
    if command.participant not in ("", sender.name):
        sender.require("operator", "cancel another's orders")
        everyone = command.participant == EVERYONE
        accounts = list(core.accounts.values()) if everyone else [_named(core, command.participant)]
    only = core.listings.find_class(command.underlying) if command.underlying else None
    sign = 0 if command.side is None else sign_of(command.side)
    series = core.listings.find_series(command.symbol) if command.symbol else None
    for account in accounts:
        cause: CancelCause = "requested" if account is sender else "operator"
        for order in list(account.orders.values()) if command.orders else []:
            market = order.written.market
            in_class = only is None or only is market.option_class
            is_named = in_class and (series is None or series is market)
            if is_named and order.written.turn(order.sign) != -sign and not order.locked:
                core.cancel(order, cause)
        if command.quotes and series is None:
            core.pull_quotes(account, cause, only, sign)


def disconnect(core: Core, sender: Account, command: Disconnect) -> None:
    """One command for all, so that none trades on what another's cancels set free."""
    for name in command.participants:
        choice = core.accounts[name].participant.cancel_on_disconnect
        if choice != "off":
            _withdraw(core, core.accounts[name], "disconnect", choice == "day")


def kill(core: Core, sender: Account, command: Kill) -> None:
    name = command.participant
    if name != sender.name:
        sender.require("operator", "use the kill switch on another")
    account = _named(core, name)
    account.set_blocked(True)
    _withdraw(core, account, "killed", False)


def restore(core: Core, sender: Account, command: Restore) -> None:
    _named(core, command.participant).set_blocked(False)


def protect(core: Core, account: Account, command: Protect) -> None:
    account.require("maker", "set a protection")
    option_class = core.listings.find_class(command.underlying)
    if min(command.contracts, command.trades) < 0 or not 0 < command.window <= MAX_DURATION:
        raise refuse("bad_setting", "limits are 0 or more, in a window of up to a year")
    account.guard(option_class).own_limits = command.contracts, command.trades, command.window


def reset_protection(core: Core, account: Account, command: ResetProtection) -> None:
    account.require("maker", "reset a protection")
    account.guard(core.listings.find_class(command.underlying)).reset()


def _withdraw(core: Core, account: Account, cause: CancelCause, keep_gtc: bool) -> None:
    """Everything that could still trade. A facilitation that it has named has traded already."""
    for order in list(account.orders.values()):
        if not order.facilitated and not (keep_gtc and order.tif == "gtc"):
            core.cancel(order, cause)
    core.pull_quotes(account, cause, None, 0)
    cancel_in_all(core, account, "maker")
    cancel_in_all(core, account, "broker")


def _named(core: Core, name: str) -> Account:
    account = core.accounts.get(name)
    if account is None or account.is_system:
        raise refuse("unknown_participant", f"there is no participant {quoted(name)}")
    return account
