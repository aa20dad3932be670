"""The complex order auction (docs/rules.md, "The complex order auction")."""

from spreadbook.protocol.commands import Respond
from spreadbook.protocol.feed import AuctionEnded, AuctionStarted, FeedEvent
from spreadbook.protocol.terms import Role

from ..matching.loops import arrive, trade
from ..matching.planning import would_trade
from ..protections.screening import check_two_sides
from ..state.accounts import Account
from ..state.book import ASKS, BUY, DECLINES, Order, side_of
from ..state.core import Core
from ..state.guards import Guard
from ..state.markets import OPEN, OptionClass, Strategy
from ..state.procedures import Procedure
from ..state.saved import SavedOrder, SavedProcedure
from ..state.saved_orders import restore_order, save_order


class Auction(Procedure):
    """Its order is in no book meanwhile, and the feed names the auction by that order's ref."""

    def __init__(self, strategy: Strategy, order: Order) -> None:
        super().__init__(order.account, order.id)
        self.strategy = strategy
        self.order = order
        self.responses: dict[Account, Order] = {}  # oldest first

    def start(self, core: Core, due: int) -> None:
        self.order.in_auction = True
        self.strategy.auctions.append(self)
        self.strategy.auctions.sort(key=_ref_of)
        self.strategy.uses_off_book += 1
        core.procedures.announced[self.order.ref] = self
        core.procedures.set_timer(self, due)
        core.legging.strategy_changed(self.strategy)

    def respond(self, core: Core, maker: Account, command: Respond) -> None:
        bid, offer, written = command.bid, command.offer, self.order.written
        check_two_sides(maker, self.strategy, command.bid_size, bid, command.offer_size, offer)
        buys = written.turn(self.order.sign) == BUY
        size, price = (command.offer_size, offer) if buys else (command.bid_size, bid)
        self.responses.pop(maker, None)
        if price is not None:
            sign, price = -self.order.sign, written.turn(price)
            response = Order(maker, self.order.ref, written, sign, price, size)
            response.origin, response.on_floor, response.ref = "crowd", True, core.tape.next_ref()
            self.add_response(response)

    def add_response(self, response: Order) -> None:
        response.guard = response.account.guard(self.strategy.option_class)
        self.responses[response.account] = response

    def on_due(self, core: Core) -> None:
        self.on_order_gone(core)
        opposite = self.strategy.side(-self.order.sign)
        own_side = self.strategy.side(self.order.sign).best()
        for response in self.responses.values():
            response.open = min(response.open, self.order.open)
            if own_side is not None and response.rank + own_side.rank > 0:
                response.price = own_side.price
            opposite.add(response).move_up_by_time(response)
        trade(core, self.order)
        for response in self.responses.values():
            assert response.level is not None
            opposite.remove(response, response.level)
        self._rest_what_is_left(core)
        core.review(self.strategy)

    def on_halt(self, core: Core, option_class: OptionClass) -> None:
        if option_class is self.strategy.option_class:
            self.on_close(core)

    def on_close(self, core: Core) -> None:
        """With no trade. They enter the book oldest first, whichever was due first."""
        if not self.order.in_auction:
            return
        for each in list(core.procedures.announced.values()):
            if (
                isinstance(each, Auction)
                and each.strategy.option_class is self.strategy.option_class
            ):
                each.on_order_gone(core)
                each._rest_what_is_left(core)

    def on_cancel(self, core: Core, account: Account, role: Role) -> None:
        if role == "maker":
            self.responses.pop(account, None)

    def on_trip(self, guard: Guard) -> None:
        if guard.option_class is self.strategy.option_class:
            self.responses.pop(guard.account, None)

    def on_order_gone(self, core: Core) -> None:
        self.order.in_auction = False
        self.strategy.auctions.remove(self)
        self.strategy.uses_off_book -= 1
        del core.procedures.announced[self.order.ref]
        core.procedures.stop_timer(self)
        core.legging.strategy_changed(self.strategy)
        core.tape.publish_extended(self.strategy.option_class, AuctionEnded(self.order.ref))

    def shown(self, option_class: OptionClass) -> list[FeedEvent]:
        if option_class is not self.strategy.option_class:
            return []
        order, written = self.order, self.order.written
        return [
            AuctionStarted(
                order.ref,
                option_class.name,
                written.instrument,
                side_of(written.turn(order.sign)),
                order.open,
                written.turn(order.price),
                order.customer,
                self.due,
            )
        ]

    def save(self) -> SavedProcedure:
        responses = [(maker.name, save_order(each)) for maker, each in self.responses.items()]
        return SavedProcedure(self.account.name, self.order_id, self.due, None, responses)

    def _rest_what_is_left(self, core: Core) -> None:
        if self.order.open and self.order.tif == "ioc":
            core.cancel(self.order, "unfilled")
        elif self.order.open:
            self.order.ref = core.tape.next_ref()
            core.rest(self.order)


def restore_auction(
    core: Core, saved: SavedProcedure, responses: list[tuple[str, SavedOrder]]
) -> None:
    order = core.accounts[saved.participant].orders[saved.order_id]
    strategy = order.written.market
    assert isinstance(strategy, Strategy)
    auction = Auction(strategy, order)
    for name, response in responses:
        auction.add_response(restore_order(core, core.accounts[name], response))
    auction.start(core, saved.due)


def end_auctions_before(core: Core, order: Order) -> None:
    """End those that an order which is about to arrive would trade past, or stand level with.

    Call it before the order gets its ref, so that it queues behind what they leave.
    """
    while end_one_auction_before(core, order):
        pass


def end_one_auction_before(core: Core, order: Order) -> bool:
    strategy = order.written.market
    if not isinstance(strategy, Strategy) or not strategy.auctions:
        return False
    trades = would_trade(strategy, order)
    for auction in strategy.auctions:
        assert isinstance(auction, Auction)
        if trades or (auction.order.sign == order.sign and auction.order.rank <= order.rank):
            auction.on_due(core)
            core.enforce_protection()
            return True
    return False


def auction_or_arrive(core: Core, order: Order) -> None:
    strategy = order.written.market
    if isinstance(strategy, Strategy) and _starts_auction(strategy, order):
        option_class, auction = strategy.option_class, Auction(strategy, order)
        auction.start(core, core.tape.time + option_class.auction_time)
        core.tape.publish_extended(option_class, auction.shown(option_class)[0])
    else:
        arrive(core, order)


def _starts_auction(strategy: Strategy, order: Order) -> bool:
    option_class = strategy.option_class
    if not option_class.auction_time or option_class.phase != OPEN:
        return False
    if order.aon or order.tif == "fok" or order.wants_auction == DECLINES:
        return False
    if order.tif == "ioc" and order.wants_auction != ASKS:
        return False
    best = strategy.side(order.sign).best()
    if best is not None and best.rank >= order.rank:
        return False
    for running in strategy.auctions:
        if isinstance(running, Auction) and running.order.sign == order.sign:
            return False
    return order.rank >= -strategy.watch(-order.sign).leg_cost()


def _ref_of(auction: Procedure) -> int:
    assert isinstance(auction, Auction)
    return auction.order.ref
