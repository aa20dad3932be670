"""Instruments as people type them: `XYZ260717C00030000`, or `+A -2*B +C` for a strategy."""

import operator
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from .prices import format_price
from .reasons import quoted
from .symbols import ROOT, is_option, parse_option
from .terms import Instrument, Leg, Legs

Written = str | Sequence[tuple[str, int]]
"""An instrument as a caller gives it: text, or each leg's symbol and signed ratio."""

# The inner dash is a symbol's own, as in +-SPY261218C600.5.
_LEG = re.compile(r"([+-]?)\s*(?:(\d{1,18})\s*\*\s*)?(-?[^\s*+-][^*+]*)", re.ASCII)
_WITHOUT_A_STAR = re.compile(r"(\d{1,18}) +([A-Za-z][\w.]{0,30})", re.ASCII)
_BEFORE_A_LEG = re.compile(r"(?<![\s*+-])\s+(?=[+-])")


def parse_instrument(text: Written, names: Mapping[str, str] | None = None) -> Instrument:
    """Read a series or a strategy. `names` maps short names to symbols."""
    if not isinstance(text, str):
        return _listed_legs(text, names or {})
    # The cache never holds a stranger's long strings.
    return _parse(text, names or {}) if names or len(text) > 256 else _parse_cached(text)


@lru_cache(maxsize=16_384)
def _parse_cached(text: str) -> Instrument:
    return _parse(text, {})


def _parse(text: str, names: Mapping[str, str]) -> Instrument:
    text = text.strip()
    if text in names:
        return names[text]
    if is_option(text):
        return parse_option(text).symbol
    terms = _BEFORE_A_LEG.split(text)
    if len(terms) == 1 and not text.startswith(("+", "-")):
        return _symbol(text, names)
    return tuple(_leg(term, names) for term in terms)


def format_instrument(instrument: Instrument) -> str:
    if isinstance(instrument, str):
        return instrument
    return " ".join(
        f"{ratio:+d}*{symbol}" if abs(ratio) != 1 else f"{'+' if ratio > 0 else '-'}{symbol}"
        for symbol, ratio in instrument
    )


def short_name(instrument: Instrument) -> str:
    """For people to read, not to type: XYZ Jul17'26 +30C -35C."""
    words, said = [], ""
    for symbol, ratio in ((instrument, 0),) if isinstance(instrument, str) else instrument:
        count = {0: "", 1: "+", -1: "-"}.get(ratio, f"{ratio:+d}*")
        if not is_option(symbol):
            words.append(count + symbol)
            continue
        expiry, kind, strike, root = parse_option(symbol)
        if said != (said := f"{root} {expiry:%b%d'%y}"):
            words.append(said)
        words.append(f"{count}{format_price(strike).rstrip('0').rstrip('.')}{kind}")
    return " ".join(words)


def _listed_legs(given: Sequence[tuple[str, int]], names: Mapping[str, str]) -> Legs:
    try:
        pairs = [(str.strip(name), operator.index(ratio)) for name, ratio in given]
    except (TypeError, ValueError):
        raise TypeError(
            f'write an instrument as a symbol, as "+A -2*B" or as [(A, 1), (B, -2)], not {given!r}'
        ) from None
    if not pairs:
        raise ValueError("a strategy needs legs, and the list is empty")
    return tuple((_stock_or_symbol(name, names), ratio) for name, ratio in pairs)


def _leg(term: str, names: Mapping[str, str]) -> Leg:
    match = _LEG.fullmatch(term)
    if match is None:
        raise ValueError(f"{quoted(term)} is not a leg; write +SYMBOL, -SYMBOL or +2*SYMBOL")
    sign, digits, name = match.groups()
    if not digits and name not in names and (meant := _WITHOUT_A_STAR.fullmatch(name)):
        raise ValueError(f"{quoted(term)} is not a leg; write {sign}{meant[1]}*{meant[2]}")
    ratio = int(sign + (digits or "1"))
    # Shares are written with their number, which tells them from a mistyped short name.
    return (_stock_or_symbol if digits else _symbol)(name, names), ratio


def _stock_or_symbol(name: str, names: Mapping[str, str]) -> str:
    if name not in names and ROOT.fullmatch(name.upper()):
        return name.upper()
    return _symbol(name, names)


def _symbol(name: str, names: Mapping[str, str]) -> str:
    if name in names:
        return names[name]
    if names and not any(character.isdigit() for character in name[3:]):
        raise ValueError(f"no series is named {quoted(name)}")
    if name.isalpha() and ROOT.fullmatch(name):
        raise ValueError(
            f"{quoted(name)} is not an option symbol such as XYZ260717C00030000; shares trade "
            f"as a strategy's leg, written +100*{name}, or with a sandbox's trade_stock"
        )
    return parse_option(name).symbol
