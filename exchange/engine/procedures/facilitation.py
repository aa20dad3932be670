"""A broker crosses its customer's order with its firm (docs/rules.md, "Facilitation")."""

from typing import Final

from spreadbook.protocol.commands import Facilitate, Join
from spreadbook.protocol.feed import FeedEvent, PriceNamed
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.terms import Role

from ..entry.orders import accept
from ..matching.allocation import by_size, by_size_with_lmm, equally, in_turn
from ..matching.fills import Match
from ..matching.loops import trade
from ..pricing.fair import chosen_prices
from ..pricing.legprices import leg_prices
from ..pricing.quoted import BidOffer, away_market, displayed_book
from ..protections.screening import check_bounds, check_size
from ..state.accounts import Account
from ..state.book import BUY, SELL, Order, Share, side_of, sign_of
from ..state.core import Core
from ..state.markets import OptionClass, Series, Strategy
from ..state.procedures import Procedure
from ..state.saved import SavedFacilitation, SavedProcedure
from ..state.saved_orders import restore_order, save_order
from .requests import Request, announced, crowd_order, ripe_request

ENTITLEMENT: Final = 40  # percent, for the firm and the LMM together
THRESHOLD: Final = 50  # contracts, in the smallest leg


class Facilitation(Procedure):
    """A trade whose price has been named, and whose other side is still open."""

    def __init__(self, request: Request, order: Order, prices: list[int], pro_rata: bool) -> None:
        super().__init__(request.account, request.order_id)
        self.request = request
        self.order = order  # the customer's
        self.leg_prices = prices  # none in a single series
        self.pro_rata = pro_rata  # or else the crowd shares equally
        self.lmm = ""  # if it has earned a share
        self.lmm_owed = 0
        self.joined: dict[Account, int] = {}  # sizes, oldest first

    def on_due(self, core: Core) -> None:
        _allocate_late(core, self)
        self.request.end(core)

    def on_close(self, core: Core) -> None:
        self.on_due(core)

    def on_cancel(self, core: Core, account: Account, role: Role) -> None:
        """The trade has been made, so even its broker's going does not end it."""
        if role == "maker":
            self.request.responses.pop(account, None)
            self.joined.pop(account, None)

    def shown(self, option_class: OptionClass) -> list[FeedEvent]:
        events = self.request.shown(option_class)
        if events:
            order, written = self.order, self.order.written
            side, price = side_of(written.turn(order.sign)), written.turn(order.price)
            events.append(PriceNamed(self.request.ref, side, price, order.open, self.due))
        return events

    def save(self) -> SavedProcedure:
        joined = [(account.name, size) for account, size in self.joined.items()]
        saved = SavedFacilitation(
            save_order(self.order), self.leg_prices, self.pro_rata, self.lmm, self.lmm_owed, joined
        )
        return self.request.save_with(self.due, saved)


def restore_facilitation(core: Core, request: Request, saved: SavedFacilitation) -> None:
    broker = request.account
    # An order that has filled already is no longer among the broker's.
    order = broker.orders.get(saved.order.id) or restore_order(core, broker, saved.order)
    facilitation = Facilitation(request, order, saved.leg_prices, saved.pro_rata)
    facilitation.lmm, facilitation.lmm_owed = saved.lmm, saved.lmm_owed
    facilitation.joined = {core.accounts[name]: size for name, size in saved.joined}
    request.run_as(core, facilitation, request.due)


def facilitate(core: Core, account: Account, command: Facilitate) -> None:
    account.require("broker", "facilitate")
    request = ripe_request(core, account, command.order_id)
    written, take = request.written, command.take
    market = written.market
    if take < 0 or take > ENTITLEMENT:
        raise refuse("bad_quantity", f"the firm takes 0 to {ENTITLEMENT} percent, not {take}")
    market.check_price(command.price)
    if written.stock_elsewhere:
        raise refuse("stock_first", "request a market in the option legs, once the stock is done")
    sign, price = sign_of(command.side) * written.flip, command.price * written.flip
    order = Order(account, request.order_id, written, sign, price, request.quantity)
    order.set_capacity("customer")
    order.locked, order.ref = True, request.ref
    check_bounds(order, price, core.revision)
    facilitation = _name_price(request, order)
    accept(core, order, command.number, command.price)
    for response in request.responses_on(-sign):
        if response.price == price:
            facilitation.joined[response.account] = min(response.open, request.quantity)
    smallest_leg = market.smallest_ratio if isinstance(market, Strategy) else 1
    if order.open * smallest_leg < THRESHOLD:
        trade(core, order)
    else:
        _give_entitlements(core, facilitation, take)
    request.run_as(core, facilitation, core.tape.time + market.option_class.settings.crowd_time)
    core.tape.publish(market.option_class, facilitation.shown(market.option_class)[1])


