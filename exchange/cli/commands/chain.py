"""Show the series that an option chain would list.

The file is a vendor's export, any table with a column of option symbols, or a table of
type, strike, expiry, bid and ask, saved as CSV, TSV, JSON, xlsx, xls or Parquet.

examples:
  spreadbook chain spy_quotedata.csv
  spreadbook chain strikes.xlsx --symbol XYZ --json
"""

import json
from argparse import ArgumentParser, Namespace
from itertools import groupby
from pathlib import Path

from spreadbook.clients.chain.model import Quoted, fitting_tick
from spreadbook.protocol.prices import format_price

from ..flags.chain import add_hints, chosen_chain

_COLUMNS = "  {:<10}  {:>5}  {:>5}  {:>6}  {:>6}  {}"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("chain", metavar="FILE", type=Path, help="the option chain")
    parser.add_argument("--json", action="store_true", help="print a line for each series")
    add_hints(parser)


def run(arguments: Namespace) -> int:
    chain = chosen_chain(arguments)
    if arguments.json:
        for option, bid, ask in chain.quotes:
            print(json.dumps({"symbol": option.symbol, "bid": _text(bid), "ask": _text(ask)}))
    else:
        for name, quotes in chain.classes().items():
            _print_class(name, quotes)
    return 0


def _text(price: int | None) -> str | None:
    return None if price is None else format_price(price)


def _print_class(name: str, quotes: list[Quoted]) -> None:
    tick = "/".join(map(format_price, dict.fromkeys(fitting_tick(quotes))))
    roots = ", ".join(sorted({quote.option.root for quote in quotes}))
    print(f"{name}: {len(quotes)} series, tick {tick}" + (f", roots {roots}" * (roots != name)))
    print(_COLUMNS.format("expiry", "calls", "puts", "no bid", "no ask", "strikes"))
    for expiry, group in groupby(sorted(quotes), lambda quote: quote.option.expiry):
        print(_COLUMNS.format(expiry.isoformat(), *_figures(list(group))))


def _figures(quotes: list[Quoted]) -> tuple[int, int, int, int, str]:
    calls = sum(quote.option.kind == "C" for quote in quotes)
    strikes = [quote.option.strike for quote in quotes]
    return (
        calls,
        len(quotes) - calls,
        sum(quote.bid is None for quote in quotes),
        sum(quote.ask is None for quote in quotes),
        f"{format_price(min(strikes))} to {format_price(max(strikes))}",
    )
