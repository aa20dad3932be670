"""What differs between a replay's two runs, by participant."""

from collections import Counter, defaultdict
from typing import NamedTuple

from spreadbook.protocol.strategy import SHARES_PER_CONTRACT, is_stock

from .run import Interest, Run, Traded


class Totals(NamedTuple):
    contracts: int  # bought and sold
    shares: int
    cash: int  # received less paid


class Changed(NamedTuple):
    """An order, a quote or a response whose fills differ in more than their times."""

    interest: Interest
    client_id: str  # its ClOrdID, if it came over FIX
    actual: Traded
    other: Traded


class Difference(NamedTuple):
    participant: str
    actual: Totals
    other: Totals
    orders: list[Changed]


def differences(actual: Run, other: Run) -> list[Difference]:
    """One for each participant with any fill that differs, in order of name."""
    changed: dict[str, list[Changed]] = defaultdict(list)
    client_ids = other.client_ids | actual.client_ids
    for interest in sorted(actual.traded.keys() | other.traded.keys()):
        was, would_be = (run.traded.get(interest, Counter()) for run in (actual, other))
        if was != would_be:
            entry = Changed(interest, client_ids.get(interest, ""), was, would_be)
            changed[interest.participant].append(entry)
    before, after = _totals(actual), _totals(other)
    return [Difference(name, before[name], after[name], each) for name, each in changed.items()]


def _totals(run: Run) -> dict[str, Totals]:
    totals: dict[str, Totals] = defaultdict(lambda: Totals(0, 0, 0))
    for interest, traded in run.traded.items():
        contracts, shares, cash = totals[interest.participant]
        for (symbol, side, price), quantity in traded.items():
            if is_stock(symbol):
                shares, value = shares + quantity, quantity * price
            else:
                contracts, value = contracts + quantity, quantity * price * SHARES_PER_CONTRACT
            cash += value if side == "sell" else -value
        totals[interest.participant] = Totals(contracts, shares, cash)
    return totals
