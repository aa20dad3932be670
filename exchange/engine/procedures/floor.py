"""Requests for a market, and what a broker does with a floor order (rulebook section 8)."""

from spreadbook.protocol.commands import Release, RequestMarket, Respond, Work
from spreadbook.protocol.feed import RequestEnded
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.reports import Replaced, Requested, Responded

from ..entry.orders import admit_strategy, require_engine
from ..entry.quotes import check_two_sides
from ..matching.loops import arrive, trade_with_crowd
from ..protections.screening import check_size, require_open
from ..state.accounts import Account, TwoSides
from ..state.book import BEYOND, BUY, SELL, Ladder, Order
from ..state.core import Core
from ..state.markets import Market, Strategy
from ..state.procedures import Bounds, Request


def request_market(core: Core, account: Account, number: int, command: RequestMarket) -> None:
    account.claim(command.order_id)
    account.require("broker", "request a market")
    written = core.listings.resolve(command.instrument)
    require_open(written.market)
    check_size(account, written.market, command.quantity)
    account.check_room(len(account.requests))
    admit_strategy(core, account, written)
    market, now = written.market, core.tape.time
    request = Request(account, command.order_id, written, command.quantity, leg_market(market))
    request.ref = core.tape.next_ref()
    request.opens_at = now + market.option_class.settings.crowd_time
    request.lapses_at = now + market.option_class.settings.request_life
    open_request(core, request, request.lapses_at)
    core.tape.tell(account, Requested(now, number, request.order_id, request.ref))
    core.tape.publish(market.option_class, request.shown()[0])


def respond(core: Core, account: Account, command: Respond) -> None:
    account.require("maker", "respond to a request")
    request = announced(core, command.request)
    if request.facilitation is not None:
        raise refuse("too_late", "the price has been named; join it instead")
    written = request.written
    require_open(written.market)
    check_two_sides(
        account, written.market, command.bid_size, command.bid, command.offer_size, command.offer
    )
    bid = _response(request, account, BUY, command.bid_size, command.bid)
    offer = _response(request, account, SELL, command.offer_size, command.offer)
    request.responses.pop(account, None)  # a new response goes to the back
    request.responses[account] = TwoSides(bid, offer) if written.flip > 0 else TwoSides(offer, bid)
    bid_size, bid_price = _best_as_written(request, BUY)
    offer_size, offer_price = _best_as_written(request, SELL)
    core.tape.tell(
        request.account,
        Responded(core.tape.time, request.order_id, bid_size, bid_price, offer_size, offer_price),
    )


def work(core: Core, account: Account, command: Work) -> None:
    account.require("broker", "work an order")
    request = ripe_request(core, account, command.order_id)
    order = _floor_order(core, command.ticket)
    if order.written.market is not request.written.market:
        raise refuse("bad_legs", "the order is not for what the request asked about")
    if order.written.has_stock and not command.stock_done:
        raise refuse("stock_first", "report that the stock has traded (Rule 6.47, Commentary .04)")
    crowd = Ladder(-order.sign)
    for response in request.responses_on(-order.sign):
        crowd.add(response)
    trade_with_crowd(core, order, crowd)
    end_request(core, request)


def release(core: Core, account: Account, command: Release) -> None:
    account.require("broker", "release an order")
    order = _floor_order(core, command.ticket)
    require_open(order.written.market)
    require_engine(order.written)
    limit = order.price * order.written.flip
    order.written.market.check_price(limit)  # the tick may have changed while it waited
    core.floor_changed(order, 0)
    order.on_floor = False
    order.ref = core.tape.next_ref()
    total = order.filled + order.open
    core.tape.tell(
        order.account, Replaced(core.tape.time, 0, order.id, order.ref, total, limit, order.open)
    )
    arrive(core, order)


def open_request(core: Core, request: Request, due: int) -> None:
    core.procedures.requests[request.ref] = request
    request.account.requests[request.order_id] = request
    core.procedures.set_timer(request, due)


def end_request(core: Core, request: Request) -> None:
    del core.procedures.requests[request.ref]
    del request.account.requests[request.order_id]
    core.procedures.stop_timer(request)
    core.tape.publish(request.written.market.option_class, RequestEnded(request.ref))


def announced(core: Core, ref: int) -> Request:
    request = core.procedures.requests.get(ref)
    if request is None:
        raise refuse("unknown_order", f"no request {ref} is running")
    return request


def ripe_request(core: Core, account: Account, order_id: int) -> Request:
    """One of the broker's own that it may act on now."""
    request = account.requests.get(order_id)
    if request is None:
        raise refuse("unknown_order", f"request {order_id} has lapsed or been used, or never was")
    if request.facilitation is not None:
        raise refuse("too_late", "this request is being facilitated")
    require_open(request.written.market)
    if core.tape.time < request.opens_at:
        raise refuse("too_early", "the crowd still has time to respond")
    return request


def displayed_book(market: Market) -> Bounds:
    bid, offer = market.bids.best(), market.offers.best()
    return Bounds(None if bid is None else bid.price, None if offer is None else offer.price)


def leg_market(market: Market) -> Bounds:
    """What the single-series books bid and offer for a series or a strategy."""
    if not isinstance(market, Strategy):
        return displayed_book(market)
    to_sell, to_buy = market.sellers.leg_cost(), market.buyers.leg_cost()
    return Bounds(None if to_sell == BEYOND else -to_sell, None if to_buy == BEYOND else to_buy)


def crowd_order(request: Request, account: Account, sign: int, price: int, size: int) -> Order:
    order = Order(account, request.ref, request.written, sign, price, size)
    order.origin = "crowd"
    order.on_floor = True
    return order


def _response(request: Request, account: Account, sign: int, size: int, price: int | None) -> Order:
    flip = request.written.flip
    if price is None:
        return crowd_order(request, account, sign * flip, 0, 0)
    return crowd_order(request, account, sign * flip, price * flip, size)


def _best_as_written(request: Request, written_sign: int) -> tuple[int, int | None]:
    sign = written_sign * request.written.flip
    best = request.best_price(sign)
    if best is None:
        return 0, None
    size = sum([each.open for each in request.responses_on(sign) if each.price == best])
    return size, best * request.written.flip


def _floor_order(core: Core, ticket: int) -> Order:
    order = core.procedures.floor_orders.get(ticket)
    if order is None:
        raise refuse("unknown_order", f"no order on the floor has ticket {ticket}")
    return order
