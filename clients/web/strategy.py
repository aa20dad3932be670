"""The strategy that a page is building: its name, its leg market, and its depth ladder."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from itertools import count

from spreadbook.protocol.reasons import Refusal, refuse
from spreadbook.protocol.settings import ClassSettings
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.symbols import is_option, parse_option
from spreadbook.protocol.terms import Instrument, Legs, Side

from ..connection.books import Books
from .market import Market
from .names import KINDS, strategy_name
from .tables import Row, Table, Tables, as_instrument, as_legs, label, lone, price_text, strike_text
from .valuation import Valuation

_SIDES: tuple[Side, Side] = "buy", "sell"
_LEVELS = 20  # of each side
_MOST_STEPS = 8  # of the scale, from the bid to the offer

Rungs = defaultdict[int, Counter[str]]  # each column's size, by price


def strategy_tables(market: Market, legs: Legs, mine: Container[int]) -> Tables:
    """`mine` holds the refs of the viewer's own orders."""
    if not legs:
        return {"strategy": {}, "legs": {}, "ladder": {}}
    about: Row = {"legs": legs, "name": "", "bid": "", "offer": "", "tick": "", "problem": ""}
    about |= {"sharesInPrice": False, "spot": ""}
    books = market.books
    instrument = as_instrument(legs)
    ladder: Table = {}
    try:
        name, settings = _identify(market, instrument)
    except Refusal as refusal:
        about["problem"] = refusal.text
    else:
        touch = [books.leg_market(instrument, side) for side in _SIDES]
        bid, offer = (price_text(level[1] if level else None) for level in touch)
        ticks = settings.tick if isinstance(instrument, str) else (settings.net_tick,) * 2
        about |= {"name": name, "bid": bid, "offer": offer, "tick": list(map(price_text, ticks))}
        about["sharesInPrice"] = _trades_shares(books, instrument)
        about["spot"] = price_text(market.valuation.spot(settings.name))
        ladder = _ladder(books, instrument, settings, mine)
    rows = {str(rank): _leg(market, rank, *leg) for rank, leg in enumerate(legs)}
    return {"strategy": lone(about), "legs": rows, "ladder": ladder}


def _identify(market: Market, instrument: Instrument) -> tuple[str, ClassSettings]:
    books = market.books
    market.check_listed(as_legs(instrument))
    if isinstance(instrument, str):
        settings = books.classes[books.find(instrument).underlying]
        return KINDS[parse_option(instrument).kind], settings
    if len(instrument) == 1 and is_stock(instrument[0][0]):
        raise refuse("bad_legs", "shares trade only with an option; add one")
    if len(instrument) == 1:
        raise refuse("bad_legs", "add another leg, or make the ratio 1 and raise the quantity")
    form = books.form(instrument)
    return strategy_name(form.legs, form.name, form.flip), books.classes[form.underlying]


def _trades_shares(books: Books, instrument: Instrument) -> bool:
    """Under the older rule sets, shares are done elsewhere and are no part of the net price."""
    return not isinstance(instrument, str) and is_stock(books.form(instrument).legs[-1][0])


def _leg(market: Market, rank: int, symbol: str, ratio: int) -> Row:
    books = market.books
    book = books.by_symbol.get(symbol)
    option = parse_option(symbol) if is_option(symbol) else None  # or else shares
    touch = [best[1] if book and (best := book.best(side)) else None for side in _SIDES]
    bid, offer = books.stocks.get(symbol, touch)
    return {
        "rank": rank,
        "label": label(symbol),
        "ratio": ratio,
        "kind": option.kind if option else "",
        "strike": strike_text(option.strike) if option else "",
        "expiry": option.expiry.isoformat() if option else "",
        "bid": price_text(bid),
        "offer": price_text(offer),
        "greeks": market.valuation.greeks(symbol),
        "model": _model(market.valuation, symbol),
    }


def _model(valuation: Valuation, symbol: str) -> Row | None:
    """What the page needs to value a leg at any spot."""
    model = valuation.model(symbol)
    if model is None:
        return None
    return {
        "volatility": model.volatility,
        "years": model.terms.years,
        "isDated": valuation.is_dated(symbol),
        "rate": model.terms.rate,
        "dividendYield": model.terms.dividend_yield,
    }


def _ladder(
    books: Books, instrument: Instrument, settings: ClassSettings, mine: Container[int]
) -> Table:
    if isinstance(instrument, str):
        rungs = _series_rungs(books, instrument)
    else:
        rungs = _strategy_rungs(books, instrument, mine)
    touch = [level[1] for side in _SIDES if (level := books.leg_market(instrument, side))]
    prices = {*rungs, *_scale(touch or list(rungs), settings, isinstance(instrument, str))}
    columns = [side + column for side in _SIDES for column in ("", "Legs", "Aon", "Mine")]
    return {
        str(price): {"rank": -price, "price": price_text(price)}
        | {column: rungs[price][column] for column in (*columns, "opening")}
        for price in prices
    }


def _series_rungs(books: Books, symbol: str) -> Rungs:
    rungs: Rungs = defaultdict(Counter)
    for side, levels in zip(_SIDES, books.depth(symbol), strict=True):
        for size, price in levels[:_LEVELS]:
            rungs[price][side] = size
    book = books.find(symbol)
    for side, (size, price) in book.legging.items():
        rungs[price][side + "Legs"] = size
    if book.opening:
        rungs[book.opening[1]]["opening"] = book.opening[0]
    return rungs


def _strategy_rungs(books: Books, legs: Legs, mine: Container[int]) -> Rungs:
    rungs: Rungs = defaultdict(Counter)
    shown: dict[Side, set[int]] = {"buy": set(), "sell": set()}
    for order in books.resting(legs):
        if order.price in shown[order.side] or len(shown[order.side]) < _LEVELS:
            shown[order.side].add(order.price)
            rungs[order.price][order.side + ("Aon" if order.aon else "")] += order.open
            rungs[order.price][order.side + "Mine"] += order.open if order.ref in mine else 0
    if _trades_shares(books, legs):
        return rungs  # it never trades with the legs, so they offer it no size
    for side in _SIDES:
        if level := books.leg_market(legs, side):
            rungs[level[1]][side + "Legs"] = level[0]
    return rungs


def _scale(around: list[int], settings: ClassSettings, is_series: bool) -> Iterator[int]:
    """Round prices across the market, few enough that both its sides stay in view."""
    if not around:
        return
    low, high = min(around), max(around)
    tick = settings.tick_at(low) if is_series else settings.net_tick
    steps = (tick * times * 10**power for power in count() for times in (1, 2, 5))
    step = next(step for step in steps if high - low <= _MOST_STEPS * step)
    for price in range((low - 1) // step * step, high + step + 1, step):
        if not is_series or (price > 0 and price % settings.tick_at(price) == 0):
            yield price
