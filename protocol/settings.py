"""The settings of a class and of a participant, and how they are spelt in text.

The config file and the scenario language use the same words, and both read them here.
"""

import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, Final, Literal

from msgspec import Struct
from msgspec.structs import replace

from .limits import MAX_PRICE
from .naming import NAMES
from .prices import DOLLAR, parse_price
from .reasons import quoted
from .symbols import ROOT
from .terms import Role

TICK_BREAK: Final = 3 * DOLLAR
SECOND: Final = 1_000_000_000  # times and durations are nanoseconds
MAX_DURATION: Final = 366 * 86_400 * SECOND
_OFF: Final = ("off", "none", "false")


class RuleSet(Struct, frozen=True):
    pro_rata: bool  # customers by time and then size pro rata, rather than time alone
    named_only: bool  # `custom` strategies go to the floor
    larger_leg_yields: bool  # Rule 6.75, Commentary .04(g)
    cross_time: int
    trades_stock: bool = False  # strategies may hold the stock, and trade in the engine
    tick: tuple[int, int] = (500, 1_000)
    leg_prices: str = "first"
    auction_time: int = 0
    legging_orders: bool = False


RULE_SETS: Final = {
    "arca-2008": RuleSet(False, False, False, cross_time=3 * SECOND),
    "pcx-2005": RuleSet(True, True, True, cross_time=30 * SECOND),
    "modern": RuleSet(
        True,
        False,
        False,
        cross_time=3 * SECOND,
        trades_stock=True,
        tick=(100, 500),
        leg_prices="fair",
        auction_time=SECOND // 10,
        legging_orders=True,
    ),
}
DEFAULT_RULES: Final = "arca-2008"
LEG_PRICES: Final = ("first", "fair")


class BasicSettings(Struct, frozen=True, array_like=True):
    """The settings that the first release has."""

    name: str
    rules: str = DEFAULT_RULES
    tick: tuple[int, int] = (500, 1_000)  # below 3.00, and from there up
    leg_tick: int | None = None  # the smallest tick, unless set
    lmm: str | None = None
    crowd_time: int = 3 * SECOND
    request_life: int = 30 * SECOND
    cross_time: int | None = None  # the rule set's, unless set
    floor: tuple[str, ...] = ()  # named strategies that the operator sends to the floor
    price_check: int | None = None  # the allowance
    collar: tuple[int, int] | None = None  # an amount and a percentage; the wider applies
    maker_contracts: int = 0  # within the window; 0 is no limit
    maker_trades: int = 0
    maker_window: int = SECOND

    def tick_at(self, price: int) -> int:
        return self.tick[price >= TICK_BREAK]

    @property
    def net_tick(self) -> int:
        """The step of net prices, and of leg prices when complex orders meet."""
        return self.leg_tick or min(self.tick)


class ClassSettings(BasicSettings, frozen=True, forbid_unknown_fields=True):
    """Those that are None are the rule set's."""

    leg_prices: str | None = None
    auction_time: int | None = None  # 0 is off
    legging_orders: bool | None = None

    def in_force(self) -> RuleSet:
        """The rule set, with what these settings change."""
        names = "cross_time", "tick", "leg_prices", "auction_time", "legging_orders"
        chosen = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return replace(RULE_SETS[self.rules], **chosen)


class Participant(Struct, frozen=True, array_like=True, forbid_unknown_fields=True):
    name: str
    roles: tuple[Role, ...] = ()
    max_open_orders: int = 1_000_000
    max_new_strategies: int = 20_000  # in a trading day
    max_order_size: int = 0  # contracts in a series or a leg; 0 is no limit
    cancel_on_disconnect: Literal["off", "day", "all"] = "off"  # "day" leaves GTC orders
    copies: tuple[str, ...] = ()  # those whose fills it is sent
    max_fix_ids: int = 500_000  # ClOrdIDs in a trading day


