"""The usual strategies around a strike, and moving a strategy's strikes to other listed ones."""

from collections.abc import Iterable
from typing import Literal

from spreadbook.protocol.strategy import SHARES_PER_CONTRACT, is_stock
from spreadbook.protocol.symbols import Option, parse_option
from spreadbook.protocol.terms import Legs

from .market import Market

Shape = Literal[
    "vertical", "straddle", "strangle", "butterfly", "calendar", "iron condor", "buy-write"
]
Measure = Literal["strikes", "width", "body"]


def build(market: Market, shape: Shape, around: str) -> Legs:
    """The narrowest such strategy. `around` gives its expiry, its strike, and calls or puts."""
    book = market.books.find(around)
    centre = parse_option(book.symbol)
    if shape == "calendar":
        return _calendar(market, centre)
    kind, outward = centre.kind, 1 if centre.kind == "C" else -1
    # Each leg's kind, its ratio, and how many steps its strike is from the centre.
    pattern = {
        "vertical": [(kind, 1, 0), (kind, -1, outward)],
        "straddle": [("C", 1, 0), ("P", 1, 0)],
        "strangle": [("P", 1, -1), ("C", 1, 1)],
        "butterfly": [(kind, 1, -1), (kind, -2, 0), (kind, 1, 1)],
        "iron condor": [("P", -1, -2), ("P", 1, -1), ("C", 1, 1), ("C", -1, 2)],
        "buy-write": [("C", -1, 0)],
    }[shape]
    options = [centre._replace(kind=kind) for kind, _, _ in pattern]
    found = _nearest_listed(market, options, [steps for _, _, steps in pattern])
    if found is None:
        raise ValueError(f"too few series are listed around that strike for this {shape}")
    shares = [(book.underlying, SHARES_PER_CONTRACT)] if shape == "buy-write" else []
    return (*shares, *((o.symbol, leg[1]) for o, leg in zip(found, pattern, strict=True)))


def move(market: Market, legs: Legs, measure: Measure, way: int) -> Legs:
    """One step up (1) or down (-1). A calendar's width is the time between its expiries."""
    market.check_listed(legs)
    options = [parse_option(market.books.find(s).symbol) for s, _ in legs if not is_stock(s)]
    if not options:
        raise ValueError("build a strategy first")
    is_calendar = len(legs) == len(options) == 2 and options[0].expiry != options[1].expiry
    if is_calendar and measure != "strikes":
        return _move_expiry(market, legs, options.index(max(options)), way)
    steps = _steps(options, measure)
    if not any(steps):
        raise ValueError("this has no width to change")
    found = _nearest_listed(market, options, [way * step for step in steps])
    if found is None or not _keeps_order(options, found):
        raise ValueError("the listed strikes go no further that way")
    moved = iter(found)
    return tuple((s if is_stock(s) else next(moved).symbol, ratio) for s, ratio in legs)


def _calendar(market: Market, centre: Option) -> Legs:
    """With the next expiry that lists the strike, or if there is none, with the one before."""
    every = (centre._replace(expiry=day) for day in market.chains()[centre.root])
    listed = [option for option in every if _are_listed(market, [option])]
    if len(listed) < 2:
        raise ValueError("no other expiry lists that strike")
    near = min(listed.index(centre), len(listed) - 2)
    return (listed[near].symbol, -1), (listed[near + 1].symbol, 1)


def _steps(options: list[Option], measure: Measure) -> list[int]:
    """Which way each leg's strike goes when that measure grows."""
    if measure == "strikes":
        return [1] * len(options)
    strikes = [option.strike for option in options]
    low, high = min(strikes), max(strikes)
    if len(options) == 2 and options[0].kind == options[1].kind:
        return [0, _sign(strikes[1] - strikes[0])]  # a vertical keeps its first strike
    if len(options) == 2 and low == high:
        return [1 if option.kind == "C" else -1 for option in options]
    outward = [_sign(2 * strike - low - high) for strike in strikes]
    if measure == "body":
        return outward
    return [way if at in (low, high) else 0 for way, at in zip(outward, strikes, strict=True)]


def _nearest_listed(market: Market, options: list[Option], steps: list[int]) -> list[Option] | None:
    """Every step is the same number of dollars, so that equal wings stay equal."""
    listed = market.chains()[options[0].root][options[0].expiry]
    distances = {abs(strike - option.strike) for strike in listed for option in options}
    for distance in sorted(distances - {0}) or [0]:
        pairs = zip(options, steps, strict=True)
        moved = [o._replace(strike=o.strike + step * distance) for o, step in pairs]
        if _are_listed(market, moved) and (distance or not any(steps)):
            return moved
    return None


def _keeps_order(before: list[Option], after: list[Option]) -> bool:
    """No strike has passed another. A call's may meet a put's, as a strangle's do in a straddle."""
    pairs = list(zip(before, after, strict=True))
    return len(set(after)) == len(after) and all(
        new.strike <= other_new.strike
        for old, new in pairs
        for other, other_new in pairs
        if (old.strike, old.kind == "C") < (other.strike, other.kind == "C")
    )


def _move_expiry(market: Market, legs: Legs, far: int, way: int) -> Legs:
    """Moves the later of two legs, which is at index `far`, and keeps it the later."""
    option, near = parse_option(legs[far][0]), parse_option(legs[1 - far][0])
    for day in sorted(market.chains()[option.root], reverse=way < 0):
        moved = option._replace(expiry=day)
        is_that_way = (day - option.expiry).days * way > 0
        if is_that_way and day > near.expiry and _are_listed(market, [moved]):
            return tuple((moved.symbol if n == far else s, r) for n, (s, r) in enumerate(legs))
    raise ValueError(f"no {'later' if way > 0 else 'nearer'} expiry lists that strike")


def _are_listed(market: Market, options: Iterable[Option]) -> bool:
    chains = market.chains()
    return all(o.kind in chains[o.root][o.expiry].get(o.strike, ()) for o in options)


def _sign(number: int) -> int:
    return (number > 0) - (number < 0)
