"""What a sandbox has the server do to one participant: adjust its positions, or refuse it."""

from typing import Final

from spreadbook.protocol.commands import (
    Adjust,
    Cancel,
    Command,
    Cross,
    NewOrder,
    Quote,
    RejectNext,
    Replace,
)
from spreadbook.protocol.limits import MAX_CHANGES, MAX_NOTE_LENGTH, MAX_PRICE
from spreadbook.protocol.reasons import Refusal, quoted, refuse
from spreadbook.protocol.reports import Done
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.symbols import is_option

from ..state.accounts import Account
from ..state.core import Core

_CAUSES: Final = "expiry", "exercise", "stock"


def adjust(core: Core, sender: Account, command: Adjust) -> None:
    """The engine keeps no positions, so it only passes the adjustment on."""
    account, adjustment = _participant(core, command.participant), command.adjustment
    if adjustment.cause not in _CAUSES:
        raise refuse("unsupported", f"an adjustment's cause is one of {', '.join(_CAUSES)}")
    if len(adjustment.changes) > MAX_CHANGES:
        raise refuse("too_many_entries", f"an adjustment has at most {MAX_CHANGES} changes")
    _check_note("a reference", adjustment.reference)
    for symbol, _, price in adjustment.changes:
        # It need not be listed, since a series that has expired no longer is.
        if not is_option(symbol) and not is_stock(symbol):
            raise refuse("unknown_series", f"{quoted(symbol)} is neither a series nor a class")
        if not 0 <= price <= MAX_PRICE:
            raise refuse("bad_price", f"the price of {symbol} is negative, or too high")
    core.tape.tell(account, Done(core.tape.time, 0, adjustment))


def reject_next(core: Core, sender: Account, command: RejectNext) -> None:
    account = _participant(core, command.participant)
    if not command.reason.strip():
        raise refuse("unsupported", "give a reason to refuse with")
    _check_note("a reason", command.reason)
    account.forced_rejects.append(command.reason)


def force_reject(account: Account, command: Command) -> None:
    """Use up the oldest reason that is waiting, if this is a command that it applies to."""
    if isinstance(command, (NewOrder, Cancel, Replace, Cross, Quote)):
        raise Refusal(account.forced_rejects.pop(0), "the sandbox was told to refuse this")


def _participant(core: Core, name: str) -> Account:
    account = core.accounts.get(name)
    if account is None or account.is_system:
        raise refuse("unknown_participant", f"there is no participant {quoted(name)}")
    return account


def _check_note(what: str, text: str) -> None:
    if len(text) > MAX_NOTE_LENGTH or not text.isprintable():
        raise refuse("unsupported", f"{what} is at most {MAX_NOTE_LENGTH} printable characters")
