"""Market makers' quotes (docs/rules.md, "One series")."""

from spreadbook.protocol.commands import Quote, QuoteEntry
from spreadbook.protocol.limits import MAX_QUOTE_ENTRIES
from spreadbook.protocol.reasons import Refusal, refuse
from spreadbook.protocol.reports import EntryRejected

from ..matching.loops import arrive
from ..protections.screening import check_collar, check_two_sides, require_unhalted
from ..state.accounts import Account, TwoSides
from ..state.book import BUY, SELL, Order
from ..state.core import Core
from ..state.guards import Guard
from ..state.markets import Series


def quote(core: Core, account: Account, command: Quote) -> None:
    account.require("maker", "quote")
    entries = command.entries
    if len(entries) > MAX_QUOTE_ENTRIES:
        raise refuse("too_many_entries", f"a quote holds at most {MAX_QUOTE_ENTRIES} series")
    for entry in entries:
        try:
            _quote_series(core, account, entry)
        except Refusal as refusal:
            symbol = entry.symbol[:64]
            report = EntryRejected(
                core.tape.time, command.number, symbol, refusal.reason, refusal.text
            )
            core.tape.reject(account, report)
        core.enforce_protection()


def pull(core: Core, sides: TwoSides) -> None:
    _make_way(core, sides.bid, 0, None)
    _make_way(core, sides.offer, 0, None)


def sides_of(core: Core, account: Account, series: Series) -> TwoSides:
    sides = account.quotes.get(series)
    if sides is None:
        written = core.listings.resolve(series.symbol)
        bid, offer = Order(account, 0, written, BUY, 0, 0), Order(account, 0, written, SELL, 0, 0)
        bid.origin = offer.origin = "quote"
        bid.guard = offer.guard = account.guard(series.option_class)
        sides = account.quotes[series] = TwoSides(bid, offer)
    return sides


def _quote_series(core: Core, account: Account, entry: QuoteEntry) -> None:
    series = core.listings.find_series(entry.symbol)
    sides = sides_of(core, account, series)
    bid_size, bid, offer_size, offer = entry.bid_size, entry.bid, entry.offer_size, entry.offer
    try:
        if bid is not None or offer is not None:  # or else it is a cancel, which always works
            require_unhalted(series)
            _require_reset(sides.bid.guard)
        check_two_sides(account, series, bid_size, bid, offer_size, offer)
        # Both old sides make way first, so a quote that moves never trades with its old self.
        _make_way(core, sides.bid, bid_size, bid)
        _make_way(core, sides.offer, offer_size, offer)
        if bid is not None:
            check_collar(series, BUY, bid)
        if offer is not None:
            check_collar(series, SELL, -offer)
    except Refusal:
        pull(core, sides)
        raise
    _enter(core, sides.bid, bid_size, bid)
    _enter(core, sides.offer, offer_size, offer)


def _require_reset(guard: Guard | None) -> None:
    if guard is not None and guard.tripped:
        name = guard.option_class.name
        raise refuse(
            "protection", f"your protection in {name} has tripped; reset it to quote again"
        )


def _make_way(core: Core, side: Order, size: int, price: int | None) -> None:
    kept = size if price is not None and price == side.price and size <= side.open else 0
    if kept < side.open:
        core.shrink(side, side.open - kept)


def _enter(core: Core, side: Order, size: int, price: int | None) -> None:
    if price is not None and side.open == 0:
        side.price, side.open, side.filled, side.ref = price, size, 0, core.tape.next_ref()
        arrive(core, side)