def parse_duration(text: str) -> int:
    if not isinstance(text, str):
        raise TypeError(f'write a duration as a string, such as "3s" or "100ms", not {text!r}')
    match = re.fullmatch(r"(\d{1,12}(?:\.\d{1,3})?) ?(ms|s|m|h)", text.strip().lower(), re.ASCII)
    if match is None:
        raise ValueError(f"{quoted(text)} is not a duration such as 3s or 100ms")
    unit = {"ms": SECOND // 1000, "s": SECOND, "m": 60 * SECOND, "h": 3600 * SECOND}[match[2]]
    duration = int(Fraction(match[1]) * unit)
    if duration > MAX_DURATION:
        raise ValueError(f"{quoted(text)} is more than a year")
    return duration


def parse_class(name: str, words: Mapping[str, str]) -> ClassSettings:
    """Settings from their spelling, such as {"tick": "0.01/0.05"}. Raises ValueError."""
    if not ROOT.fullmatch(name):
        raise ValueError(f"{quoted(name)} is not a class name: up to 6 capitals and digits")
    values = read_words(words, CLASS_WORDS)
    values.setdefault("tick", RULE_SETS[values.get("rules", DEFAULT_RULES)].tick)
    return ClassSettings(name, **values)


def read_words(
    words: Mapping[str, str], readers: Mapping[str, Callable[[str], object]]
) -> dict[str, Any]:
    """Each word's value, under the name of its field."""
    values = {}
    for key, text in words.items():
        if key not in readers:
            raise ValueError(unknown("setting", key, list(readers)))
        try:
            values[key.replace("-", "_")] = readers[key](text)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
    return values


def unknown(what: str, word: str, known: list[str]) -> str:
    """A sentence for a word that is not one of `known`, with the likely meaning."""
    close = get_close_matches(word.lower(), known, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
    return f"unknown {what} {quoted(word)}; {hint}"


def one_of(what: str, word: str, known: list[str]) -> str:
    if word.lower() not in known:
        raise ValueError(unknown(what, word, known))
    return word.lower()


def _step(text: str) -> int:
    step = parse_price(text)
    if not 0 < step <= MAX_PRICE:
        raise ValueError(f"a price step is above 0 and at most a million, not {text}")
    return step


def _tick(text: str) -> tuple[int, int]:
    below, slash, above = text.partition("/")
    return _step(below), _step(above if slash else below)


def _allowance(text: str) -> int | None:
    if text.lower() in _OFF:
        return None
    amount = parse_price(text)
    if not 0 <= amount <= MAX_PRICE:
        raise ValueError(f"an amount is from 0 to a million, not {text}")
    return amount


def _collar(text: str) -> tuple[int, int] | None:
    match = re.fullmatch(r"([^/%]*?)/?(?:(?<![^/])(\d{1,4})%)?", text, re.ASCII)
    if match is None or not any(match.groups()):
        raise ValueError(f"{quoted(text)} is not a collar such as 1.00, 50% or 1.00/50%")
    amount = _allowance(match[1] or "0")
    return None if amount is None else (amount, int(match[2] or 0))


def _limit(text: str) -> int:
    if text.lower() in _OFF:
        return 0
    if not re.fullmatch(r"\d{1,15}", text, re.ASCII):
        raise ValueError(f"{quoted(text)} is not a whole number")
    return int(text)


def _switch(text: str) -> bool:
    word = {"true": "on", "false": "off"}.get(text.lower(), text)
    return one_of("choice", word, ["on", "off"]) == "on"


def _strategy_names(text: str) -> tuple[str, ...]:
    names = (one_of("strategy", word, list(NAMES)) for word in text.replace(",", " ").split())
    return tuple(dict.fromkeys(names))  # without repeats, the settings always fit in a frame


CLASS_WORDS: Final[dict[str, Callable[[str], object]]] = {
    "rules": lambda text: one_of("rule set", text, list(RULE_SETS)),
    "tick": _tick,
    "leg-tick": _step,
    "lmm": lambda text: None if text in ("", "none") else text,
    "crowd-time": parse_duration,
    "request-life": parse_duration,
    "cross-time": parse_duration,
    "floor": _strategy_names,
    "price-check": _allowance,
    "collar": _collar,
    "maker-contracts": _limit,
    "maker-trades": _limit,
    "maker-window": parse_duration,
    "leg-prices": lambda text: one_of("choice", text, list(LEG_PRICES)),
    "auction-time": lambda text: 0 if text.lower() in (*_OFF, "0") else parse_duration(text),
    "legging-orders": _switch,
}
PARTICIPANT_WORDS: Final[dict[str, Callable[[str], object]]] = {
    "max-order-size": _limit,
    "cancel-on-disconnect": lambda text: one_of("choice", text, ["off", "day", "all"]),
}
PROTECTION_WORDS: Final[dict[str, Callable[[str], object]]] = {
    "contracts": _limit,
    "trades": _limit,
    "window": parse_duration,
}
