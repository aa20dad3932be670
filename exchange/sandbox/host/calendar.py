"""The passing of days: each weekday's close, expiry, and new listings."""

from datetime import date, datetime, time, timedelta
from typing import Final

from spreadbook.clients.chain.model import Quoted
from spreadbook.clients.chain.times import NEW_YORK
from spreadbook.clients.control.arguments import to_nanoseconds
from spreadbook.clients.market.quotes import CENT
from spreadbook.clients.market.state import ClassState
from spreadbook.clients.pricing.made_up import series_to_list
from spreadbook.clients.pricing.stock_path import day_of
from spreadbook.clients.pricing.surface import Surface
from spreadbook.protocol.commands import Adjust, CloseDay, ListSeries
from spreadbook.protocol.limits import MAX_QUOTE_ENTRIES
from spreadbook.protocol.payoff import intrinsic_value
from spreadbook.protocol.reports import Adjustment
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT
from spreadbook.protocol.symbols import Option, parse_option

from .running import Running

_CLOSE: Final = time(16)
_SATURDAY: Final = 5


def first_close(moment: datetime) -> date:
    """The day of the first close at or after that moment in New York."""
    day = moment.date() + timedelta(days=moment.time() > _CLOSE)
    return day + timedelta(days=7 - day.weekday()) if day.weekday() >= _SATURDAY else day


async def advance(running: Running, to: int) -> None:
    await close_days(running, to)
    running.run_timers_until(to)
    _reprice(running)


async def close_days(running: Running, until: int) -> None:
    """Run each close up to that time. One that a kill cut short can be run again."""
    state = running.state
    while (closes_at := to_nanoseconds(close_of(state.next_close))) <= until:
        running.run_timers_until(closes_at)
        if any(account.orders for account in running.core.accounts.values()):
            _reprice(running)  # they may trade on the day's last prices
            await running.settle()
        await _close(running, state.next_close)
        state.next_close = first_close(close_of(state.next_close) + timedelta(hours=1))


async def quote_as_given(running: Running, now: int, chain: dict[str, list[Quoted]]) -> None:
    """Go to the next time of a history. A close at that very time comes after its quotes."""
    await _take_closing_spots(running, now, chain)
    await close_days(running, now - 1)
    running.run_timers_until(now)
    _reprice(running)
    for name, quotes in chain.items():
        closed_through = running.core.listings.closed_through
        quotes = [each for each in quotes if each.option.expiry.isoformat() > closed_through]
        if quotes:
            await _quote_class(running, name, quotes, now)


def delivery(option: Option, contracts: int, underlying: str) -> tuple[str, int, int]:
    """The shares that exercise or assignment brings, at the strike."""
    shares = contracts * SHARES_PER_CONTRACT
    return underlying, shares if option.kind == "C" else -shares, option.strike


async def _take_closing_spots(running: Running, now: int, chain: dict[str, list[Quoted]]) -> None:
    """End-of-day files are often stamped 16:15. The close must not use the day before's spot."""
    day = day_of(now)
    closes_at = to_nanoseconds(close_of(day))
    if now <= closes_at:
        return
    await close_days(running, closes_at - 1)
    if running.state.next_close != day:
        return
    running.run_timers_until(closes_at)
    for name, state in running.state.classes.items():
        if name in chain and now - closes_at < closes_at - state.surface.fitted_at:
            state.surface.follow(chain[name], now)


async def _quote_class(running: Running, name: str, quotes: list[Quoted], now: int) -> None:
    option_class, classes = running.core.listings.classes[name], running.state.classes
    given = {quote.option for quote in quotes}
    await _list(running, name, sorted(given))
    absent = [Quoted(x.option, None, None) for x in option_class.series if x.option not in given]
    surface = Surface.fit([*quotes, *absent], option_class.settings.tick, now)
    if name not in classes:
        classes[name] = ClassState(surface, now)
        await running.simulation.make_market(name, classes[name])
    classes[name].surface = surface
    running.simulation.quoters[name].reprice(now)


def close_of(day: date) -> datetime:
    return datetime.combine(day, _CLOSE, NEW_YORK)


def _reprice(running: Running) -> None:
    for quoter in running.simulation.quoters.values():
        quoter.reprice(running.clock())


async def _close(running: Running, day: date) -> None:
    if running.core.listings.closed_through < day.isoformat():
        # A close that is run again skips this, as the journal then has later days' listings too.
        _adopt_other_listings(running)
        await running.operator.require(CloseDay(0, day.isoformat()))
    await running.sequencer.flush()  # a close can finish a facilitation, which the holdings count
    for name, state in running.state.classes.items():
        surface = state.surface
        expired = {s for s in surface.symbols() if parse_option(s).expiry <= day}
        _expire(running, name, expired, surface.spot)
        if state.is_made_up:
            await _list_new_series(running, name, day)
        surface.drop(expired)
        for symbol in expired:
            state.pins.pop(symbol, None)
    await running.catch_up()


def _adopt_other_listings(running: Running) -> None:
    """Unless the market knows of a series that an operator listed, no position in it expires."""
    for name, state in running.state.classes.items():
        listed = running.core.listings.classes[name].series
        others = [series.option for series in listed if series.symbol not in state.surface]
        state.surface.add(others, running.clock())


async def _list_new_series(running: Running, name: str, day: date) -> None:
    """The journal may be closed through a later day: by an operator, or before a kill."""
    surface = running.state.classes[name].surface
    closed_through = date.fromisoformat(running.core.listings.closed_through)
    is_closed_early = running.clock() < to_nanoseconds(close_of(closed_through))
    options = series_to_list(name, surface.spot, closed_through if is_closed_early else day)
    new = [option for option in options if option.symbol not in surface]
    surface.add(new, to_nanoseconds(close_of(day)))
    await _list(running, name, [option for option in new if option.expiry > closed_through])


def _expire(running: Running, underlying: str, expired: set[str], spot: int) -> None:
    for user, held in running.state.holdings.by_user.items():
        for symbol in sorted(expired.intersection(held)):
            option, changes = parse_option(symbol), [(symbol, -held[symbol], 0)]
            if intrinsic_value(option, spot) >= CENT:
                changes.append(delivery(option, held[symbol], underlying))
            running.send_as_server(Adjust(0, user, Adjustment("expiry", tuple(changes))))


async def _list(running: Running, underlying: str, options: list[Option]) -> None:
    symbols = [x.symbol for x in options if running.core.listings.listed(x.symbol) is None]
    for start in range(0, len(symbols), MAX_QUOTE_ENTRIES):
        some = symbols[start : start + MAX_QUOTE_ENTRIES]
        await running.operator.require(ListSeries(0, underlying, some))
