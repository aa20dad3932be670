"""The tables of an export, and what each column holds. docs/journal.md describes them."""

from typing import Any, Final, Literal, NamedTuple

Kind = Literal["time", "date", "price", "count", "text", "flag"]
Row = tuple[Any, ...]
"""A value or None for each column. Times and prices are the wire's integers."""


class Table(NamedTuple):
    name: str
    columns: dict[str, Kind]


_SERIES: Final[dict[str, Kind]] = {
    "symbol": "text",
    "underlying": "text",
    "expiry": "date",
    "kind": "text",
    "strike": "price",
}
TRADES: Final = Table(
    "trades",
    {
        "time": "time",
        "match_id": "count",
        **_SERIES,
        "quantity": "count",
        "price": "price",
        "source": "text",
        "late": "flag",
        "is_leg": "flag",
    },
)
COMPLEX_TRADES: Final = Table(
    "complex_trades",
    {
        "time": "time",
        "match_id": "count",
        "underlying": "text",
        "strategy": "text",
        "legs": "text",
        "units": "count",
        "net_price": "price",
        "source": "text",
        "late": "flag",
        "shares": "count",
        "stock_price": "price",
    },
)
BBO: Final = Table(
    "bbo",
    {
        "time": "time",
        **_SERIES,
        "bid_size": "count",
        "bid": "price",
        "offer_size": "count",
        "offer": "price",
    },
)
TABLES: Final = TRADES, COMPLEX_TRADES, BBO
