"""Copies the engine's state out and back in. What can be derived, such as triggers, is not kept."""

from spreadbook.protocol.symbols import parse_option

from ..auctions.complex import restore_auction
from ..entry.away import away_prices, change_away
from ..operating.participants import route_copies
from ..procedures.cross import restore_cross
from ..procedures.facilitation import restore_facilitation
from ..procedures.requests import restore_request
from ..resting.derived import publish_derived
from ..resting.settling import settle
from ..state.accounts import Account, TwoSides
from ..state.book import Order
from ..state.core import Core
from ..state.markets import HALTED, OPEN, QUEUING, OptionClass, Series
from ..state.saved import (
    SavedAccount,
    SavedClass,
    SavedEngine,
    SavedGuard,
    SavedProcedure,
)
from ..state.saved_orders import restore_order, save_order


def save(core: Core) -> SavedEngine:
    return SavedEngine(
        core.session,
        core.tape.last_ref,
        core.tape.last_match_id,
        core.listings.last_id,
        core.listings.closed_through,
        [_save_class(option_class) for option_class in core.listings.classes.values()],
        [_save_account(account) for account in core.accounts.values()],
        [procedure.save() for procedure in core.procedures.running()],
        core.revision,
    )


def restore(core: Core, saved: SavedEngine) -> None:
    core.session, core.revision = saved.session, saved.revision
    core.tape.last_ref = saved.last_ref
    core.tape.last_match_id = saved.last_match_id
    core.listings.last_id = saved.last_market_id
    core.listings.closed_through = saved.closed_through
    for saved_class in saved.classes:
        _restore_class(core, saved_class)
    resting: list[Order] = []
    for saved_account in saved.accounts:
        _restore_account(core, saved_account, resting)
    route_copies(core)
    resting.sort(key=lambda order: order.ref)  # which puts each queue back in its order
    for order in resting:
        order.written.market.side(order.sign).add(order)
    for procedure in saved.procedures:
        _restore_procedure(core, procedure)
    # Both are kept oldest first.
    core.procedures.floor_orders = dict(sorted(core.procedures.floor_orders.items()))
    core.procedures.announced = dict(sorted(core.procedures.announced.items()))
    for option_class in core.listings.classes.values():
        core.review_class(option_class)
    settle(core)
    publish_derived(core)
    core.tape.drain()  # the feed has told of all this already
    for each in saved.classes:
        core.listings.classes[each.settings.name].extended_events = each.extended_events


def _save_class(option_class: OptionClass) -> SavedClass:
    return SavedClass(
        option_class.settings,
        [(series.id, series.symbol, series.configured) for series in option_class.series],
        [(each.id, each.legs, each.published) for each in option_class.definitions.values()],
        option_class.phase == HALTED,
        option_class.queues,
        [(each.symbol, each.bid, each.offer) for each in away_prices(option_class)],
        option_class.extended_events,
    )


def _restore_class(core: Core, saved: SavedClass) -> None:
    listings = core.listings
    option_class = listings.classes[saved.settings.name] = OptionClass(saved.settings)
    option_class.phase = HALTED if saved.halted else QUEUING if saved.queues else OPEN
    option_class.queues = saved.queues
    for series_id, symbol, configured in saved.series:
        listings.add_series(option_class, series_id, parse_option(symbol)).configured = configured
    for strategy_id, legs, published in saved.strategies:
        listings.restore_definition(option_class, strategy_id, legs, published)
    for symbol, bid, offer in saved.away:
        change_away(core, symbol, bid, offer)


def _save_account(account: Account) -> SavedAccount:
    return SavedAccount(
        account.participant,
        account.last_number,
        account.last_order_id,
        account.new_strategies,
        [save_order(order) for order in account.orders.values()],
        [(save_order(sides.bid), save_order(sides.offer)) for sides in account.quotes.values()],
        account.blocked,
        [
            SavedGuard(each.option_class.name, each.own_limits, each.tripped, list(each.fills))
            for each in account.guards.values()
        ],
        list(account.forced_rejects),
    )


def _restore_account(core: Core, saved: SavedAccount, resting: list[Order]) -> None:
    account = core.accounts[saved.participant.name] = Account(saved.participant)
    account.last_number, account.last_order_id = saved.last_number, saved.last_order_id
    account.new_strategies = saved.new_strategies
    account.set_blocked(saved.blocked)
    account.forced_rejects = list(saved.forced_rejects)
    for saved_guard in saved.guards:
        guard = account.guard(core.listings.classes[saved_guard.underlying])
        guard.own_limits, guard.tripped = saved_guard.own_limits, saved_guard.tripped
        guard.fills.extend(saved_guard.fills)
        guard.contracts = sum([contracts for _, contracts in saved_guard.fills])
    for saved_order in saved.orders:
        order = account.orders[saved_order.id] = restore_order(core, account, saved_order)
        if saved_order.resting:
            resting.append(order)
        if order.on_floor:
            core.procedures.add_floor_order(order)
    for saved_bid, saved_offer in saved.quotes:
        bid = restore_order(core, account, saved_bid)
        offer = restore_order(core, account, saved_offer)
        series = bid.written.market
        assert isinstance(series, Series)
        bid.guard = offer.guard = account.guard(series.option_class)
        account.quotes[series] = TwoSides(bid, offer)
        resting += [side for side in (bid, offer) if side.open]


def _restore_procedure(core: Core, saved: SavedProcedure) -> None:
    if saved.responses is not None:
        restore_auction(core, saved, saved.responses)
    elif saved.request is None:
        restore_cross(core, saved)
    else:
        request = restore_request(core, saved, saved.request)
        if saved.request.facilitation is not None:
            restore_facilitation(core, request, saved.request.facilitation)
