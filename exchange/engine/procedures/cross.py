"""The electronic cross: one side is exposed, then the other arrives (rulebook section 10)."""

from spreadbook.protocol.commands import Cross
from spreadbook.protocol.reasons import refuse

from ..entry.orders import accept, check_sender, require_engine
from ..matching.loops import arrive
from ..protections.screening import check_bounds, check_size, require_open
from ..state.accounts import Account
from ..state.book import Order, sign_of
from ..state.core import Core
from ..state.procedures import RunningCross
from .floor import displayed_book, leg_market


def cross(core: Core, account: Account, number: int, command: Cross) -> None:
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
    check_bounds(order, price)
    require_engine(written)
    if not displayed_book(market).admit(price) or not leg_market(market).admit(price):
        raise refuse("outside_market", "a cross is priced on or inside the best bid and offer")
    accept(core, order, number, command.price)
    arrive(core, order)
    if order.open:
        due = core.tape.time + market.option_class.cross_time
        core.procedures.set_timer(RunningCross(account, order.id), due)


def send_hidden_side(core: Core, running: RunningCross) -> None:
    named = running.account.orders.get(running.order_id)
    if named is None:
        return
    hidden = Order(named.account, named.id, named.written, -named.sign, named.price, named.open)
    hidden.origin = "contra"
    hidden.tif = "ioc"
    arrive(core, hidden)
    if named.open:
        core.cancel(named, "unfilled")
