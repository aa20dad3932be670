"""The small words of the scenario language: counts, prices, flags and settings."""

import re
from typing import Any

from spreadbook.protocol.prices import parse_price
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.settings import one_of
from spreadbook.protocol.terms import Side

_HUGE = 1 << 62  # any number beyond it is sent as this, for the engine to refuse as usual

FLAGS: dict[str, tuple[str, object]] = {
    "customer": ("capacity", "customer"),
    "bd": ("capacity", "bd"),
    "day": ("tif", "day"),
    "gtc": ("tif", "gtc"),
    "ioc": ("tif", "ioc"),
    "fok": ("tif", "fok"),
    "aon": ("aon", True),
    "floor": ("floor", True),
    "iso": ("iso", True),
    "auction": ("auction", True),
    "no-auction": ("auction", False),
    "stp-newest": ("stp", "newest"),
    "stp-oldest": ("stp", "oldest"),
    "stp-both": ("stp", "both"),
}


def read_side(text: str) -> Side:
    return "buy" if text.lower() == "buy" else "sell"


def match_words(pattern: str, text: str, usage: str) -> tuple[str, ...]:
    match = re.fullmatch(pattern, text, re.IGNORECASE)
    if match is None:
        raise ValueError(f"cannot read {quoted(text)}; write it like: {usage}")
    return match.groups("")


def read_flags(words: list[str], allowed: list[str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    set_by: dict[str, str] = {}
    for word in words:
        key, value = FLAGS[one_of("flag", word, allowed)]
        first = set_by.setdefault(key, word)
        if options.setdefault(key, value) != value:
            raise ValueError(f"the flags {first} and {word} cannot go together")
    return options


def read_size_and_price(text: str) -> tuple[int, int | None]:
    if text == "-":
        return 0, None
    size, price = match_words(r"([^@]+)@([^@]+)", text, "10@2.20, or - for none")
    return read_count(size), read_price(price)


def read_count(text: str) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,40}", text):
        raise ValueError(f"{quoted(text)} is not a whole number")
    return max(-_HUGE, min(int(text), _HUGE))


def read_price(text: str) -> int:
    return max(-_HUGE, min(parse_price(text), _HUGE))


def read_settings(text: str) -> tuple[str, dict[str, str]]:
    """A name, and the key=value pairs after it."""
    name, *pairs = re.sub(r" ?= ?", "=", text).split(" ")
    words = [match_words(r"([^=]+)=(.+)", pair, "key=value") for pair in pairs]
    return name, {key.lower(): value for key, value in words}
