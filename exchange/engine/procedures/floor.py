"""What a broker does with a floor order (docs/rules.md, "The floor")."""

from spreadbook.protocol.commands import Release, Work
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.reports import Replaced

from ..auctions.complex import auction_or_arrive, end_auctions_before
from ..entry.orders import require_engine
from ..matching.loops import trade_with_crowd
from ..protections.screening import require_open
from ..state.accounts import Account
from ..state.book import Ladder, Order
from ..state.core import Core
from .requests import ripe_request


def work(core: Core, account: Account, command: Work) -> None:
    account.require("broker", "work an order")
    request = ripe_request(core, account, command.order_id)
    order = _floor_order(core, command.ticket)
    if order.written.market is not request.written.market:
        raise refuse("bad_legs", "the order is not for what the request asked about")
    if order.written.stock_elsewhere and not command.stock_done:
        raise refuse("stock_first", "report that the stock has traded (Rule 6.47, Commentary .04)")
    crowd = Ladder(-order.sign)
    for response in request.responses_on(-order.sign):
        crowd.add(response)
    trade_with_crowd(core, order, crowd)
    crowd.clear()  # its orders and levels refer to each other, and no collector sees them
    request.end(core)


def release(core: Core, account: Account, command: Release) -> None:
    account.require("broker", "release an order")
    order = _floor_order(core, command.ticket)
    require_open(order.written.market)
    require_engine(order.written)
    limit = order.price * order.written.flip
    order.written.market.check_price(limit)  # the tick may have changed while it waited
    core.floor_changed(order, 0)
    order.on_floor = False
    end_auctions_before(core, order)
    order.ref = core.tape.next_ref()
    total = order.filled + order.open
    core.tape.tell(
        order.account, Replaced(core.tape.time, 0, order.id, order.ref, total, limit, order.open)
    )
    auction_or_arrive(core, order)


def _floor_order(core: Core, ticket: int) -> Order:
    order = core.procedures.floor_orders.get(ticket)
    if order is None:
        raise refuse("unknown_order", f"no order on the floor has ticket {ticket}")
    return order
