"""Commands that set the venue up: classes and series."""

from spreadbook.protocol.commands import ListSeries, NameSession, Revise, SetClass
from spreadbook.protocol.feed import ClassDefined, SeriesListed
from spreadbook.protocol.limits import MAX_CLASSES, MAX_PRICE
from spreadbook.protocol.naming import NAMES
from spreadbook.protocol.reasons import Refusal, quoted, refuse
from spreadbook.protocol.settings import LEG_PRICES, MAX_DURATION, RULE_SETS, ClassSettings
from spreadbook.protocol.strategy import read_series
from spreadbook.protocol.symbols import ROOT

from ..auctions.complex import Auction
from ..procedures.facilitation import Facilitation
from ..procedures.requests import Request
from ..state.accounts import Account
from ..state.core import Core
from ..state.markets import OptionClass
from ..state.revisions import FIRST_RELEASE


def set_class(core: Core, sender: Account, command: SetClass) -> None:
    settings = command.settings
    _check_settings(settings, core.revision)
    option_class = core.listings.classes.get(settings.name)
    if option_class is None:
        if len(core.listings.classes) >= MAX_CLASSES:
            raise refuse("bad_setting", f"a venue lists at most {MAX_CLASSES} classes")
        option_class = core.listings.classes[settings.name] = OptionClass(settings)
    else:
        _reconfigure(core, option_class, settings)
        core.review_class(option_class)
    core.tape.publish(option_class, ClassDefined.of(settings))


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


def _check_settings(settings: ClassSettings, revision: int) -> None:
    names, rule_sets = list(NAMES), list(RULE_SETS)
    if revision == FIRST_RELEASE:
        names, rule_sets = names[: names.index("custom") + 1], ["arca-2008", "pcx-2005"]
    steps = [*settings.tick, 1 if settings.leg_tick is None else settings.leg_tick]
    times = [
        settings.crowd_time,
        settings.request_life,
        settings.cross_time or 0,
        settings.maker_window,
        settings.auction_time or 0,
    ]
    amounts = [settings.price_check or 0, *(settings.collar or (0, 0))]
    if not ROOT.fullmatch(settings.name):
        raise refuse("bad_setting", f"{quoted(settings.name)} is not a class name")
    if settings.rules not in rule_sets:
        raise refuse("bad_setting", f"there is no rule set {quoted(settings.rules)}")
    if min(steps) < 1 or max(steps) > MAX_PRICE:
        raise refuse("bad_setting", "a tick is above 0 and at most a million dollars")
    if min(times) < 0 or max(times) > MAX_DURATION:
        raise refuse("bad_setting", "a time is from 0 to a year")
    if min(amounts) < 0 or max(amounts) > MAX_PRICE:
        raise refuse("bad_setting", "an allowance or a collar is from 0 to a million dollars")
    if min(settings.maker_contracts, settings.maker_trades) < 0:
        raise refuse("bad_setting", "a maker's limits are 0 or more")
    if not set(settings.floor) <= set(names):
        raise refuse("bad_setting", f"floor takes these names: {', '.join(names)}")
    if settings.leg_prices is not None and settings.leg_prices not in LEG_PRICES:
        raise refuse("bad_setting", "leg-prices is first or fair")


def _reconfigure(core: Core, option_class: OptionClass, settings: ClassSettings) -> None:
    if settings.in_force().trades_stock != option_class.trades_stock:
        _require_no_stock_legs(core, option_class)
        core.listings.forget_spellings()  # those with a stock leg will name another book
    before = option_class.settings
    option_class.configure(settings)
    try:
        for market in [*option_class.series, *option_class.strategies]:
            for level in market.bids.levels + market.offers.levels:
                market.check_price(level.price)
        for each in core.procedures.announced.values():
            if isinstance(each, Auction) and each.strategy.option_class is option_class:
                each.strategy.check_price(each.order.price)
    except Refusal as refusal:
        option_class.configure(before)
        raise refuse(
            "bad_setting",
            f"{settings.name} has resting orders off the new ticks ({refusal.text}); "
            "cancel them or close the day first",
        ) from None


def _require_no_stock_legs(core: Core, option_class: OptionClass) -> None:
    off_book = [order.written for order in core.procedures.floor_orders.values()]
    for each in core.procedures.announced.values():
        request = each.request if isinstance(each, Facilitation) else each
        off_book += [request.written] if isinstance(request, Request) else []
    elsewhere = [w for w in off_book if w.stock_elsewhere and w.market.option_class is option_class]
    if elsewhere or any(each.has_stock and each.is_in_use() for each in option_class.strategies):
        raise refuse(
            "bad_setting",
            f"{option_class.name} has open orders with a stock leg; cancel them first",
        )
