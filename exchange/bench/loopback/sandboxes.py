"""What a sandbox costs a test: making one, moving a large chain, and a year of closes."""

from datetime import date, timedelta
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Final

from spreadbook.clients.pricing.made_up import priced_chain
from spreadbook.protocol.prices import DOLLAR, format_price
from spreadbook.protocol.symbols import Option

from ...sandbox.sandbox import Sandbox
from ..rig import Disagreement
from .network import scratch

_START: Final = date(2026, 5, 29)
_SPOT: Final = 590 * DOLLAR


def sandbox_costs(rounds: int, days: int, parent: Path | None) -> dict[str, object]:
    Sandbox().close()  # the first also starts the process that the others are forked from
    return {
        "sandbox_fresh_seconds": round(median(_fresh() for _ in range(3 * rounds)), 3),
        "sandbox_move_seconds": round(_move(2 * rounds, parent), 3),
        "sandbox_year_seconds": round(_days(days) * 365 / days, 2),
    }


def _fresh() -> float:
    """From nothing to a quoted market and a trader that has logged in, and back."""
    started = perf_counter()
    with Sandbox() as box:
        box.trader("ann")
    return perf_counter() - started


def _move(rounds: int, parent: Path | None) -> float:
    with scratch(parent) as folder, Sandbox(_large_chain(folder / "chain.csv")) as box:
        market, seconds = box.market(), []
        call = market.find("call")
        for turn in range(rounds):
            before, started = market.mid(call), perf_counter()
            market.move(spot="+3%" if turn % 2 else "-3%")
            seconds.append(perf_counter() - started)
            if market.mid(call) == before:
                raise Disagreement("a move left the prices as they were")
    return median(seconds)


def _days(days: int) -> float:
    """One at a time, so that the whole chain is quoted anew after every close."""
    with Sandbox() as box:
        first_expiry, started = box.market().expiries[0], perf_counter()
        for _ in range(days):
            box.advance("1d")
        seconds = perf_counter() - started
        if first_expiry < box.now.date() and first_expiry in box.market().expiries:
            raise Disagreement("the days passed with no close")
    return seconds


def _large_chain(path: Path) -> Path:
    """3,160 series, as many as a real chain of SPY: ten weekly expiries of 158 strikes."""
    options = [
        Option(_START + timedelta(weeks=weeks), kind, _SPOT + step * DOLLAR, "SPY")
        for weeks in range(1, 11)
        for kind in "CP"
        for step in range(-79, 79)
    ]
    rows = [
        f"{option.symbol},{format_price(bid or 0)},{format_price(ask or 0)},{_START}\n"
        for option, bid, ask in priced_chain(options, _SPOT, _START).quotes
    ]
    path.write_text("".join(["symbol,bid,ask,quote_date\n", *rows]))
    return path
