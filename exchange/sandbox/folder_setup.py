"""Turns a sandbox's arguments into its folder, or says what is wrong with them."""

import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any, Final

import tomlkit
from msgspec.structs import replace

from spreadbook.clients.chain.hints import Hints
from spreadbook.clients.chain.model import Chain, Quoted, fitting_tick
from spreadbook.clients.chain.reader import read_history
from spreadbook.clients.chain.times import start_of
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.control.arguments import (
    Moment,
    Number,
    as_text,
    read_date,
    read_price,
    to_nanoseconds,
)
from spreadbook.clients.control.wire import SandboxError, bad_argument
from spreadbook.clients.market.participant import ROLES
from spreadbook.clients.market.quotes import CENT
from spreadbook.clients.market.state import ClassState, MakerSettings
from spreadbook.clients.pricing.made_up import DEFAULT_SPOT, made_up_chain
from spreadbook.clients.pricing.stock_path import day_of
from spreadbook.clients.pricing.surface import Surface
from spreadbook.protocol.folder import CONFIG_FILE, CREDENTIALS_FILE, DEFAULT_HOST, Listener
from spreadbook.protocol.limits import MAX_PRICE
from spreadbook.protocol.settings import CLASS_WORDS, read_words
from spreadbook.protocol.text import decode_text

from ..config.creating import (
    MAX_ORDER_SIZE,
    ListedClass,
    draft_folder,
    participant_table,
    write_folder,
)
from ..config.passwords import COST, new_password
from ..config.reading import parse_config
from .folders import free_port
from .host.calendar import first_close
from .host.state import OPERATOR, STATE_FILE, VERSION, SandboxState, load_state, save_state

HINTS: Final = frozenset(each.name for each in fields(Hints))
# A temporary folder is its owner's alone and is soon gone, so its hashes need slow nobody.
_TEMPORARY_COST: Final = 1
_HIGHEST_PORT: Final = 65_535 - max(Listener)
_OWN_NAMES: Final = CONFIG_FILE, CREDENTIALS_FILE, STATE_FILE, "journal"


@dataclass(frozen=True)
class Plan:
    """A sandbox's arguments, read and checked."""

    history: list[Chain]
    words: dict[str, str]  # settings for every class
    state: SandboxState  # with no classes yet
    port: int | None
    made_up_spot: int | None  # None for a chain from a file


def check_kinds(chain: object, folder: object, symbol: object, live: object) -> None:
    for name, path in ("chain", chain), ("folder", folder):
        if not isinstance(path, str | PathLike | None):
            raise bad_argument(f"{name} is a path, not a {type(path).__name__}")
    if not isinstance(symbol, str):
        raise bad_argument(f'the symbol is a ticker such as "SPY", not {symbol!r}')
    if isinstance(live, str):  # "no" and "false" would count as true
        raise bad_argument(f"live is True or False, not {live!r}")


def check_port(port: int | None) -> None:
    if port is not None and (type(port) is not int or not 0 <= port <= _HIGHEST_PORT):
        raise bad_argument(f"a port is a whole number up to {_HIGHEST_PORT}, not {port!r}")


def maker_settings(size: int, width: Number | None, edge: float) -> MakerSettings:
    if type(size) is not int or not 1 <= size <= MAX_ORDER_SIZE:
        raise bad_argument(f"size is a whole number from 1 to {MAX_ORDER_SIZE}, not {size!r}")
    if not isinstance(edge, int | float | Decimal) or not 0 <= edge <= 1:
        raise bad_argument(f"edge is a number from 0 to 1, such as 0.66, not {edge!r}")
    dollars = None if width is None else read_price(width)
    if dollars is not None and not 0 < dollars < MAX_PRICE // 10:
        raise bad_argument(f'width is dollars above 0, such as "0.10", not {width!r}')
    return MakerSettings(size, dollars, float(edge))


def starting_cash(cash: Number) -> Decimal:
    text = as_text(cash).strip().removeprefix("$")
    if not re.fullmatch(r"(\d{1,12}|\d{1,3}(,\d{3}){1,3})(\.\d\d?0*)?", text, re.ASCII):
        raise bad_argument(f"cash is dollars and cents from 0 up, such as 25000, not {cash!r}")
    return Decimal(text.replace(",", ""))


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
    if type(seed) is not int or seed.bit_length() > 63:
        raise bad_argument(f"the seed is a whole number, not {seed!r}")
    passwords = {name: new_password() for name in (*ROLES, OPERATOR)}
    now = to_nanoseconds(start)
    return SandboxState(VERSION, now, first_close(start), seed, live, passwords, maker, {})


