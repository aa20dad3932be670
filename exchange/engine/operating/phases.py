"""Moving a class between open, halted and queuing."""

from spreadbook.protocol.commands import Halt, OpenClass, QueueClass, Resume
from spreadbook.protocol.feed import QueueStatus, TradingStatus

from ..auctions.opening import open_markets
from ..procedures.timers import halt_all
from ..protections.screening import require_unhalted
from ..state.accounts import Account
from ..state.core import Core
from ..state.markets import HALTED, OPEN, QUEUING, OptionClass


def halt(core: Core, sender: Account, command: Halt) -> None:
    option_class = core.listings.find_class(command.underlying)
    _enter_phase(core, option_class, HALTED)


def resume(core: Core, sender: Account, command: Resume) -> None:
    option_class = core.listings.find_class(command.underlying)
    _enter_phase(core, option_class, QUEUING if option_class.queues else OPEN)


def queue(core: Core, sender: Account, command: QueueClass) -> None:
    option_class = core.listings.find_class(command.underlying)
    _set_queues(core, option_class, True)
    _enter_phase(core, option_class, QUEUING)


def open_class(core: Core, sender: Account, command: OpenClass) -> None:
    option_class = core.listings.find_class(command.underlying)
    require_unhalted(option_class.stock)
    if option_class.queues:
        _set_queues(core, option_class, False)
        open_markets(core, option_class)
        _enter_phase(core, option_class, OPEN)


def _set_queues(core: Core, option_class: OptionClass, queues: bool) -> None:
    if option_class.queues != queues:
        option_class.queues = queues
        core.tape.publish_extended(option_class, QueueStatus(option_class.name, queues))


def _enter_phase(core: Core, option_class: OptionClass, phase: int) -> None:
    before, option_class.phase = option_class.phase, phase
    if before == phase:
        return
    if HALTED in (before, phase):
        core.tape.publish(option_class, TradingStatus(option_class.name, phase == HALTED))
    if before == OPEN:
        halt_all(core, option_class)
    core.review_class(option_class)
