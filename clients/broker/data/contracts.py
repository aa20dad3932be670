"""The series that the feed has listed, and the filters and pages that choose among them."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

from sortedcontainers import SortedSet

from spreadbook.protocol.symbols import Option, parse_option

from ..formats import asset_id
from ..query import Query

KINDS = {"C": "call", "P": "put"}


class Contract(NamedTuple):
    """They sort by expiry, with calls first, and then by strike."""

    option: Option
    symbol: str
    underlying: str


class Contracts:
    """It keeps those that have been delisted since it started."""

    def __init__(self) -> None:
        self._sorted: SortedSet[Contract] = SortedSet()
        self._named: dict[str, Contract] = {}  # by symbol, and by id

    def add(self, symbol: str, underlying: str) -> None:
        if symbol not in self._named:
            contract = Contract(parse_option(symbol), symbol, underlying)
            self._named[symbol] = self._named[asset_id(symbol)] = contract
            self._sorted.add(contract)

    def find(self, symbol_or_id: str) -> Contract | None:
        return self._named.get(symbol_or_id.upper()) or self._named.get(symbol_or_id.lower())

    def matching(self, query: Query, is_wanted: Callable[[Contract], bool]) -> list[Contract]:
        """Those that pass the filters which the contract list and the chain share."""
        kind, root = query.choice("type", *KINDS.values()), query.text("root_symbol").upper()
        lowest, highest = query.price("strike_price_gte"), query.price("strike_price_lte")
        on, first, last = (query.day(f"expiration_date{end}") for end in ("", "_gte", "_lte"))

        def passes(option: Option) -> bool:
            return (
                kind in (None, KINDS[option.kind])
                and root in ("", option.root)
                and on in (None, option.expiry)
                and (first is None or option.expiry >= first)
                and (last is None or option.expiry <= last)
                and (lowest is None or option.strike >= lowest)
                and (highest is None or option.strike <= highest)
            )

        return [each for each in self._sorted if is_wanted(each) and passes(each.option)]


def page_of(
    contracts: Iterable[Contract], query: Query, most: int
) -> tuple[list[Contract], str | None]:
    """With the next page's token: a symbol, so that a listing meanwhile repeats or skips none."""
    limit = query.limit(100, most)
    first = query.read("page_token", parse_option, "a token that an earlier page gave")
    rest = (each for each in contracts if first is None or each.option >= first)
    page = list(islice(rest, limit + 1))
    return page[:limit], page[limit].symbol if len(page) > limit else None
