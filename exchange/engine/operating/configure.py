"""Commands that set the venue up: classes and series."""

from spreadbook.protocol.commands import ListSeries, NameSession, Revise, SetClass
from spreadbook.protocol.feed import ClassDefined, SeriesListed
from spreadbook.protocol.limits import MAX_CLASSES, MAX_PRICE
from spreadbook.protocol.naming import NAMES
from spreadbook.protocol.reasons import Refusal, quoted, refuse
from spreadbook.protocol.settings import MAX_DURATION, RULE_SETS, ClassSettings
from spreadbook.protocol.strategy import read_series
from spreadbook.protocol.symbols import ROOT

from ..state.accounts import Account
from ..state.core import Core
from ..state.markets import OptionClass


def set_class(core: Core, sender: Account, command: SetClass) -> None:
    settings = command.settings
    _check_settings(settings)
    option_class = core.listings.classes.get(settings.name)
    if option_class is None:
        if len(core.listings.classes) >= MAX_CLASSES:
            raise refuse("bad_setting", f"a venue lists at most {MAX_CLASSES} classes")
        option_class = core.listings.classes[settings.name] = OptionClass(settings)
    else:
        _reconfigure(option_class, settings)
        review_class(core, option_class)
    core.tape.publish(option_class, ClassDefined(option_class.public_settings))


def review_class(core: Core, option_class: OptionClass) -> None:
    for strategy in option_class.strategies:
        core.watcher.review(strategy.buyers)
        core.watcher.review(strategy.sellers)


def list_series(core: Core, account: Account, command: ListSeries) -> None:
    """List all of the symbols or none. One that is listed already is left as it is."""
    listings = core.listings
    option_class = listings.find_class(command.underlying)
    options = [read_series(symbol) for symbol in command.symbols]
    for option in options:
        series = listings.listed(option.symbol)
        if series is not None and series.option_class is not option_class:
            raise refuse("bad_setting", f"{option.symbol} is in class {series.option_class.name}")
        if option.expiry.isoformat() <= listings.closed_through:
            raise refuse(
                "unknown_series",
                f"{option.symbol} has expired, as {listings.closed_through} is closed",
            )
    for option in options:
        if listings.listed(option.symbol) is None:
            series = listings.add_series(option_class, listings.next_id(), option)
            series.configured = account.is_system
            event = SeriesListed(series.id, series.symbol, option_class.name)
            core.tape.publish(option_class, event)


def name_session(core: Core, sender: Account, command: NameSession) -> None:
    core.session = command.session


def revise(core: Core, sender: Account, command: Revise) -> None:
    core.revision = command.revision


def _check_settings(settings: ClassSettings) -> None:
    steps = [*settings.tick, 1 if settings.leg_tick is None else settings.leg_tick]
    times = [
        settings.crowd_time,
        settings.request_life,
        settings.cross_time or 0,
        settings.maker_window,
    ]
    amounts = [settings.price_check or 0, *(settings.collar or (0, 0))]
    if not ROOT.fullmatch(settings.name):
        raise refuse("bad_setting", f"{quoted(settings.name)} is not a class name")
    if settings.rules not in RULE_SETS:
        raise refuse("bad_setting", f"there is no rule set {quoted(settings.rules)}")
    if min(steps) < 1 or max(steps) > MAX_PRICE:
        raise refuse("bad_setting", "a tick is above 0 and at most a million dollars")
    if min(times) < 0 or max(times) > MAX_DURATION:
        raise refuse("bad_setting", "a time is from 0 to a year")
    if min(amounts) < 0 or max(amounts) > MAX_PRICE:
        raise refuse("bad_setting", "an allowance or a collar is from 0 to a million dollars")
    if min(settings.maker_contracts, settings.maker_trades) < 0:
        raise refuse("bad_setting", "a maker's limits are 0 or more")
    if not set(settings.floor) <= set(NAMES):
        raise refuse("bad_setting", f"floor takes these names: {', '.join(NAMES)}")


def _reconfigure(option_class: OptionClass, settings: ClassSettings) -> None:
    before = option_class.settings
    option_class.configure(settings)
    try:
        for market in [*option_class.series, *option_class.strategies]:
            for level in market.bids.levels + market.offers.levels:
                market.check_price(level.price)
    except Refusal as refusal:
        option_class.configure(before)
        raise refuse(
            "bad_setting",
            f"{settings.name} has resting orders off the new ticks ({refusal.text}); "
            "cancel them or close the day first",
        ) from None
