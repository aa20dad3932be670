"""What happens when a procedure's time is up."""

from ..matching.loops import settle
from ..state.core import Core
from ..state.procedures import Request, RunningCross
from .cross import send_hidden_side
from .facilitation import allocate_late
from .floor import end_request


def fire_due(core: Core) -> None:
    while (procedure := core.procedures.first_due(core.tape.time)) is not None:
        core.procedures.stop_timer(procedure)
        if isinstance(procedure, Request):
            _finish(core, procedure)
        elif isinstance(procedure, RunningCross):
            send_hidden_side(core, procedure)
        settle(core)


def end_all(core: Core) -> None:
    """For the close. A cross's named side is a day order, and is cancelled with the others."""
    for procedure in core.procedures.running():
        core.procedures.stop_timer(procedure)
        if isinstance(procedure, Request):
            _finish(core, procedure)


def _finish(core: Core, request: Request) -> None:
    if request.facilitation is not None:
        allocate_late(core, request, request.facilitation)
    end_request(core, request)
