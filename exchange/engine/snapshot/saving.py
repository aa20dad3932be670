"""Copies the engine's state out and back in. What can be derived, such as triggers, is not kept."""

from spreadbook.protocol.symbols import parse_option

from ..matching.loops import settle
from ..operating.configure import review_class, route_copies
from ..procedures.floor import open_request
from ..state.accounts import Account, TwoSides
from ..state.book import Order
from ..state.core import Core
from ..state.markets import OptionClass, Series, Strategy
from ..state.procedures import Bounds, Facilitation, Procedure, Request, RunningCross
from ..state.saved import (
    SavedAccount,
    SavedClass,
    SavedEngine,
    SavedFacilitation,
    SavedGuard,
    SavedOrder,
    SavedProcedure,
    SavedRequest,
)


def save(core: Core) -> SavedEngine:
    return SavedEngine(
        core.session,
        core.tape.last_ref,
        core.tape.last_match_id,
        core.listings.last_id,
        core.listings.closed_through,
        [_save_class(option_class) for option_class in core.listings.classes.values()],
        [_save_account(account) for account in core.accounts.values()],
        [_save_procedure(procedure) for procedure in core.procedures.running()],
    )


def restore(core: Core, saved: SavedEngine) -> None:
    core.session = saved.session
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
    core.procedures.requests = dict(sorted(core.procedures.requests.items()))
    for option_class in core.listings.classes.values():
        review_class(core, option_class)
    settle(core)


def _save_order(order: Order) -> SavedOrder:
    return SavedOrder(
        order.id,
        order.written.instrument,
        order.sign,
        order.price,
        order.open,
        order.filled,
        order.ref,
        order.tif,
        order.capacity,
        order.origin,
        order.aon,
        order.level is not None,
        order.on_floor,
        order.locked,
        order.stp,
    )


def _restore_order(core: Core, account: Account, saved: SavedOrder) -> Order:
    written = core.listings.resolve(saved.instrument)
    order = Order(account, saved.id, written, saved.sign, saved.price, saved.open)
    order.filled, order.ref, order.tif = saved.filled, saved.ref, saved.tif
    order.set_capacity(saved.capacity)
    order.origin, order.aon = saved.origin, saved.aon
    order.on_floor, order.locked, order.stp = saved.on_floor, saved.locked, saved.stp
    return order


def _save_class(option_class: OptionClass) -> SavedClass:
    return SavedClass(
        option_class.settings,
        [(series.id, series.symbol, series.configured) for series in option_class.series],
        [(each.id, each.legs, each.published) for each in option_class.strategies],
        option_class.halted,
    )


def _restore_class(core: Core, saved: SavedClass) -> None:
    listings = core.listings
    option_class = listings.classes[saved.settings.name] = OptionClass(saved.settings)
    option_class.halted = saved.halted
    for series_id, symbol, configured in saved.series:
        listings.add_series(option_class, series_id, parse_option(symbol)).configured = configured
    for strategy_id, legs, published in saved.strategies:
        strategy = listings.resolve(legs).market
        assert isinstance(strategy, Strategy)
        listings.add_strategy(strategy, strategy_id)
        strategy.published = published


def _save_account(account: Account) -> SavedAccount:
    return SavedAccount(
        account.participant,
        account.last_number,
        account.last_order_id,
        account.new_strategies,
        [_save_order(order) for order in account.orders.values()],
        [(_save_order(sides.bid), _save_order(sides.offer)) for sides in account.quotes.values()],
        account.blocked,
        [
            SavedGuard(each.option_class.name, each.own_limits, each.tripped, list(each.fills))
            for each in account.guards.values()
        ],
    )


def _restore_account(core: Core, saved: SavedAccount, resting: list[Order]) -> None:
    account = core.accounts[saved.participant.name] = Account(saved.participant)
    account.last_number, account.last_order_id = saved.last_number, saved.last_order_id
    account.new_strategies = saved.new_strategies
    account.set_blocked(saved.blocked)
    for saved_guard in saved.guards:
        guard = account.guard(core.listings.classes[saved_guard.underlying])
        guard.own_limits, guard.tripped = saved_guard.own_limits, saved_guard.tripped
        guard.fills.extend(saved_guard.fills)
        guard.contracts = sum([contracts for _, contracts in saved_guard.fills])
    for saved_order in saved.orders:
        order = account.orders[saved_order.id] = _restore_order(core, account, saved_order)
        if saved_order.resting:
            resting.append(order)
        if order.on_floor:
            core.procedures.floor_orders[order.ref] = order
    for saved_bid, saved_offer in saved.quotes:
        bid = _restore_order(core, account, saved_bid)
        offer = _restore_order(core, account, saved_offer)
        series = bid.written.market
        assert isinstance(series, Series)
        bid.guard = offer.guard = account.guard(series.option_class)
        account.quotes[series] = TwoSides(bid, offer)
        resting += [side for side in (bid, offer) if side.open]


def _save_procedure(procedure: Procedure) -> SavedProcedure:
    request = _save_request(procedure) if isinstance(procedure, Request) else None
    return SavedProcedure(procedure.account.name, procedure.order_id, procedure.due, request)


def _restore_procedure(core: Core, saved: SavedProcedure) -> None:
    account = core.accounts[saved.participant]
    if saved.request is None:
        core.procedures.set_timer(RunningCross(account, saved.order_id), saved.due)
    else:
        request = _restore_request(core, account, saved.order_id, saved.request)
        open_request(core, request, saved.due)


def _save_request(request: Request) -> SavedRequest:
    return SavedRequest(
        request.written.instrument,
        request.quantity,
        (request.book.bid, request.book.offer),
        request.ref,
        request.opens_at,
        request.lapses_at,
        [(a.name, _save_order(s.bid), _save_order(s.offer)) for a, s in request.responses.items()],
        None if request.facilitation is None else _save_facilitation(request.facilitation),
    )


def _restore_request(core: Core, broker: Account, order_id: int, saved: SavedRequest) -> Request:
    written = core.listings.resolve(saved.instrument)
    request = Request(
        broker, order_id, written, saved.quantity, Bounds(saved.book[0], saved.book[1])
    )
    request.ref, request.opens_at, request.lapses_at = saved.ref, saved.opens_at, saved.lapses_at
    for name, bid, offer in saved.responses:
        maker = core.accounts[name]
        request.responses[maker] = TwoSides(
            _restore_order(core, maker, bid), _restore_order(core, maker, offer)
        )
    if saved.facilitation is not None:
        request.facilitation = _restore_facilitation(core, broker, saved.facilitation)
    return request


def _save_facilitation(facilitation: Facilitation) -> SavedFacilitation:
    return SavedFacilitation(
        _save_order(facilitation.order),
        facilitation.leg_prices,
        facilitation.pro_rata,
        facilitation.lmm,
        facilitation.lmm_owed,
        [(account.name, size) for account, size in facilitation.joined.items()],
    )


def _restore_facilitation(core: Core, broker: Account, saved: SavedFacilitation) -> Facilitation:
    # An order that has filled already is no longer among the broker's.
    order = broker.orders.get(saved.order.id) or _restore_order(core, broker, saved.order)
    facilitation = Facilitation(order, saved.leg_prices, saved.pro_rata)
    facilitation.lmm, facilitation.lmm_owed = saved.lmm, saved.lmm_owed
    facilitation.joined = {core.accounts[name]: size for name, size in saved.joined}
    return facilitation
