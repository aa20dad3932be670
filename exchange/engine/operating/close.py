"""The close (docs/rules.md, "The close"). Only this expires a series, never the wall clock."""

from datetime import date

from spreadbook.protocol.commands import CloseDay
from spreadbook.protocol.feed import DayClosed, SeriesDelisted, StrategyDropped
from spreadbook.protocol.reasons import quoted, refuse

from ..entry.away import away_prices, change_away
from ..entry.quotes import pull
from ..procedures.timers import close_all
from ..resting.derived import publish_derived
from ..state.accounts import Account
from ..state.book import Order
from ..state.core import Core
from ..state.markets import Market, OptionClass, Series, Strategy


def close_day(core: Core, sender: Account, command: CloseDay) -> None:
    day = _read_day(command.day)
    core.just_closed = True
    close_all(core)
    for account in core.accounts.values():
        for order in list(account.orders.values()):
            _close_order(core, order, day)
        for sides in account.quotes.values():
            pull(core, sides)
        account.quotes.clear()
        account.new_strategies = 0
        for guard in account.guards.values():
            guard.reset()
    for option_class in core.listings.classes.values():
        for away in away_prices(option_class):
            change_away(core, away.symbol, None, None)
        publish_derived(core)  # while the feed still has the series that expire
        _delist(core, option_class, day)
        core.tape.publish(option_class, DayClosed(option_class.name, day.isoformat()))
    core.listings.closed_through = max(core.listings.closed_through, day.isoformat())


def _read_day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise refuse("bad_setting", f"{quoted(text)} is not a date such as 2026-07-17") from None


def _close_order(core: Core, order: Order, day: date) -> None:
    if order.tif != "gtc":
        core.cancel(order, "close")
    elif _expired(order.written.market, day):
        core.cancel(order, "expired")


def _expired(market: Market, day: date) -> bool:
    if isinstance(market, Strategy):
        return _expired(market.series[0], day)  # the legs are in order of expiry
    return isinstance(market, Series) and market.option.expiry <= day


def _delist(core: Core, option_class: OptionClass, day: date) -> None:
    """Drop expired series, and the strategies that no order needs, so that neither piles up."""
    for definition in core.listings.drop_unused_strategies(option_class):
        if definition.published:
            core.tape.publish_strategy(
                option_class, definition.has_stock, StrategyDropped(definition.id)
            )
    expired = [series for series in option_class.series if _expired(series, day)]
    for series in expired:
        core.tape.publish(option_class, SeriesDelisted(series.id))
    core.listings.drop_series(option_class, set(expired))
