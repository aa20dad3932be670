"""What the prints and the fills of one trade are written from."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

from spreadbook.protocol.reports import Prints
from spreadbook.protocol.terms import Source

if TYPE_CHECKING:
    from .markets import Series, Strategy


@mypyc_attr(acyclic=True, free_list_len=1)
class Trade:
    """What a print in one series has in common with the fills behind it."""

    def __init__(
        self,
        time: int,
        match_id: int,
        series: Series,
        quantity: int,
        price: int,
        source: Source,
        late: bool,
    ) -> None:
        self.time = time
        self.match_id = match_id
        self.series = series
        self.quantity = quantity
        self.price = price
        self.source = source
        self.late = late


@mypyc_attr(acyclic=True, free_list_len=1)
class ComplexTrade:
    """The same for a strategy. Its net price, and the order of its legs' prints, are canonical."""

    def __init__(
        self,
        time: int,
        match_id: int,
        strategy: Strategy,
        units: int,
        net: int,
        prints: list[Prints],
        source: Source,
        late: bool,
    ) -> None:
        self.time = time
        self.match_id = match_id
        self.strategy = strategy
        self.units = units
        self.net = net
        self.prints = prints
        self.source = source
        self.late = late
