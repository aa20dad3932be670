"""Runs resting complex orders until none can trade (docs/rules.md, "Resting orders")."""

from ..matching.loops import trade
from ..state.core import Core
from ..state.markets import OPEN
from .readiness import first_that_would_trade


def settle(core: Core) -> None:
    """The oldest order that would trade if it arrived now goes first, and so on."""
    watcher = core.watcher
    while watcher.stirred:
        core.enforce_protection()
        watch = watcher.next_turn()
        if watch is None:
            return
        order = watch.ready
        if order is not None:
            watch.ready = None
            if watch.strategy.auctions:  # no order in its strategy may trade past one
                watch.strategy.auctions[0].on_due(core)
            else:
                trade(core, order)
        elif watch.strategy.option_class.phase == OPEN and watcher.stays_awake(watch):
            order = first_that_would_trade(watch)
            if order is not None:
                watcher.found_ready(watch, order)