def join(core: Core, account: Account, command: Join) -> None:
    account.require("maker", "join a facilitation")
    facilitation = announced(core, command.request)
    if isinstance(facilitation, Request):
        raise refuse("too_early", "the price has not been named yet")
    if not isinstance(facilitation, Facilitation):
        raise refuse("unknown_order", f"{command.request} is an auction; respond to it instead")
    request = facilitation.request
    check_size(account, request.written.market, command.quantity)
    facilitation.joined[account] = min(command.quantity, request.quantity)


def _allocate_late(core: Core, facilitation: Facilitation) -> None:
    """Steps 5 and 6: the crowd shares what is left, and the firm fills the rest."""
    order = facilitation.order
    crowd = [
        crowd_order(facilitation.request, account, -order.sign, order.price, size)
        for account, size in facilitation.joined.items()
    ]
    lmm = [each for each in crowd if each.account.name == facilitation.lmm]
    if not facilitation.pro_rata:
        shares = equally(crowd, order.open)
    elif lmm:
        shares = by_size_with_lmm(crowd, order.open, lmm[0], facilitation.lmm_owed)
    else:
        shares = by_size(crowd, order.open)
    _fill(core, facilitation, shares, True)
    _fill(core, facilitation, _firms_share(order, order.open), True)


def _name_price(request: Request, order: Order) -> Facilitation:
    """Step 1, which changes nothing."""
    market, price = order.written.market, order.price
    quoted = _quoted_market(request)
    if not quoted.admit(price):
        raise refuse("outside_market", "the price is outside the quoted market")
    if not displayed_book(market).admit(price):
        raise refuse("outside_market", "the price is outside the book's best bid and offer")
    if not away_market(market).admit(price):
        raise refuse("outside_market", "the price is outside the away market")
    own_side = market.side(order.sign).at(price)
    if own_side is not None and own_side.customer_size:
        raise refuse("customer_priority", "a customer is already in the book at that price")
    prices: list[int] | None = []
    if isinstance(market, Strategy):
        prices = leg_prices(market, order.sign, order.rank, order.rank)
    if prices is None:
        raise refuse("no_leg_prices", "no prices within the legs' markets add up to that net")
    if isinstance(market, Strategy):
        prices = chosen_prices(market, prices)
    touch = quoted.offer if order.sign > 0 else quoted.bid
    return Facilitation(request, order, prices, touch is not None and touch == price)


def _quoted_market(request: Request) -> BidOffer:
    bid, offer = request.best_price(BUY), request.best_price(SELL)
    if bid is not None and offer is not None and bid <= offer:
        return BidOffer(bid, offer)
    return request.book


def _give_entitlements(core: Core, facilitation: Facilitation, take: int) -> None:
    """Step 3, for an order that reaches the threshold."""
    order = facilitation.order
    level = order.written.market.side(-order.sign).at(order.price)
    displayed = [] if level is None else [each for each in level.orders() if not each.aon]
    non_members = [each for each in displayed if each.customer]
    non_members += [each for each in displayed if each.capacity == "bd"]
    _fill(core, facilitation, in_turn(non_members, order.open), False)
    lmm = order.written.market.option_class.lmm
    at_the_price = [account.name for account in facilitation.joined]
    at_the_price += [each.account.name for each in displayed if each.origin == "quote"]
    if lmm is not None and lmm in at_the_price:
        facilitation.lmm = lmm
        facilitation.lmm_owed = order.open * (ENTITLEMENT - take) // 100
    _fill(core, facilitation, _firms_share(order, order.open * take // 100), False)


def _firms_share(order: Order, quantity: int) -> list[Share]:
    firm = Order(order.account, order.id, order.written, -order.sign, order.price, quantity)
    firm.origin = "firm"
    return [Share(firm, quantity)] if quantity else []


def _fill(core: Core, facilitation: Facilitation, shares: list[Share], late: bool) -> None:
    order = facilitation.order
    market = order.written.market
    for share in shares:
        match = Match(core, "floor", late)
        if isinstance(market, Series):
            match.in_series(market, order, share, order.price)
        elif isinstance(market, Strategy):
            match.in_strategy(market, order, share, facilitation.leg_prices)
