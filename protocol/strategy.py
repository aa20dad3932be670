"""A strategy's one canonical form, however it is written (docs/rules.md, "Strategies")."""

from collections.abc import Callable
from math import gcd
from typing import NamedTuple

from .limits import FEW_LEGS, MAX_LEGS, MAX_RATIO, MAX_RATIO_OF_MANY_LEGS
from .naming import OptionLeg, name_options
from .reasons import refuse
from .symbols import ROOT, Option, parse_option
from .terms import Leg, Legs

SHARES_PER_CONTRACT = 100  # which is also a lot
MAX_CONTRACTS_A_LOT = 8
STOCK_ELSEWHERE = ("conversion", "reversal")


class Form(NamedTuple):
    underlying: str
    legs: Legs  # in canonical order, the first one bought; the stock is last, where it trades
    flip: int  # -1 if buying it as written is selling the canonical strategy
    written: Legs  # the sender's order and signs, with symbols in canonical spelling
    name: str

    @property
    def has_stock(self) -> bool:
        """Whether it was written with a stock leg that trades elsewhere, and is not in `legs`."""
        return len(self.written) > len(self.legs)


def read_series(symbol: str) -> Option:
    try:
        return parse_option(symbol)
    except ValueError as error:
        raise refuse("unknown_series", str(error)) from None


def canonical_form(
    legs: Legs,
    underlying_of: Callable[[str], str],
    trades_stock: Callable[[str], bool] = lambda underlying: False,
) -> Form:
    """Check and order `legs`. `underlying_of` gives a listed symbol's class, or refuses it."""
    if len(legs) > MAX_LEGS:
        raise refuse("too_many_legs", f"a strategy has at most {MAX_LEGS} legs, not {len(legs)}")
    written = tuple((s if is_stock(s) else read_series(s).symbol, r) for s, r in legs)
    stock = tuple(leg for leg in written if is_stock(leg[0]))
    options = [(parse_option(s), r) for s, r in written if not is_stock(s)]
    classes = {underlying_of(option.symbol) for option, _ in options}
    if len(written) < 2 or not options:
        raise refuse("bad_legs", "a strategy has at least two legs")
    if len(classes) > 1:
        raise refuse("bad_legs", f"the legs are of different classes: {', '.join(sorted(classes))}")
    if len({option for option, _ in options}) < len(options):
        raise refuse("bad_legs", "a series stands in more than one leg")
    underlying = classes.pop()
    options.sort()
    in_book = stock if stock and trades_stock(underlying) else ()
    if in_book:
        name = _name_stock_option(options, _lots(options, stock, underlying))
    elif stock:
        name = _name_with_stock(options, stock, underlying)
    else:
        _check_ratios([abs(ratio) for _, ratio in options], ())
        name = name_options(options)
    flip = 1 if options[0][1] > 0 else -1
    ordered = (*((option.symbol, ratio) for option, ratio in options), *in_book)
    return Form(underlying, tuple((s, ratio * flip) for s, ratio in ordered), flip, written, name)


def is_stock(symbol: str) -> bool:
    return ROOT.fullmatch(symbol) is not None


def ratio_of(leg: Leg) -> int:
    """What the leg's price is multiplied by in the net. For stock that is lots, not shares."""
    symbol, size = leg
    return size // SHARES_PER_CONTRACT if is_stock(symbol) else size


def _check_ratios(contracts: list[int], lots: tuple[int, ...]) -> None:
    sizes = [*contracts, *lots]
    shown = ":".join(map(str, sizes))
    limit = MAX_RATIO if len(sizes) <= FEW_LEGS else MAX_RATIO_OF_MANY_LEGS
    if min(sizes) == 0:
        raise refuse("bad_ratio", "a leg's ratio is zero")
    if gcd(*sizes) != 1:
        raise refuse("bad_ratio", f"the ratios {shown} are not in lowest terms")
    if max(contracts) > 3 * min(contracts):
        raise refuse("bad_ratio", f"the ratios {shown} go beyond three to one (Rule 6.62(k))")
    if max(sizes) > limit:
        raise refuse("bad_ratio", f"with {len(sizes)} legs a ratio is at most {limit}")


def _lots(options: list[OptionLeg], stock: Legs, underlying: str) -> int:
    if [symbol for symbol, _ in stock] != [underlying]:
        raise refuse("bad_legs", f"a strategy may hold {underlying}, once, and no other stock")
    lots, odd_shares = divmod(stock[0][1], SHARES_PER_CONTRACT)
    contracts = [abs(ratio) for _, ratio in options]
    if odd_shares:
        raise refuse("bad_ratio", f"shares come in lots of {SHARES_PER_CONTRACT}")
    _check_ratios(contracts, (abs(lots),))
    if min(contracts) > MAX_CONTRACTS_A_LOT * abs(lots):
        raise refuse("bad_ratio", f"there are at most {MAX_CONTRACTS_A_LOT} contracts to a lot")
    if abs(lots) > 3 * max(contracts):
        raise refuse("bad_ratio", "there are at most 3 lots to a contract")
    return lots


def _name_stock_option(options: list[OptionLeg], lots: int) -> str:
    if abs(lots) != 1:
        return "custom"
    first = options[0][0]
    call, put = (first._replace(kind="C"), -lots), (first._replace(kind="P"), lots)
    if options == [call, put]:
        return "conversion" if lots > 0 else "reversal"
    return "buy-write" if options == [call] else "married-put" if options == [put] else "custom"


def _name_with_stock(options: list[OptionLeg], stock: Legs, underlying: str) -> str:
    """Under the rule sets that trade no stock."""
    for lots in 1, -1:
        name = _name_stock_option(options, lots)
        if stock == ((underlying, lots * SHARES_PER_CONTRACT),) and name in STOCK_ELSEWHERE:
            return name
    raise refuse("unsupported", "only a conversion or a reversal may have a stock leg")
