"""Turns a sandbox's arguments into its folder, or says what is wrong with them."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any, Final

import tomlkit
from msgspec.structs import replace

from spreadbook.clients.chain.hints import Hints
from spreadbook.clients.chain.model import Chain, Quoted, fitting_tick
from spreadbook.clients.chain.reader import read_history
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.control.arguments import (
    Moment,
    Number,
    read_date,
    read_price,
    to_nanoseconds,
)
from spreadbook.clients.control.wire import SandboxError, bad_argument
from spreadbook.clients.market.participant import ROLES
from spreadbook.clients.market.quotes import CENT
from spreadbook.clients.market.state import ClassState, MakerSettings
from spreadbook.clients.pricing.made_up import DEFAULT_SPOT, made_up_chain
from spreadbook.clients.pricing.surface import Surface
from spreadbook.protocol.folder import CONFIG_FILE, DEFAULT_HOST
from spreadbook.protocol.limits import MAX_PRICE
from spreadbook.protocol.settings import CLASS_WORDS, read_words
from spreadbook.protocol.text import decode_text

from ..config.creating import MAX_ORDER_SIZE, draft_folder, participant_table, write_folder
from ..config.passwords import COST, new_password
from ..config.reading import parse_config
from .host.calendar import first_close
from .host.state import OPERATOR, VERSION, SandboxState, load_state, save_state

HINTS: Final = frozenset(each.name for each in fields(Hints))
# A temporary folder is its owner's alone and is soon gone, so its hashes need slow nobody.
_TEMPORARY_COST: Final = 1


def maker_settings(size: int, width: Number | None, edge: float) -> MakerSettings:
    if type(size) is not int or not 1 <= size <= MAX_ORDER_SIZE:
        raise bad_argument(f"size is a whole number from 1 to {MAX_ORDER_SIZE}, not {size!r}")
    if not isinstance(edge, int | float | Decimal) or not 0 <= edge <= 1:
        raise bad_argument(f"edge is a number from 0 to 1, such as 0.66, not {edge!r}")
    dollars = None if width is None else read_price(width)
    if dollars is not None and not 0 < dollars < MAX_PRICE // 10:
        raise bad_argument(f'width is dollars above 0, such as "0.10", not {width!r}')
    return MakerSettings(size, dollars, float(edge))


def class_words(settings: Mapping[str, object]) -> dict[str, str]:
    """Keyword arguments in the config's spelling, checked."""
    words = {key.replace("_", "-"): _spelt(value) for key, value in settings.items()}
    try:
        read_words(words, CLASS_WORDS)
    except ValueError as error:
        raise bad_argument(str(error)) from None
    return words


def made_up_spot(spot: Number | None) -> int:
    return DEFAULT_SPOT if spot is None else round(read_price(spot) / CENT) * CENT


def made_up(symbol: str, spot: Number | None, start: Moment | None) -> list[Chain]:
    price = made_up_spot(spot)
    try:
        chain = made_up_chain(symbol or "XYZ", price, None if start is None else read_date(start))
    except SandboxError:
        raise
    except ValueError as error:
        raise bad_argument(str(error)) from None
    return [chain]


def from_file(path: Path, hints: dict[str, Any]) -> list[Chain]:
    """One chain for each quote time. A file is read once, however many tests use it."""
    for key in "quote_date", "expiry":
        hints[key] = hints.get(key) and read_date(hints[key])
    try:
        status = path.stat()
        return _read(path.resolve(), Hints(**hints), status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise bad_argument(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise bad_argument(f"{path}: {error}") from None


def new_state(start: datetime, seed: int, live: bool, maker: MakerSettings) -> SandboxState:
    passwords = {name: new_password() for name in (*ROLES, OPERATOR)}
    now = to_nanoseconds(start)
    return SandboxState(VERSION, now, first_close(start), seed, live, passwords, maker, {})


def create(
    folder: Path,
    port: int,
    history: list[Chain],
    words: dict[str, str],
    state: SandboxState,
    *,
    made_up_spot: int | None,
    is_temporary: bool,
) -> None:
    cost = _TEMPORARY_COST if is_temporary else COST
    everything: dict[str, list[Quoted]] = {}
    for chain in history:
        for name, quotes in chain.classes().items():
            everything.setdefault(name, []).extend(quotes)
    first = history[0].classes()
    classes = [
        (name, fitting_tick(quotes), [quote.option.symbol for quote in first.get(name, ())])
        for name, quotes in everything.items()
    ]
    text, passwords = draft_folder(folder, DEFAULT_HOST, port, classes, words, cost)
    text += "\n# The sandbox's own logins.\n" + "".join(
        participant_table(name, roles, state.passwords[name], cost=cost)
        for name, roles in (ROLES | {OPERATOR: ("operator",)}).items()
    )
    try:
        config = parse_config(folder, text)
    except ValueError as error:
        raise bad_argument(str(error)) from None
    for name, quotes in first.items():
        tick = config.classes[name].tick
        surface = Surface.fit(quotes, tick, state.now, made_up_spot)
        # With no prices to quote exactly, a moment later has the model's.
        priced_at = state.now + (not any(quote.ask for quote in quotes))
        state.classes[name] = ClassState(surface, priced_at, made_up_spot is not None)
    folder.mkdir(parents=True, exist_ok=True)
    write_folder(folder, text, passwords)
    save_state(folder, state)


def carry_on(folder: Path, port: int | None, live: bool) -> None:
    """Of a kept sandbox's arguments, only these two can change."""
    state = load_state(folder)
    save_state(folder, replace(state, live=live))
    if port is not None and port != Folder(folder).port:
        document: Any = tomlkit.parse(decode_text((folder / CONFIG_FILE).read_bytes()))
        document.setdefault("server", {})["port"] = port
        write_folder(folder, tomlkit.dumps(document), Folder(folder).passwords())


@lru_cache(maxsize=4)
def _read(path: Path, hints: Hints, modified: int, size: int) -> list[Chain]:
    return read_history(path, hints)


def _spelt(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{value / timedelta(milliseconds=1):.3f}ms"
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return "none" if value is None else str(value)
