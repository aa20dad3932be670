"""The electronic cross: one side is exposed, then the other arrives (docs/rules.md, "Crosses")."""

from spreadbook.protocol.commands import Cross
from spreadbook.protocol.reasons import refuse

from ..auctions.complex import end_auctions_before, end_one_auction_before
from ..entry.orders import accept, check_sender, require_engine
from ..matching.loops import arrive
from ..pricing.quoted import away_market, displayed_book, leg_market
from ..protections.screening import check_bounds, check_size, require_open
from ..state.accounts import Account
from ..state.book import Order, sign_of
from ..state.core import Core
from ..state.markets import OptionClass
from ..state.procedures import Procedure
from ..state.saved import SavedProcedure


class RunningCross(Procedure):
    """Its named side is the account's order of that id, for as long as any of it is open.

    That is a day order, so a close or a kill cancels it with the others.
    """

    def on_due(self, core: Core) -> None:
        named = self.account.orders.get(self.order_id)
        if named is None:
            return
        hidden = Order(named.account, named.id, named.written, -named.sign, named.price, named.open)
        hidden.origin = "contra"
        hidden.tif = "ioc"
        while hidden.open and end_one_auction_before(core, hidden):
            hidden.open = named.open  # the auction's order may have taken some
        if hidden.open:
            arrive(core, hidden)
        if named.open:
            core.cancel(named, "unfilled")

    def on_halt(self, core: Core, option_class: OptionClass) -> None:
        named = self.account.orders.get(self.order_id)
        if named is not None and named.written.market.option_class is option_class:
            core.cancel(named, "halt")

    def save(self) -> SavedProcedure:
        return SavedProcedure(self.account.name, self.order_id, self.due, None)


def restore_cross(core: Core, saved: SavedProcedure) -> None:
    running = RunningCross(core.accounts[saved.participant], saved.order_id)
    core.procedures.set_timer(running, saved.due)


def cross(core: Core, account: Account, command: Cross) -> None:
    account.claim(command.order_id)
    written = core.listings.resolve(command.instrument)
    market = written.market
    require_open(market)
    market.check_price(command.price)
    check_size(account, market, command.quantity)
    sign, price = sign_of(command.side) * written.flip, command.price * written.flip
    order = Order(account, command.order_id, written, sign, price, command.quantity)
    order.locked = True
    check_sender(order, command.capacity)
    check_bounds(order, price, core.revision)
    require_engine(written)
    if not displayed_book(market).admit(price) or not leg_market(market).admit(price):
        raise refuse("outside_market", "a cross is priced on or inside the best bid and offer")
    if not away_market(market).admit(price):
        raise refuse("outside_market", "a cross is priced on or inside the away market")
    end_auctions_before(core, order)
    accept(core, order, command.number, command.price)
    arrive(core, order)
    if order.open:
        due = core.tape.time + market.option_class.cross_time
        core.procedures.set_timer(RunningCross(account, order.id), due)
