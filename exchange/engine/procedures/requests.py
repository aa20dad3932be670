"""A broker's request for a market, and the crowd's responses (docs/rules.md, "The floor")."""

from spreadbook.protocol.commands import RequestMarket, Respond
from spreadbook.protocol.feed import FeedEvent, MarketRequested, RequestEnded
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.reports import Requested, Responded
from spreadbook.protocol.terms import Role

from ..auctions.complex import Auction
from ..entry.orders import admit_strategy
from ..pricing.quoted import BidOffer, leg_market
from ..protections.screening import check_size, check_two_sides, require_open, require_unhalted
from ..state.accounts import Account, TwoSides
from ..state.book import BUY, SELL, Order
from ..state.core import Core
from ..state.markets import OptionClass, Written
from ..state.procedures import Procedure
from ..state.saved import SavedFacilitation, SavedProcedure, SavedRequest
from ..state.saved_orders import restore_order, save_order


class Request(Procedure):
    def __init__(
        self, account: Account, order_id: int, written: Written, quantity: int, book: BidOffer
    ) -> None:
        super().__init__(account, order_id)
        self.written = written
        self.quantity = quantity
        self.book = book  # as it stood when the request was made
        self.ref = 0
        self.opens_at = 0
        self.lapses_at = 0
        self.responses: dict[Account, TwoSides] = {}  # oldest first

    def responses_on(self, sign: int) -> list[Order]:
        sides = [each.bid if sign > 0 else each.offer for each in self.responses.values()]
        return [side for side in sides if side.open]

    def best_price(self, sign: int) -> int | None:
        ranks = [response.rank for response in self.responses_on(sign)]
        return sign * max(ranks) if ranks else None

    def start(self, core: Core, due: int) -> None:
        self.written.market.uses_off_book += 1
        self.run_as(core, self, due)

    def run_as(self, core: Core, procedure: Procedure, due: int) -> None:
        """Run under this request's names: itself at first, and then perhaps its facilitation."""
        core.procedures.announced[self.ref] = procedure
        self.account.requests[self.order_id] = procedure
        core.procedures.stop_timer(self)
        core.procedures.set_timer(procedure, due)

    def end(self, core: Core) -> None:
        self.written.market.uses_off_book -= 1
        del core.procedures.announced[self.ref]
        del self.account.requests[self.order_id]
        core.procedures.stop_timer(self)
        core.tape.publish(self.written.market.option_class, RequestEnded(self.ref))

    def on_due(self, core: Core) -> None:
        self.end(core)

    def on_close(self, core: Core) -> None:
        self.end(core)

    def on_cancel(self, core: Core, account: Account, role: Role) -> None:
        if role == "maker":
            self.responses.pop(account, None)
        elif account is self.account:
            self.end(core)

    def shown(self, option_class: OptionClass) -> list[FeedEvent]:
        if option_class is not self.written.market.option_class:
            return []
        terms = self.written.instrument, self.quantity, self.lapses_at
        return [MarketRequested(self.ref, option_class.name, *terms)]

    def save(self) -> SavedProcedure:
        return self.save_with(self.due, None)

    def save_with(self, due: int, facilitation: SavedFacilitation | None) -> SavedProcedure:
        responses = [
            (maker.name, save_order(sides.bid), save_order(sides.offer))
            for maker, sides in self.responses.items()
        ]
        request = SavedRequest(
            self.written.instrument,
            self.quantity,
            (self.book.bid, self.book.offer),
            self.ref,
            self.opens_at,
            self.lapses_at,
            responses,
            facilitation,
        )
        return SavedProcedure(self.account.name, self.order_id, due, request)


def restore_request(core: Core, procedure: SavedProcedure, saved: SavedRequest) -> Request:
    broker, written = core.accounts[procedure.participant], core.listings.resolve(saved.instrument)
    book = BidOffer(saved.book[0], saved.book[1])
    request = Request(broker, procedure.order_id, written, saved.quantity, book)
    request.ref, request.opens_at, request.lapses_at = saved.ref, saved.opens_at, saved.lapses_at
    for name, bid, offer in saved.responses:
        maker = core.accounts[name]
        request.responses[maker] = TwoSides(
            restore_order(core, maker, bid), restore_order(core, maker, offer)
        )
    request.start(core, procedure.due)
    return request


def request_market(core: Core, account: Account, command: RequestMarket) -> None:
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
    request.start(core, request.lapses_at)
    core.tape.tell(account, Requested(now, command.number, request.order_id, request.ref))
    core.tape.publish(market.option_class, request.shown(market.option_class)[0])


def _runs_auctions(core: Core) -> bool:
    return any(each.auction_time for each in core.listings.classes.values())


def respond(core: Core, account: Account, command: Respond) -> None:
    if command.request not in core.procedures.announced and _runs_auctions(core):
        announced(core, command.request)  # which refuses it, before the sender's rights are judged
    account.require("maker", "respond to a request")
    request = announced(core, command.request)
    if isinstance(request, Auction):
        request.respond(core, account, command)
        return
    if not isinstance(request, Request):
        raise refuse("too_late", "the price has been named; join it instead")
    written = request.written
    require_unhalted(written.market)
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


def announced(core: Core, ref: int) -> Procedure:
    request = core.procedures.announced.get(ref)
    if request is None:
        raise refuse("unknown_order", f"no request {ref} is running")
    return request


def ripe_request(core: Core, account: Account, order_id: int) -> Request:
    """One of the broker's own that it may act on now."""
    request = account.requests.get(order_id)
    if request is None:
        raise refuse("unknown_order", f"request {order_id} has lapsed or been used, or never was")
    if not isinstance(request, Request):
        raise refuse("too_late", "this request is being facilitated")
    require_open(request.written.market)
    if core.tape.time < request.opens_at:
        raise refuse("too_early", "the crowd still has time to respond")
    return request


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