def is_kept(folder: Path) -> bool:
    return (folder / STATE_FILE).exists()


@contextmanager
def keeping(folder: Path, plan: Plan) -> Iterator[None]:
    """Set up a folder that the user named. If the block fails, it is put back as it was."""
    if is_kept(folder):
        with _carrying_on(folder, plan):
            yield
        return
    new_folders = [each for each in (folder, *folder.parents) if not each.exists()]
    new_paths = [folder / name for name in _OWN_NAMES if not (folder / name).exists()]
    try:
        create(folder, plan, is_temporary=False)
        yield
    except BaseException:
        for path in new_paths:
            with suppress(OSError):
                (shutil.rmtree if path.is_dir() else Path.unlink)(path)
        for path in new_folders:
            with suppress(OSError):
                path.rmdir()
        raise


def create(folder: Path, plan: Plan, *, is_temporary: bool) -> None:
    _check_not_expired(plan)
    text, passwords = _draft(folder, plan, _TEMPORARY_COST if is_temporary else COST)
    try:
        config = parse_config(folder, text)
    except ValueError as error:
        raise bad_argument(str(error)) from None
    classes = {
        name: _class_state(quotes, config.classes[name].tick, plan)
        for name, quotes in plan.history[0].classes().items()
    }
    folder.mkdir(parents=True, exist_ok=True)
    write_folder(folder, text, passwords)
    save_state(folder, replace(plan.state, classes=classes))


def _check_not_expired(plan: Plan) -> None:
    start = day_of(plan.state.now)
    if start <= start_of(plan.history[-1]).date():
        return
    last = max(quote.option.expiry for quote in plan.history[-1].quotes)
    if last < start:
        raise bad_argument(
            f"the chain's last expiry is {last}, so nothing is left of it on {start}; "
            "leave out start, or leave out the chain to have one made up"
        )


def _draft(folder: Path, plan: Plan, cost: int) -> tuple[str, dict[str, str]]:
    """The config and the users' passwords. The sandbox's own are in its state alone."""
    port, classes = plan.port or free_port(), _listed_classes(plan.history)
    text, passwords = draft_folder(folder, DEFAULT_HOST, port, classes, plan.words, cost)
    own_logins = "".join(
        participant_table(name, roles, plan.state.passwords[name], cost=cost)
        for name, roles in (ROLES | {OPERATOR: ("operator",)}).items()
    )
    return f"{text}\n# The sandbox's own logins.\n{own_logins}", passwords


def _listed_classes(history: list[Chain]) -> list[ListedClass]:
    """Each has the series of the first quote time, and a tick that fits the prices of all."""
    everything: dict[str, list[Quoted]] = {}
    for chain in history:
        for name, quotes in chain.classes().items():
            everything.setdefault(name, []).extend(quotes)
    first = history[0].classes()
    return [
        (name, fitting_tick(quotes), [quote.option.symbol for quote in first.get(name, ())])
        for name, quotes in everything.items()
    ]


def _class_state(quotes: list[Quoted], tick: tuple[int, int], plan: Plan) -> ClassState:
    now = plan.state.now
    surface = Surface.fit(quotes, tick, now, plan.made_up_spot)
    # With no prices to quote exactly, a moment later has the model's.
    priced_at = now + (not any(quote.ask for quote in quotes))
    return ClassState(surface, priced_at, plan.made_up_spot is not None)


@contextmanager
def _carrying_on(folder: Path, plan: Plan) -> Iterator[None]:
    """Of a kept sandbox's arguments, only `live`, `port` and `cash` can change."""
    state, old_port = load_state(folder), Folder(folder).port
    cash = state.cash if plan.state.cash is None else plan.state.cash
    if (state.live, state.cash) != (plan.state.live, cash):
        save_state(folder, replace(state, live=plan.state.live, cash=cash))
    _set_port(folder, plan.port or old_port)
    try:
        yield
    except BaseException:
        _set_port(folder, old_port)
        raise


def _set_port(folder: Path, port: int) -> None:
    if port != Folder(folder).port:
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
