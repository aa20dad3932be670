"""Fills one order on demand, with an ordinary order from a passer-by.

The rules decide who that order trades with. So it is tried first on a copy of the engine, and is
sent only if it would trade just what was asked.
"""

from copy import copy

from spreadbook.clients.control.wire import SandboxError, bad_argument
from spreadbook.clients.market.participant import MAKER
from spreadbook.clients.market.quotes import no_quote
from spreadbook.protocol.commands import Command, NewOrder, Quote, QuoteEntry
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.reports import ComplexFilled, Filled, Rejected, Report
from spreadbook.protocol.terms import opposite

from ...engine.engine import Engine
from ...engine.snapshot.saving import restore, save
from ...engine.state.book import Order, side_of
from ...engine.state.markets import Series
from .running import Running


def open_order(running: Running, user: str, order_id: int) -> Order:
    order = running.account(user).orders.get(order_id)
    if order is None:
        raise SandboxError("unknown_order", f"order {order_id} of {user} is not open")
    return order


async def fill(running: Running, order: Order, quantity: int) -> None:
    _check(running, order, quantity)
    written, simulation = order.written, running.simulation
    side = opposite(side_of(written.turn(order.sign)))
    passer_by = simulation.passers_by[side]
    taking = passer_by.immediate(side, quantity, written.instrument, written.turn(order.price))
    quote = _makers_quote_at_its_price(running, order)
    steps: list[tuple[str, Command]] = [(MAKER, Quote(0, [no_quote(q.symbol)])) for q in quote]
    _check_outcome(order, taking, _try(running, [*steps, (passer_by.user, taking)]))
    quoter = simulation.quoters[written.market.option_class.name]
    await quoter.send([no_quote(each.symbol) for each in quote])
    await passer_by.require(taking)
    await quoter.send(quote)


def _check(running: Running, order: Order, quantity: int) -> None:
    written = order.written
    if not 1 <= quantity <= order.open:
        raise bad_argument(f"the order has {order.open} open, so {quantity} cannot be filled")
    if order.on_floor or order.facilitated:
        raise SandboxError("floor", "the order is on the floor, where only a broker trades it")
    if order.in_auction:
        raise SandboxError("auction", "the order is in an auction, and rests only when that ends")
    if order.aon and quantity < order.open:
        raise SandboxError("all_or_none", f"the order is all-or-none, for {order.open}")
    spreads = running.simulation.spreads.get(written.market.option_class.name)
    if spreads is None:
        raise SandboxError("unknown_class", "the order's class has no simulated market")
    if not spreads.can_be_worth(written.instrument, written.turn(order.price)):
        price = format_price(written.turn(order.price))
        raise SandboxError("price_check", f"this strategy can never be worth {price}")


def _makers_quote_at_its_price(running: Running, order: Order) -> list[QuoteEntry]:
    """As it stands now, if it would share the order's fill. The maker steps aside meanwhile."""
    series = order.written.market
    quotes = running.core.accounts[MAKER].quotes
    if not isinstance(series, Series) or series not in quotes:
        return []
    sides = quotes[series]
    beside = sides.bid if order.sign > 0 else sides.offer
    if not beside.open or beside.price != order.price:
        return []
    bid, offer = (side.price if side.open else None for side in (sides.bid, sides.offer))
    return [QuoteEntry(series.symbol, sides.bid.open, bid, sides.offer.open, offer)]


def _try(running: Running, steps: list[tuple[str, Command]]) -> dict[str, list[Report]]:
    engine = Engine()
    restore(engine.core, save(running.core))
    for sender, command in steps:
        account, numbered = engine.account(sender), copy(command)
        numbered.number = account.last_number + 1
        engine.apply(account, numbered, running.sequencer.venue.time)
    return engine.drain().reports


def _check_outcome(order: Order, taking: NewOrder, told: dict[str, list[Report]]) -> None:
    reports = [(user, report) for user, each in told.items() for report in each]
    for _, report in reports:
        if isinstance(report, Rejected):
            raise SandboxError(report.reason, f"a counterparty would be refused: {report.text}")
    fills = [(user, x) for user, x in reports if isinstance(x, Filled | ComplexFilled)]
    own = (order.account.name, order.id, order.origin)
    filled = sum(x.quantity for user, x in fills if (user, x.order_id, x.origin) == own)
    if filled == taking.quantity:
        return
    if any(fill.source == "legs" for _, fill in fills):
        raise SandboxError(
            "priority",
            "the legs offer a counterparty as good a price, and so come first; "
            "price the order inside the leg market, or move the market",
        )
    better = [x.price for _, x in fills if isinstance(x, Filled) and x.price != taking.price]
    if better and isinstance(taking.instrument, str):
        raise SandboxError(
            "priority",
            f"an order or a quote at {format_price(better[0])} has priority over it; "
            "give it that price or a better one, or move the market",
        )
    if fills:
        raise SandboxError(
            "priority",
            "other orders or quotes have priority over it, or share its price; "
            "give it a better price, or move the market",
        )
    raise SandboxError(
        "no_leg_prices", "no leg prices that the rules allow add up to the order's net price"
    )
