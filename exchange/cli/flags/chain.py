"""The flags that say how to read a chain, for every subcommand that takes one."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import date
from pathlib import Path

from spreadbook.clients.chain.cells import read_root
from spreadbook.clients.chain.model import Chain
from spreadbook.clients.chain.reader import Hints, read_chain
from spreadbook.clients.chain.selection import UNTIMED
from spreadbook.clients.pricing.made_up import made_up_chain

from ...process.errors import UserError


def add_chain(parser: ArgumentParser, default: str = "a made-up XYZ") -> None:
    parser.add_argument(
        "--chain", metavar="FILE", type=Path, help=f"an option chain (default: {default})"
    )
    add_hints(parser)


def add_hints(parser: ArgumentParser) -> None:
    hints = parser.add_argument_group("what a chain's file may leave open")
    hints.add_argument("--symbol", metavar="ROOT", default="", help="the underlying")
    hints.add_argument("--dates", choices=["day-first", "month-first"], help="as in 01/02/2026")
    hints.add_argument("--decimal", choices=["point", "comma"], help="as in 1,250")
    hints.add_argument("--strikes", choices=["dollars", "cents", "thousandths"], help="as in 30000")
    hints.add_argument("--date", metavar="DAY", type=iso_date, help="the quote date to take")
    hints.add_argument("--expiry", metavar="DAY", type=iso_date, help="the expiry to take")


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2026-07-17") from None


def chosen_hints(arguments: Namespace) -> Hints:
    return Hints(
        read_root(arguments.symbol) or arguments.symbol.upper(),
        arguments.dates and arguments.dates == "day-first",
        {"point": ".", "comma": ","}.get(arguments.decimal),
        arguments.date,
        arguments.expiry,
        {"dollars": 1, "cents": 100, "thousandths": 1_000}.get(arguments.strikes),
    )


def chosen_chain(arguments: Namespace) -> Chain:
    if arguments.chain is None:
        if arguments.symbol:
            raise UserError("--symbol names the underlying of a file; give one with --chain")
        return made_up_chain()
    try:
        chain = read_chain(arguments.chain, chosen_hints(arguments))
    except (FileNotFoundError, IsADirectoryError):
        raise UserError(
            f"{arguments.chain} is not a file; name a CSV, JSON, Excel or Parquet file"
        ) from None
    except ValueError as error:
        raise UserError(f"{arguments.chain}: {error}") from None
    if UNTIMED in chain.notes:  # The flag chooses among a file's dates.
        raise UserError(f"{arguments.chain}: {UNTIMED}; leave out --date")
    for note in chain.notes:
        print(f"{arguments.chain}: {note}", file=sys.stderr)
    return chain
