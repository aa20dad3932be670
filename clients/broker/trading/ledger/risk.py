"""The most that positions in one class can lose by their expiries. No I/O."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import Final, NamedTuple

from spreadbook.protocol.payoff import intrinsic_value
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT, is_stock
from spreadbook.protocol.symbols import Option, parse_option

_SHARE: Final = Option(date.max, "C", 0, "")  # a share pays what a call with no strike does


class Risk(NamedTuple):
    uncovered: int  # shares that short calls would deliver, and that nothing supplies
    loss: int  # money to hold back


def risk_of(quantities: Mapping[str, int], stock_price: int) -> Risk:
    """Each expiry is judged alone, with the shares and later options that no other one needs.

    A short sale holds back its proceeds and as much again, so it costs what a purchase does.
    """
    expiries: dict[date, Counter[Option]] = {}  # in shares
    spare: Counter[Option] = Counter()
    uncovered = loss = 0
    for symbol, quantity in quantities.items():
        if not is_stock(symbol):
            option = parse_option(symbol)
            expiries.setdefault(option.expiry, Counter())[option] = quantity * SHARES_PER_CONTRACT
        elif quantity > 0:
            spare[_SHARE] = quantity
        else:
            loss -= 2 * quantity * stock_price
    while expiries:
        shares = expiries.pop(max(expiries))
        shares.update(spare)
        risk = _at_expiry(shares)
        uncovered, loss = uncovered + risk.uncovered, loss + risk.loss
        if expiries:
            spare = _take_spare(shares, risk)
    return Risk(uncovered, loss)


def _at_expiry(shares: Mapping[Option, int]) -> Risk:
    """The payoff is linear between strikes. An uncovered call is secured as a put would be."""
    short = [option for option, n in shares.items() if n < 0]
    calls = {option: n for option, n in shares.items() if option.kind == "C" and n}
    uncovered = max(-sum(calls.values()), 0)
    security = uncovered * max((each.strike for each in short if each.kind == "C"), default=0)
    spots = {0, *(option.strike for option in shares)} if short else ()
    payoffs = [sum(n * intrinsic_value(o, spot) for o, n in shares.items()) for spot in spots]
    return Risk(uncovered, security - min([0, *payoffs]))


def _take_spare(shares: Counter[Option], risk: Risk) -> Counter[Option]:
    """Take out what is long and can go without adding to the risk, the latest to expire first."""
    spare: Counter[Option] = Counter()
    for option in sorted(+shares, reverse=True):
        needed = _needed(shares, option, risk)
        spare[option], shares[option] = shares[option] - needed, needed
    return +spare


def _needed(shares: Counter[Option], option: Option, risk: Risk) -> int:
    def is_enough(kept: int) -> bool:
        return _at_expiry({**shares, option: kept}) <= risk

    return 0 if is_enough(0) else bisect_left(range(shares[option]), True, key=is_enough)
