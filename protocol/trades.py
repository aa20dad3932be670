"""Pairs the fills of all participants into trades, each with its buyer and seller."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .reports import Fill, Filled
from .terms import Side


class Party(NamedTuple):
    participant: str
    fill: Fill


class LegTrade(NamedTuple):
    symbol: str
    quantity: int
    price: int
    buyer: Party
    seller: Party


def leg_prints(fill: Fill) -> Iterator[tuple[str, Side, int, int]]:
    """Symbol, side, contracts and price of everything that a fill traded."""
    if isinstance(fill, Filled):
        yield fill.symbol, fill.side, fill.quantity, fill.price
        return
    for symbol, side, prints in fill.legs:
        for quantity, price in prints:
            yield symbol, side, quantity, price


def pair_fills(parties: Iterable[Party]) -> Iterator[LegTrade]:
    """Within a match, a series and a price, one side is always a single party."""
    groups: dict[tuple[int, str, int], dict[Side, list[tuple[Party, int]]]]
    groups = defaultdict(lambda: {"buy": [], "sell": []})
    for party in sorted(parties, key=lambda party: (party.fill.match_id, party.participant)):
        for symbol, side, quantity, price in leg_prints(party.fill):
            groups[party.fill.match_id, symbol, price][side].append((party, quantity))
    for (_, symbol, price), sides in sorted(groups.items(), key=lambda group: group[0][:2]):
        for buyer, bought in sides["buy"]:
            for seller, sold in sides["sell"]:
                yield LegTrade(symbol, min(bought, sold), price, buyer, seller)
