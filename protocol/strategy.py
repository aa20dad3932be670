"""A strategy's one canonical form, however it is written (docs/rules.md, "Strategies")."""

from collections.abc import Callable
from math import gcd
from typing import NamedTuple

from .limits import FEW_LEGS, MAX_LEGS, MAX_RATIO, MAX_RATIO_OF_MANY_LEGS
from .naming import name_options
from .reasons import refuse
from .symbols import ROOT, Option, parse_option
from .terms import Legs

SHARES_PER_CONTRACT = 100


class Form(NamedTuple):
    underlying: str
    legs: Legs  # the option legs, in canonical order, the first one bought
    flip: int  # -1 if buying it as written is selling the canonical strategy
    written: Legs  # the sender's order and signs, with symbols in canonical spelling
    name: str

    @property
    def has_stock(self) -> bool:
        return len(self.written) > len(self.legs)


def read_series(symbol: str) -> Option:
    try:
        return parse_option(symbol)
    except ValueError as error:
        raise refuse("unknown_series", str(error)) from None


def canonical_form(legs: Legs, underlying_of: Callable[[str], str]) -> Form:
    """Check and order `legs`. `underlying_of` gives a listed symbol's class, or refuses it."""
    if len(legs) > MAX_LEGS:
        raise refuse("too_many_legs", f"a strategy has at most {MAX_LEGS} legs, not {len(legs)}")
    written = tuple((s if ROOT.fullmatch(s) else read_series(s).symbol, r) for s, r in legs)
    stock = tuple(leg for leg in written if ROOT.fullmatch(leg[0]))
    options = [(parse_option(s), r) for s, r in written if not ROOT.fullmatch(s)]
    classes = {underlying_of(option.symbol) for option, _ in options}
    if len(written) < 2 or not options:
        raise refuse("bad_legs", "a strategy has at least two legs")
    if len(classes) > 1:
        raise refuse("bad_legs", f"the legs are of different classes: {', '.join(sorted(classes))}")
    if len({option for option, _ in options}) < len(options):
        raise refuse("bad_legs", "a series stands in more than one leg")
    underlying = classes.pop()
    options.sort()
    if stock:
        name = _name_with_stock(options, stock, underlying)
    else:
        _check_ratios([abs(ratio) for _, ratio in options])
        name = name_options(options)
    flip = 1 if options[0][1] > 0 else -1
    ordered = tuple((option.symbol, ratio * flip) for option, ratio in options)
    return Form(underlying, ordered, flip, written, name)


def _check_ratios(sizes: list[int]) -> None:
    shown = ":".join(map(str, sizes))
    limit = MAX_RATIO if len(sizes) <= FEW_LEGS else MAX_RATIO_OF_MANY_LEGS
    if min(sizes) == 0:
        raise refuse("bad_ratio", "a leg's ratio is zero")
    if gcd(*sizes) != 1:
        raise refuse("bad_ratio", f"the ratios {shown} are not in lowest terms")
    if max(sizes) > 3 * min(sizes):
        raise refuse("bad_ratio", f"the ratios {shown} go beyond three to one (Rule 6.62(k))")
    if max(sizes) > limit:
        raise refuse("bad_ratio", f"with {len(sizes)} legs a ratio is at most {limit}")


def _name_with_stock(options: list[tuple[Option, int]], stock: Legs, underlying: str) -> str:
    call = options[0][0]
    for name, sign in ("conversion", 1), ("reversal", -1):
        pair = [(call._replace(kind="C"), -sign), (call._replace(kind="P"), sign)]
        if options == pair and stock == ((underlying, sign * SHARES_PER_CONTRACT),):
            return name
    raise refuse("unsupported", "only a conversion or a reversal may have a stock leg")
