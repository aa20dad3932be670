"""Reads the scenario language, a line at a time."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from spreadbook.protocol import commands
from spreadbook.protocol.codec import encode
from spreadbook.protocol.limits import MAX_FRAME_BYTES
from spreadbook.protocol.notation import parse_instrument
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.settings import parse_class, parse_duration, unknown
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.symbols import is_option, parse_option
from spreadbook.protocol.terms import Instrument, Side

from . import controls
from .actions import Action, Query, Send, Wait
from .words import (
    FLAGS,
    match_words,
    read_count,
    read_flags,
    read_price,
    read_settings,
    read_side,
    read_size_and_price,
)

_ID_BYTES = 32  # room for the number and ids that a command is yet to be given
_NAME = re.compile(r"\w[\w-]*(\.[\w.-]+)?")


@dataclass
class Line:
    number: int
    text: str
    action: Action | None  # None for a blank line or a comment
    expected: list[tuple[int, str]] = field(default_factory=list)  # its `=` lines, numbered


class ScenarioError(ValueError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")
        self.line = line
        self.problem = problem


def parse_scenario(text: str) -> list[Line]:
    """Result lines that come before any command belong to a line 0 that does nothing."""
    parser = Parser()
    latest = Line(0, "", None)
    lines = [latest]
    for number, written in enumerate(text.removesuffix("\n").split("\n") if text else [], 1):
        if written.lstrip().startswith("="):
            latest.expected.append((number, written.partition("#")[0].strip()))
            continue
        try:
            lines.append(Line(number, written, parser.parse(written)))
        except ValueError as error:
            raise ScenarioError(number, str(error)) from None
        if lines[-1].action is not None:
            latest = lines[-1]
    return lines


class Parser:
    def __init__(self) -> None:
        self.names: dict[str, str] = {}  # short name to symbol
        self.classes: list[str] = []
        self.keywords: dict[str, Callable[[str], Action]] = {
            "class": self._class,
            "series": self._series,
            "wait": lambda rest: Wait(parse_duration(rest)),
            "close": _close,
            "show": lambda rest: Query("show", self._instrument(rest)),
            "name": lambda rest: Query("name", self._instrument(rest)),
            "opening": lambda rest: Query("opening", self._one_series(rest)),
            "away": lambda rest: Send("away", self.away_prices(rest), by_operator=True),
            **controls.KEYWORDS,
        }
        self.verbs: dict[str, Callable[[str, str], Send]] = {
            "buy": lambda word, rest: self._order(word, "buy", rest),
            "sell": lambda word, rest: self._order(word, "sell", rest),
            "cancel": _cancel,
            "replace": _replace,
            "quote": self._quote,
            "cross": self._cross,
            "request": self._request,
            "respond": _respond,
            "facilitate": _facilitate,
            "join": _join,
            "work": _work,
            "release": _release,
            **controls.VERBS,
        }

    def parse(self, line: str) -> Action | None:
        """Raises ValueError, with a sentence, if the line cannot be read."""
        text = re.sub(r" ?@ ?", "@", " ".join(line.partition("#")[0].split()))
        if not text:
            return None
        if "\x1b[" in text:
            raise ValueError("it holds a terminal's colour codes; save it as plain text")
        word, _, rest = text.partition(" ")
        verb, _, after = rest.partition(" ")
        if word.lower() in self.keywords and verb not in self.verbs:
            return self.keywords[word.lower()](rest)
        if verb.lower() not in self.verbs:
            known = [*self.keywords, *self.verbs]
            misspelt = unknown("command", word, list(self.keywords))
            is_keyword = not verb or "did you mean" in misspelt
            raise ValueError(misspelt if is_keyword else unknown("command", verb, known))
        if not _NAME.fullmatch(word):
            raise ValueError(f"{quoted(word)} is not an order's name, such as ann or ann.2")
        send = self.verbs[verb.lower()](word, after)
        if len(encode(send.command)) + _ID_BYTES > MAX_FRAME_BYTES:
            raise ValueError(f"this is more than one message can hold ({MAX_FRAME_BYTES} bytes)")
        return send

    def away_prices(self, text: str) -> commands.SetAway:
        """Read what follows the word `away`. Raises ValueError."""
        entries = []
        for entry in text.split(","):
            usage = "away A 2.25 2.35, B - 1.20, XYZ 24.98 25.02"
            name, *sides = match_words(r"(.+) (\S+) (\S+)", entry.strip(), usage)
            is_class = name not in self.names and is_stock(name.upper())
            bid, offer = (None if side == "-" else read_price(side) for side in sides)
            symbol = name.upper() if is_class else self._one_series(name)
            entries.append(commands.AwayEntry(symbol, bid, offer))
        return commands.SetAway(0, entries)

    def _instrument(self, text: str) -> Instrument:
        if not text:
            raise ValueError("a series or a strategy is missing")
        return parse_instrument(text, self.names)

    def _one_series(self, text: str) -> str:
        symbol = self._instrument(text)
        if not isinstance(symbol, str):
            raise ValueError(f"this is for one series, and {quoted(text)} is not one")
        return symbol

    def _class(self, rest: str) -> Send:
        name, words = read_settings(rest)
        settings = parse_class(name.upper(), words)
        self.classes.append(settings.name)
        return Send("class", commands.SetClass(0, settings), by_operator=True)

    def _series(self, rest: str) -> Send:
        alias, symbol = "", rest
        if not is_option(rest):
            alias, symbol = match_words(r"(\w[\w.]*) (.+)", rest, "series A XYZ260717C00030000")
        option = parse_option(symbol)
        if alias:
            self.names[alias] = option.symbol
        # A root such as SPXW belongs to the longest class name that it begins with.
        stems = [name for name in self.classes if option.root.startswith(name)]
        listing = commands.ListSeries(0, max(stems, key=len, default=option.root), [option.symbol])
        return Send("series", listing, by_operator=True, alias=alias)

    def _terms(self, rest: str, usage: str) -> tuple[Instrument, int, str, list[str]]:
        quantity, instrument, price, flags = match_words(r"(\S+) ([^@]+)@(\S+)(.*)", rest, usage)
        return self._instrument(instrument), read_count(quantity), price, flags.split()

    def _order(self, word: str, side: Side, rest: str) -> Send:
        instrument, quantity, price, flags = self._terms(rest, f"{word} {side} 10 A @ 2.40")
        limit = None if price.lower() == "market" else read_price(price)
        options = read_flags(flags, list(FLAGS))
        return Send(word, commands.NewOrder(0, 0, instrument, side, quantity, limit, **options))

    def _quote(self, word: str, rest: str) -> Send:
        entries = []
        for entry in rest.split(","):
            usage = f"{word} quote A 10@2.20 10@2.40, B - 5@1.25"
            name, bid, offer = match_words(r"(.+) (\S+) (\S+)", entry.strip(), usage)
            symbol = self._one_series(name)
            entries.append(
                commands.QuoteEntry(symbol, *read_size_and_price(bid), *read_size_and_price(offer))
            )
        return Send(word, commands.Quote(0, entries))

    def _cross(self, word: str, rest: str) -> Send:
        usage = f"{word} cross buy 100 A @ 2.30"
        side, terms = match_words(r"(buy|sell) (.+)", rest, usage)
        instrument, quantity, price, flags = self._terms(terms, usage)
        options = read_flags(flags, ["customer", "bd"])
        return Send(
            word,
            commands.Cross(
                0, 0, instrument, read_side(side), quantity, read_price(price), **options
            ),
        )

    def _request(self, word: str, rest: str) -> Send:
        quantity, instrument = match_words(r"(\S+) ([^@]+)", rest, f"{word} request 1000 A")
        return Send(
            word, commands.RequestMarket(0, 0, self._instrument(instrument), read_count(quantity))
        )


def _close(rest: str) -> Send:
    try:
        day = date.fromisoformat(rest)
    except ValueError:
        raise ValueError(f"{quoted(rest)} is not a date such as 2026-07-17") from None
    return Send("close", commands.CloseDay(0, day.isoformat()), by_operator=True)


def _cancel(word: str, rest: str) -> Send:
    match_words("", rest, f"{word} cancel")
    return Send(word, commands.Cancel(0, 0))


def _replace(word: str, rest: str) -> Send:
    quantity, price = match_words(r"([^ @]+)@(\S+)", rest, f"{word} replace 8 @ 1.25")
    return Send(word, commands.Replace(0, 0, read_count(quantity), read_price(price)))


def _respond(word: str, rest: str) -> Send:
    usage = f"{word} respond fb 500@2.10 500@2.50"
    request, bid, offer = match_words(r"(\S+) (\S+) (\S+)", rest, usage)
    return Send(
        word,
        commands.Respond(0, 0, *read_size_and_price(bid), *read_size_and_price(offer)),
        target=request,
    )


def _facilitate(word: str, rest: str) -> Send:
    usage = f"{word} facilitate buy @ 2.25 take=40"
    side, price, take = match_words(r"(buy|sell)@(\S+)(?: take ?= ?(\S+))?", rest, usage)
    return Send(
        word,
        commands.Facilitate(0, 0, read_side(side), read_price(price), read_count(take or "40")),
    )


def _join(word: str, rest: str) -> Send:
    request, quantity = match_words(r"(\S+) (\S+)", rest, f"{word} join fb 300")
    return Send(word, commands.Join(0, 0, read_count(quantity)), target=request)


def _work(word: str, rest: str) -> Send:
    order, stock_done = match_words(r"(\S+)( stock-done)?", rest, f"{word} work ann stock-done")
    return Send(word, commands.Work(0, 0, 0, bool(stock_done)), target=order)


def _release(word: str, rest: str) -> Send:
    (order,) = match_words(r"(\S+)", rest, f"{word} release ann")
    return Send(word, commands.Release(0, 0), target=order)
