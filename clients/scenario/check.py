"""Compares a command's results with the `=` lines that follow it."""

import re
from collections import Counter
from collections.abc import Mapping

from spreadbook.protocol.prices import format_price, parse_price
from spreadbook.protocol.symbols import is_option, parse_option

from .parser import Line, ScenarioError

_TRADE = re.compile(r"trade (.+) (\d+)@(\S+) (\S+) (\S+)")
_KINDS = (
    "trade",
    "cancel",
    "reject",
    "floor",
    "pull",
    "book",
    "strategy",
    "auction",
    "opening",
    "why",
)


def differences(line: Line, results: list[str], aliases: Mapping[str, str]) -> list[str]:
    """What is missing and what is unexpected. Order does not matter, and like trades add up."""
    expected = _tally(line.expected, aliases)
    actual = _tally([(line.number, result) for result in results], aliases)
    differing = [key for key in expected | actual if expected[key] != actual[key]]
    return [
        *(f"expected: {text}" for key in differing for text in _spell(key, expected[key])),
        *(f"     got: {text}" for key in differing for text in _spell(key, actual[key])),
    ]


def _tally(lines: list[tuple[int, str]], aliases: Mapping[str, str]) -> Counter[str]:
    tally: Counter[str] = Counter()
    for number, text in lines:
        try:
            key, count = _read(text, aliases)
        except ValueError as error:
            raise ScenarioError(number, str(error)) from None
        tally[key] += count
    return tally


def _read(line: str, aliases: Mapping[str, str]) -> tuple[str, int]:
    kind, *words = line[1:].replace("|", " | ").split() or [""]
    text = re.sub(r" ?@ ?", "@", " ".join([kind.lower(), *words]))
    text = re.sub(r"@(\S+)", lambda price: "@" + format_price(parse_price(price[1])), text)
    if kind.lower() == "why" and len(words) == 3 and words[2] != "-":
        text = f"why {words[0]} {words[1]} {format_price(parse_price(words[2]))}"
    trade = _TRADE.fullmatch(text)
    if kind.lower() not in _KINDS or (kind.lower() == "trade" and not (trade and int(trade[2]))):
        raise ValueError(f"cannot read the result {line!r}")
    if trade is None:
        return text, 1
    series = parse_option(trade[1]).symbol if is_option(trade[1]) else trade[1]
    return f"trade {aliases.get(series, series)} # @ {trade[3]} {trade[4]} {trade[5]}", int(
        trade[2]
    )


def _spell(key: str, count: int) -> list[str]:
    if key.startswith("trade") and count:
        return ["= " + key.replace("#", str(count))]
    return [f"= {key}"] * count
