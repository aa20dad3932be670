"""The venue in figures, for an operator. It costs a visit to each market, and none to an order."""

from spreadbook.protocol.commands import AskStatus, NoteSnapshot, TakeSnapshot
from spreadbook.protocol.reports import ClassStatus, ParticipantStatus, SnapshotTaken, VenueStatus

from ..state.accounts import Account
from ..state.core import Core
from ..state.markets import HALTED, OptionClass


def tell_status(core: Core, operator: Account, command: AskStatus) -> None:
    time, tape = core.tape.time, core.tape
    tape.tell(operator, VenueStatus(time, tape.last_match_id, core.listings.closed_through))
    for option_class in core.listings.classes.values():
        tape.tell(operator, class_status(option_class, time))
    for account in core.accounts.values():
        pulled = [guard.option_class.name for guard in account.guards.values() if guard.tripped]
        if account.orders or account.blocked or pulled:
            counts = len(account.orders), account.blocked, pulled[:100]
            tape.tell(operator, ParticipantStatus(time, account.name, *counts))


def class_status(option_class: OptionClass, time: int) -> ClassStatus:
    series, strategies = option_class.series, option_class.strategies
    return ClassStatus(
        time,
        option_class.name,
        option_class.phase == HALTED,
        len(series),
        sum([len(each.bids.levels) + len(each.offers.levels) for each in series]),
        len(option_class.definitions),
        sum([len(each.bids.levels) + len(each.offers.levels) for each in strategies]),
        option_class.queues,
    )


def want_snapshot(core: Core, operator: Account, command: TakeSnapshot) -> None:
    core.snapshot_wanted = True


def tell_of_snapshot(core: Core, sender: Account, command: NoteSnapshot) -> None:
    for account in core.accounts.values():
        if "operator" in account.participant.roles and not account.is_system:
            core.tape.tell(account, SnapshotTaken(core.tape.time, command.record, command.error))
