"""Adding and changing participants. One that loses a role loses what the role gave it."""

from spreadbook.protocol.commands import SetParticipant
from spreadbook.protocol.reports import FloorChanged
from spreadbook.protocol.terms import Role

from ..entry.quotes import pull
from ..procedures.timers import cancel_in_all
from ..state.accounts import Account
from ..state.core import Core, floor_order
from ..state.revisions import FIRST_RELEASE


def set_participant(core: Core, sender: Account, command: SetParticipant) -> None:
    participant = command.participant
    account = core.accounts.get(participant.name)
    before = () if account is None else account.participant.roles
    if account is None:
        account = core.accounts[participant.name] = Account(participant)
    account.configure(participant)
    route_copies(core)
    if not account.may_trade:
        _cancel_orders(core, account, False)
    if core.revision > FIRST_RELEASE:
        for role in before:
            if role not in participant.roles:
                _take_back(core, account, role)
    elif "maker" not in participant.roles:
        for sides in account.quotes.values():
            pull(core, sides)
    if "broker" in participant.roles and "broker" not in before:
        for order in core.procedures.floor_orders.values():
            core.tape.tell(account, floor_order(order, core.tape.time))


def route_copies(core: Core) -> None:
    for account in core.accounts.values():
        account.copiers.clear()
    for copier in core.accounts.values():
        for name in dict.fromkeys(copier.participant.copies):
            if name in core.accounts:
                core.accounts[name].copiers.append(copier)


def _take_back(core: Core, account: Account, role: Role) -> None:
    if role == "customer":
        _cancel_orders(core, account, True)
    elif role == "maker":
        core.pull_quotes(account, "removed", None, 0)
        cancel_in_all(core, account, role)
    elif role == "broker":
        cancel_in_all(core, account, role)
        for order in core.procedures.floor_orders.values():
            price = order.written.turn(order.price)
            core.tape.tell(account, FloorChanged(core.tape.time, order.ref, 0, price))


def _cancel_orders(core: Core, account: Account, only_customers: bool) -> None:
    for order in list(account.orders.values()):
        if not order.facilitated and (order.customer or not only_customers):
            core.cancel(order, "removed")
