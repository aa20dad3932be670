"""Reads and checks `spreadbook.toml`. docs/operations.md describes every key."""

import re
from pathlib import Path
from typing import Any, get_args

import msgspec
from msgspec import Struct

from spreadbook.protocol.folder import CONFIG_FILE
from spreadbook.protocol.hashes import HASH
from spreadbook.protocol.settings import Participant, parse_class, unknown
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.terms import Role
from spreadbook.protocol.text import decode_text

from ..process.errors import UserError
from .mold import MoldSection
from .sections import (
    Allowance,
    CloseSection,
    Config,
    FixSection,
    JournalSection,
    Limits,
    NatsSection,
    ServerSection,
    TlsSection,
)
from .values import check_keys, convert_table, convert_value, named_tables, read_toml, within

VERSION = 1
USER_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,5}")
REMOVED = "# Removed: "  # and a table's header. `user remove` leaves it in the table's place.
_HEADER = re.compile(rf"(?m)^(?:{REMOVED})?[ \t]*\[([\w. \"'-]+)\]")

_SECTIONS: dict[str, type[Struct]] = {
    "server": ServerSection,
    "tls": TlsSection,
    "fix": FixSection,
    "limits": Limits,
    "journal": JournalSection,
    "nats": NatsSection,
    "close": CloseSection,
    "mold": MoldSection,
}


def load_config(folder: Path) -> Config:
    path = folder / CONFIG_FILE
    if not path.is_file():
        raise UserError(f"{folder} holds no exchange; make one with `spreadbook init {folder}`")
    try:
        stamp = file_stamp(folder)
        config = parse_config(folder, decode_text(path.read_bytes()))
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
    config.stamp = stamp
    return config


def file_stamp(folder: Path) -> tuple[int, ...]:
    """Something that changes whenever the config's file does."""
    try:
        status = (folder / CONFIG_FILE).stat()
    except OSError as error:
        return (error.errno or 0,)
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def parse_config(folder: Path, text: str) -> Config:
    document = read_toml(text)
    if not document:
        raise ValueError("it is empty; restore it from a copy")
    check_keys(document, ["version", *_SECTIONS, "participants", "classes"])
    _check_version(document.get("version"))
    config = Config(folder, tables=[re.sub("[ \"']", "", x) for x in _HEADER.findall(text)])
    config.last_table = config.tables[-1] if config.tables else ""
    for name, section in _SECTIONS.items():
        if name in document:
            with within(name):
                setattr(config, name, convert_table(document[name], section))
    for name, table in named_tables(document, "participants"):
        with within(f"participants.{name}"):
            _add_participant(config, name, table)
    for name, participant in config.participants.items():
        with within(f"participants.{name}"):
            _check_copies(config, participant)
    with within("fix.senders"):
        _check_senders(config)
    for name, table in named_tables(document, "classes"):
        with within(f"classes.{name}"):
            _add_class(config, name, table)
    return config


def check_user_name(name: str) -> None:
    if not USER_NAME.fullmatch(name):
        raise ValueError(f"{name!r} is not a participant's name: 1 to 6 letters, digits, - or _")


def _check_version(version: object) -> None:
    if version is None:
        raise ValueError(f"it needs `version = {VERSION}` above its first table")
    if isinstance(version, str):
        raise ValueError(f"version is a number, so write `version = {VERSION}`, unquoted")
    if version != VERSION:
        raise ValueError(f"this release reads only files that say `version = {VERSION}`")


def _add_participant(config: Config, name: str, table: dict[str, Any]) -> None:
    check_user_name(name)
    fields = [key.replace("_", "-") for key in Participant.__struct_fields__[1:]]
    check_keys(table, ["password-hash", "welcome", *fields])
    if not convert_value("welcome", table.get("welcome", True), bool):
        config.without_welcome.add(name)
    password_hash = table.pop("password-hash", "")
    if not isinstance(password_hash, str) or not HASH.fullmatch(password_hash):
        raise ValueError("password-hash is missing or damaged; `spreadbook user` sets one")
    if isinstance(choice := table.get("cancel-on-disconnect"), bool):
        table["cancel-on-disconnect"] = "day" if choice else "off"
    for role in convert_value("roles", table.get("roles", []), list[str]):
        if role not in get_args(Role):
            raise ValueError(unknown("role", role, list(get_args(Role))))
    values = {}
    for spec, key in zip(msgspec.structs.fields(Participant)[1:], fields, strict=True):
        if key in table:
            kind = Allowance if spec.type is int else spec.type
            values[spec.name] = convert_value(key, table[key], kind)
    config.participants[name] = Participant(name, **values)
    config.password_hashes[name] = password_hash


def _check_copies(config: Config, participant: Participant) -> None:
    if participant.copies and participant.roles:
        raise ValueError("a drop-copy login cannot trade; remove its roles, or its copies")
    for name in participant.copies:
        if name not in config.participants:
            raise ValueError(f"copies: {unknown('participant', name, list(config.participants))}")


def _check_senders(config: Config) -> None:
    for sender, name in config.fix.senders.items():
        if name not in config.participants:
            raise ValueError(f"{sender}: {unknown('participant', name, list(config.participants))}")
        if sender in config.participants and sender != name:
            raise ValueError(f"{sender} is a participant, so it cannot also stand for {name}")


def _add_class(config: Config, name: str, table: dict[str, Any]) -> None:
    symbols = convert_value("series", table.pop("series", []), list[str])
    settings = parse_class(name, {key: _spelling(value) for key, value in table.items()})
    lmm = config.participants.get(settings.lmm or "")
    if settings.lmm and (lmm is None or "maker" not in lmm.roles):
        raise ValueError(f"lmm: {settings.lmm!r} is not a participant with the maker role")
    config.classes[name] = settings
    config.series[name] = list(dict.fromkeys(parse_option(symbol).symbol for symbol in symbols))


def _spelling(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)
