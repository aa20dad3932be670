"""Positions as the page shows them: marked at the middle, with each class's totals above them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import nsmallest
from typing import NamedTuple

from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.symbols import parse_option

from ..api.positions import Holding
from .market import Market, middle
from .tables import MOST_ROWS, Row, Table, described, price_text
from .valuation import stock_middle

_GREEK_DECIMALS = {"delta": 1, "gamma": 2, "theta": 2, "vega": 2}
_GREEK_DIGITS = 4

Figures = dict[str, float | None]  # each is None where the quotes do not give it


class _Marked(NamedTuple):
    underlying: str
    figures: Figures


def position_table(holdings: Mapping[str, Holding], market: Market) -> Table:
    """The totals count every position, even where there are too many to list."""
    marked = {symbol: _marked(symbol, holding, market) for symbol, holding in holdings.items()}
    shown = nsmallest(MOST_ROWS, holdings, key=lambda each: (not holdings[each].quantity, each))
    table = {symbol: _position(symbol, holdings[symbol], marked[symbol]) for symbol in shown}
    classes = defaultdict(list)
    for symbol, each in marked.items():
        classes[each.underlying].append(symbol)
    for underlying in {marked[symbol].underlying for symbol in shown}:
        symbols = classes[underlying]
        total = _Marked(underlying, _sum([marked[symbol].figures for symbol in symbols]))
        table[f"{underlying} total"] = _row(total) | {
            "rank": [underlying, 0, ""],
            "label": f"All {underlying}",
            "total": True,
            "held": sum(holdings[symbol].quantity != 0 for symbol in symbols),
        }
    return table


def _marked(symbol: str, holding: Holding, market: Market) -> _Marked:
    book, shares = market.books.by_symbol.get(symbol), holding.quantity * holding.multiplier
    if is_stock(symbol):
        underlying, mark = symbol, stock_middle(market.books, symbol)
    else:
        underlying, mark = book.underlying if book else parse_option(symbol).root, middle(book)
    if not shares:
        figures: Figures = {"value": 0, "profit": holding.profit(0)}
        return _Marked(underlying, figures | dict.fromkeys(_GREEK_DECIMALS, 0))
    greeks = market.valuation.greeks(symbol)
    figures = {name: shares * greeks[name] if name in greeks else None for name in _GREEK_DECIMALS}
    figures["value"] = None if mark is None else shares * mark
    figures["profit"] = None if mark is None else holding.profit(mark)
    return _Marked(underlying, figures)


def _sum(positions: Sequence[Figures]) -> Figures:
    """A total that left a position out would mislead, so then there is none."""
    columns = {name: [each[name] for each in positions] for name in positions[0]}
    return {
        name: None if None in column else sum(filter(None, column))
        for name, column in columns.items()
    }


def _position(symbol: str, holding: Holding, marked: _Marked) -> Row:
    shares = holding.quantity * holding.multiplier
    return (
        _row(marked)
        | described(symbol)
        | {
            "rank": [marked.underlying, 1 if shares else 2, symbol],
            "symbol": symbol,
            "shares": is_stock(symbol),
            "held": holding.quantity,
            "average": price_text(round(holding.cost / shares) if shares else None),
        }
    )


def _row(marked: _Marked) -> Row:
    """The fields that a position and a total share."""
    row: Row = {"underlying": marked.underlying}
    for name, figure in marked.figures.items():
        if figure is None:
            row[name] = ""
        elif name in _GREEK_DECIMALS:
            row[name] = _greek_text(figure, _GREEK_DECIMALS[name])
        else:
            row[name] = price_text(int(figure))
    return row


def _greek_text(figure: float, decimals: int) -> str:
    """A large one gives up its decimals, to fit its column."""
    room = max(_GREEK_DIGITS - len(str(int(abs(figure)))), 0)
    return f"{figure:z.{min(decimals, room)}f}"
