"""An order's life: entry, cancel and replace. A refusal comes before anything changes."""

from typing import Any

from spreadbook.protocol.commands import Replace
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.reports import Replaced
from spreadbook.protocol.terms import Capacity

from ..auctions.complex import auction_or_arrive, end_auctions_before
from ..matching.loops import arrive
from ..protections.screening import (
    check_bounds,
    check_collar,
    check_size,
    collar_rank,
    require_open,
    require_unhalted,
)
from ..protections.selftrade import MODES
from ..state.accounts import Account
from ..state.book import ASKS, DECLINES, Order, sign_of
from ..state.compiling import PyInt
from ..state.core import Core
from ..state.markets import OPEN, Strategy, Written


def new_order(core: Core, account: Account, fields: tuple[Any, ...]) -> None:
    """Takes a `NewOrder` as a tuple. Compiled, that is much quicker than a lookup a field."""
    (
        number,
        order_id,
        instrument,
        side,
        quantity,
        limit,
        tif,
        capacity,
        aon,
        floor,
        stp,
        iso,
        auction,
    ) = fields
    account.claim(order_id)
    written = core.listings.resolve(instrument)
    market, sign = written.market, written.turn(sign_of(side))
    if market.option_class.phase != OPEN:
        require_unhalted(market)
        if limit is None or tif == "ioc" or tif == "fok":
            require_open(market)
    price = sign * collar_rank(market, sign) if limit is None else written.turn(limit)
    order = Order(account, order_id, written, sign, price, quantity)
    order.tif = "ioc" if limit is None and tif != "fok" else tif
    order.aon = aon is True
    if stp is not None:
        order.stp = MODES.index(stp)
    order.iso = iso is True
    if auction is not None:
        order.wants_auction = ASKS if auction is True else DECLINES
    _check_kind(order, limit)
    check_size(account, market, order.open)
    check_sender(order, capacity)
    check_bounds(order, price, core.revision)
    check_collar(market, sign, order.rank)
    order.on_floor = floor is True or _routes_to_floor(written)
    if order.on_floor and (order.tif == "ioc" or order.tif == "fok"):
        raise refuse("not_eligible", "this order would go to the floor, where it has to wait")
    if order.on_floor:
        accept(core, order, number, limit)
        core.send_to_floor(order)
    elif isinstance(market, Strategy):
        end_auctions_before(core, order)
        accept(core, order, number, limit)
        auction_or_arrive(core, order)
    else:
        accept(core, order, number, limit)
        arrive(core, order)


def cancel(core: Core, account: Account, number: int, order_id: PyInt) -> None:
    core.cancel(_changeable(account, order_id), "requested", number)


def replace(core: Core, account: Account, command: Replace) -> None:
    number = command.number
    order = _changeable(account, command.order_id)
    limit, quantity = command.price, command.quantity
    market = order.written.market
    require_unhalted(market)
    market.check_price(limit)
    check_size(account, market, quantity)
    price, size = limit * order.written.flip, quantity - order.filled
    check_bounds(order, price, core.revision)
    if price != order.price:
        check_collar(market, order.sign, order.sign * price)
    if size <= 0:
        core.cancel(order, "requested", number)
        return
    asks_no_more = price == order.price and size <= order.open
    keeps_place = order.on_floor or (asks_no_more and not order.in_auction)
    if order.on_floor:
        order.price, order.open = price, size
        core.floor_changed(order, size)
    elif not keeps_place:
        core.lift(order)
        order.price, order.open = price, size
        end_auctions_before(core, order)
        order.ref = core.tape.next_ref()
    elif size < order.open:
        core.shrink(order, order.open - size)
    report = Replaced(core.tape.time, number, order.id, order.ref, quantity, limit, size)
    core.tape.tell(account, report)
    if not keeps_place:
        auction_or_arrive(core, order)


def check_sender(order: Order, capacity: Capacity) -> None:
    """Check that the order's sender may send it, and in that capacity."""
    account = order.account
    if not account.may_trade:
        account.require("trader", "send orders")
    if capacity != "member":
        order.set_capacity(capacity)
        if order.customer:
            account.require("customer", "mark an order as a customer's")
    account.check_room(len(account.orders))


def require_engine(written: Written) -> None:
    if _routes_to_floor(written):
        raise refuse("not_eligible", f"in this class a {written.name} order trades on the floor")


def admit_strategy(core: Core, account: Account, written: Written) -> None:
    """List a strategy on its first use. This is an entry's last check, and its first change."""
    strategy = written.market
    if not isinstance(strategy, Strategy):
        return
    if core.listings.books_built:
        core.listings.free_unused_books(strategy)
    if strategy.id == 0:
        limit = account.participant.max_new_strategies
        if account.new_strategies >= limit:
            raise refuse("too_many_strategies", f"at most {limit} new strategies a day")
        account.new_strategies += 1
        core.listings.add_strategy(strategy, core.listings.next_id())


def accept(core: Core, order: Order, number: int, limit: int | None) -> None:
    admit_strategy(core, order.account, order.written)
    order.ref = order.ref or core.tape.next_ref()
    order.account.orders[order.id] = order
    core.tape.reports_to(order.account).accepted(core.tape.time, number, order, limit)


def _routes_to_floor(written: Written) -> bool:
    market = written.market
    return isinstance(market, Strategy) and written.name in market.option_class.floor_names


def _check_kind(order: Order, limit: int | None) -> None:
    market = order.written.market
    if isinstance(market, Strategy):
        if limit is None:
            raise refuse("unsupported", "a complex order needs a net limit price")
    elif order.aon:
        raise refuse("unsupported", "all-or-none is for complex orders; fill-or-kill is for any")
    if limit is not None:
        market.check_price(limit)


def _changeable(account: Account, order_id: PyInt) -> Order:
    order = account.orders.get(order_id)
    if order is None:
        raise refuse("unknown_order", f"order {order_id} is not open")
    if order.locked:
        raise refuse("too_late", f"order {order_id} is in a cross or a facilitation")
    return order
