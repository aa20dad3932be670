"""What traders call a strategy. The rules' names are fewer, and do not say which way it leans."""

from functools import lru_cache

from spreadbook.protocol.naming import OptionLeg, familiar_name
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.terms import Legs

KINDS = {"C": "call", "P": "put"}
_PLAINER = {"custom": "custom strategy", "ratio": "ratio spread", "married-put": "married put"}


@lru_cache(maxsize=4_096)
def strategy_name(canonical: Legs, rules_name: str, flip: int = 1) -> str:
    """The name of what a buyer gets. `flip` is -1 if it is written against the canonical form."""
    name = familiar_name(canonical, rules_name)
    legs = [(parse_option(s), ratio * flip) for s, ratio in canonical if not is_stock(s)]
    lowest, lowest_ratio = min(legs, key=lambda leg: leg[0].strike)
    match name:
        case "spread":
            return _spread(*legs)
        case "ratio" if len({(option.kind, option.expiry) for option, _ in legs}) == 1:
            is_net_long = sum(ratio for _, ratio in legs) > 0
            return f"{KINDS[lowest.kind]} {'backspread' if is_net_long else 'ratio spread'}"
        case "butterfly" | "condor":
            return _short_unless(lowest_ratio > 0, f"{KINDS[lowest.kind]} {name}")
        case "straddle" | "strangle":
            return _short_unless(lowest_ratio > 0, name)
        case "iron condor" | "iron butterfly":  # whoever pays the debit has sold the wings
            return _short_unless(lowest_ratio < 0, name)
        case "buy-write":
            return "buy-write" if lowest_ratio < 0 else "short buy-write"
        case "married-put":
            return _short_unless(lowest_ratio > 0, _PLAINER[name])
    return _PLAINER.get(name, name)


@lru_cache(maxsize=4_096)
def as_usually_written(canonical: Legs, rules_name: str) -> tuple[Legs, int]:
    """The legs by expiry and strike, and the way round in which they are a long position.

    The number is -1 if that is against the canonical form. Then sides and prices turn too.
    """
    name = strategy_name(canonical, rules_name)
    flip = -1 if name.startswith("short ") or name == "bull put spread" else 1
    return tuple((symbol, ratio * flip) for symbol, ratio in sorted(canonical, key=_place)), flip


def _place(leg: tuple[str, int]) -> tuple[object, ...]:
    """Shares come first, as they do in a buy-write."""
    if is_stock(leg[0]):
        return ()
    option = parse_option(leg[0])
    return option.expiry, option.strike


def _spread(first: OptionLeg, second: OptionLeg) -> str:
    """The first is the sooner to expire, or else has the lower strike."""
    (near, near_ratio), (far, _) = first, second
    kind = KINDS[near.kind]
    if near.expiry != far.expiry:
        shape = "calendar" if near.strike == far.strike else "diagonal"
        return _short_unless(near_ratio < 0, f"{kind} {shape}")
    if near.strike == far.strike:  # of two roots
        return f"{kind} spread"
    return f"{'bull' if near_ratio > 0 else 'bear'} {kind} spread"


def _short_unless(is_long: bool, name: str) -> str:
    return name if is_long else f"short {name}"
