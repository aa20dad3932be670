"""Other exchanges' best prices, and the stock's (docs/rules.md, "Away markets")."""

from typing import Final

from spreadbook.protocol.commands import AwayEntry, SetAway
from spreadbook.protocol.feed import AwayChanged
from spreadbook.protocol.limits import MAX_PRICE, MAX_QUOTE_ENTRIES
from spreadbook.protocol.prices import DOLLAR, format_price
from spreadbook.protocol.reasons import Refusal, refuse
from spreadbook.protocol.reports import EntryRejected

from ..state.accounts import Account
from ..state.book import NO_AWAY, Ladder, Level
from ..state.core import Core
from ..state.markets import OptionClass, Series

_PENNY: Final = DOLLAR // 100


def set_away(core: Core, account: Account, command: SetAway) -> None:
    if "operator" not in account.participant.roles:
        account.require("data", "state away prices")
    if len(command.entries) > MAX_QUOTE_ENTRIES:
        raise refuse("too_many_entries", f"a message holds at most {MAX_QUOTE_ENTRIES} series")
    for entry in command.entries:
        try:
            _set_entry(core, entry)
        except Refusal as refusal:
            time, symbol = core.tape.time, entry.symbol[:64]
            report = EntryRejected(time, command.number, symbol, refusal.reason, refusal.text)
            core.tape.reject(account, report)


def away_prices(option_class: OptionClass) -> list[AwayChanged]:
    return [
        AwayChanged(series.symbol, series.bids.away_price(), series.offers.away_price())
        for series in [option_class.stock, *option_class.series]
        if series.bids.away != NO_AWAY or series.offers.away != NO_AWAY
    ]


def change_away(core: Core, symbol: str, bid: int | None, offer: int | None) -> None:
    series = _series_or_stock(core, symbol)
    if bid == series.bids.away_price() and offer == series.offers.away_price():
        return
    series.bids.away = NO_AWAY if bid is None else bid
    series.offers.away = NO_AWAY if offer is None else -offer
    if series is series.option_class.stock:
        _show_as_book(series.bids, bid)
        _show_as_book(series.offers, offer)
        core.watcher.leg_changed(series)
    else:
        core.series_changed(series)
    core.tape.publish_extended(series.option_class, AwayChanged(series.symbol, bid, offer))


def _set_entry(core: Core, entry: AwayEntry) -> None:
    _series_or_stock(core, entry.symbol)
    for price in entry.bid, entry.offer:
        if price is not None and not 0 < price <= MAX_PRICE:
            shown = format_price(price)
            raise refuse("bad_price", f"a price is above 0 and at most 1000000, not {shown}")
        if price is not None and price % _PENNY:
            raise refuse("bad_tick", f"{format_price(price)} is not a multiple of 0.01")
    change_away(core, entry.symbol, entry.bid, entry.offer)


def _series_or_stock(core: Core, symbol: str) -> Series:
    option_class = core.listings.classes.get(symbol)
    return core.listings.find_series(symbol) if option_class is None else option_class.stock


def _show_as_book(ladder: Ladder, price: int | None) -> None:
    """The stock's away price is its best price, so leg markets need no case of their own for it."""
    ladder.top = None
    if price is not None:
        ladder.top = Level(price, ladder.sign * price)
        ladder.top.size = 1
