"""Reads and checks `spreadbook.toml`. docs/operations.md describes every key."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, TypeVar
from zoneinfo import available_timezones

import msgspec
from msgspec import Meta, Struct

from spreadbook.protocol.folder import CONFIG_FILE, DEFAULT_HOST, DEFAULT_PORT, Listener
from spreadbook.protocol.hashes import HASH
from spreadbook.protocol.settings import ClassSettings, Participant, parse_class, unknown
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.text import decode_text, toml_hint

from ..process.errors import UserError
from .mold import MoldSection

VERSION = 1
USER_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,5}")
REMOVED = "# Removed: "  # and a table's header. `user remove` leaves it in the table's place.
_HEADER = re.compile(rf"(?m)^(?:{REMOVED})?[ \t]*\[([\w. \"'-]+)\]")
HIGHEST_PORT = 65_535 - Listener.WEB  # the first release's, which a config may still have

_COMP_ID = r"^[!-~]{1,64}\Z"
_ADDRESS = r"^.+:[0-9]{1,5}\Z"
_STREAM = r"^[A-Za-z0-9_-]{1,64}\Z"
_PATTERNS = {
    _COMP_ID: "1 to 64 ASCII characters with no space",
    _ADDRESS: "an address such as 127.0.0.1:7410",
    _STREAM: "1 to 64 ASCII letters, digits, - or _",
}

Count = Annotated[int, Meta(ge=1, le=1 << 60)]
CompId = Annotated[str, Meta(pattern=_COMP_ID)]
Allowance = Annotated[int, Meta(ge=0, le=1 << 60)]


class Section(Struct, rename="kebab", forbid_unknown_fields=True):
    pass


class ServerSection(Section):
    host: str = DEFAULT_HOST
    port: Annotated[int, Meta(ge=1, le=HIGHEST_PORT)] = DEFAULT_PORT
    peers: list[Annotated[str, Meta(pattern=_ADDRESS)]] = []  # for the folder's clients

    def port_of(self, listener: Listener) -> int:
        """Port 0, which only the harness asks for, lets the system choose each one."""
        return self.port + listener if self.port else 0


class TlsSection(Section):
    certificate: str
    key: str
    ca: str = ""  # for the folder's own clients; the certificate itself, unless set


class FixSection(Section):
    enabled: bool = True
    comp_id: CompId = "SPREADBOOK"
    ignore_tags: list[Annotated[int, Meta(ge=1, le=999_999_999)]] = []
    senders: dict[CompId, str] = {}  # a SenderCompID, and the participant that it stands for


class Limits(Section):
    connections: Count = 1_000
    login_seconds: Annotated[float, Meta(gt=0, le=3_600)] = 10.0
    messages_per_second: Count = 1_000_000
    unsent_bytes: Count = 16 << 20


class JournalSection(Section):
    segment_bytes: Count = 64 << 20
    snapshot_every: Count = 1_000_000  # commands


class NatsSection(Section):
    servers: list[str] = []  # with none, the journal is in files
    stream: Annotated[str, Meta(pattern=_STREAM)] = "spreadbook"
    replicas: Annotated[int, Meta(ge=1, le=5)] = 3
    lease_seconds: Annotated[float, Meta(ge=1, le=3_600)] = 4.0
    user: str = ""
    password_file: str = ""
    token_file: str = ""
    credentials: str = ""
    ca: str = ""
    certificate: str = ""
    key: str = ""


class CloseSection(Section):
    at: str
    zone: str

    def __post_init__(self) -> None:
        if self.zone not in available_timezones():
            raise ValueError(f"zone: {self.zone!r} is not a time zone such as America/New_York")
        if not re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?", self.at):
            raise ValueError(f"at: {self.at!r} is not a time such as 16:15")

    @property
    def time_of_day(self) -> time:
        return time.fromisoformat(self.at)


@dataclass
class Config:
    folder: Path
    server: ServerSection = field(default_factory=ServerSection)
    tls: TlsSection | None = None
    fix: FixSection = field(default_factory=FixSection)
    limits: Limits = field(default_factory=Limits)
    journal: JournalSection = field(default_factory=JournalSection)
    nats: NatsSection = field(default_factory=NatsSection)
    close: CloseSection | None = None
    mold: MoldSection | None = None
    participants: dict[str, Participant] = field(default_factory=dict)
    password_hashes: dict[str, str] = field(default_factory=dict)
    classes: dict[str, ClassSettings] = field(default_factory=dict)
    series: dict[str, list[str]] = field(default_factory=dict)  # by class
    without_welcome: set[str] = field(default_factory=set)  # participants
    # What a running server needs to tell that the file has changed, and that it is whole.
    stamp: tuple[int, ...] = ()  # empty unless it was read from a file
    tables: list[str] = field(default_factory=list)  # in the file's order, with removed ones
    last_table: str = ""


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
    _check_keys(document, ["version", *_SECTIONS, "participants", "classes"])
    _check_version(document.get("version"))
    config = Config(folder, tables=[re.sub("[ \"']", "", x) for x in _HEADER.findall(text)])
    config.last_table = config.tables[-1] if config.tables else ""
    for name, section in _SECTIONS.items():
        if name in document:
            with _within(name):
                setattr(config, name, _convert(document[name], section))
    for name, table in _tables(document, "participants"):
        with _within(f"participants.{name}"):
            _add_participant(config, name, table)
    for name, participant in config.participants.items():
        with _within(f"participants.{name}"):
            _check_copies(config, participant)
    for sender, name in config.fix.senders.items():
        if name not in config.participants:
            cause = unknown("participant", name, list(config.participants))
            raise ValueError(f"[fix.senders] {sender}: {cause}")
    for name, table in _tables(document, "classes"):
        with _within(f"classes.{name}"):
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


def read_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(toml_hint(text, error)) from None
    except RecursionError:
        raise ValueError("a value is nested too deeply") from None
    except ArithmeticError:
        raise ValueError("a number's exponent is too large") from None


def _add_participant(config: Config, name: str, table: dict[str, Any]) -> None:
    check_user_name(name)
    fields = [key.replace("_", "-") for key in Participant.__struct_fields__[1:]]
    _check_keys(table, ["password-hash", "welcome", *fields])
    if not _convert_value("welcome", table.get("welcome", True), bool):
        config.without_welcome.add(name)
    password_hash = table.pop("password-hash", "")
    if not isinstance(password_hash, str) or not HASH.fullmatch(password_hash):
        raise ValueError("password-hash is missing or damaged; `spreadbook user` sets one")
    if isinstance(choice := table.get("cancel-on-disconnect"), bool):
        table["cancel-on-disconnect"] = "day" if choice else "off"
    values = {}
    for spec, key in zip(msgspec.structs.fields(Participant)[1:], fields, strict=True):
        if key in table:
            kind = Allowance if spec.type is int else spec.type
            values[spec.name] = _convert_value(key, table[key], kind)
    config.participants[name] = Participant(name, **values)
    config.password_hashes[name] = password_hash


def _check_copies(config: Config, participant: Participant) -> None:
    if participant.copies and participant.roles:
        raise ValueError("a drop-copy login cannot trade; remove its roles, or its copies")
    for name in participant.copies:
        if name not in config.participants:
            raise ValueError(f"copies: {unknown('participant', name, list(config.participants))}")


def _add_class(config: Config, name: str, table: dict[str, Any]) -> None:
    symbols = _convert_value("series", table.pop("series", []), list[str])
    settings = parse_class(name, {key: _spelling(value) for key, value in table.items()})
    lmm = config.participants.get(settings.lmm or "")
    if settings.lmm and (lmm is None or "maker" not in lmm.roles):
        raise ValueError(f"lmm: {settings.lmm!r} is not a participant with the maker role")
    config.classes[name] = settings
    config.series[name] = list(dict.fromkeys(parse_option(symbol).symbol for symbol in symbols))


def _spelling(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


S = TypeVar("S", bound=Struct)


def _convert(table: object, section: type[S]) -> S:
    if not isinstance(table, dict):
        raise ValueError("this should be a table")
    _check_keys(table, list(section.__struct_encode_fields__))
    plain = {key: _plain(value) for key, value in table.items()}
    try:
        return msgspec.convert(plain, section)
    except msgspec.ValidationError as error:
        raise ValueError(_in_words(str(error).replace("$.", ""))) from None


def _in_words(complaint: str) -> str:
    for pattern, meaning in _PATTERNS.items():
        complaint = complaint.replace(f"`str` matching regex {pattern!r}", meaning)
    return complaint


def _plain(value: object) -> object:
    if isinstance(value, time):
        return value.isoformat()
    return float(value) if isinstance(value, Decimal) else value


def _convert_value(key: str, value: object, kind: Any) -> Any:
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        raise ValueError(f"{key}: {str(error).partition(' - at ')[0]}") from None


def _tables(document: dict[str, Any], key: str) -> list[tuple[str, dict[str, Any]]]:
    tables = document.get(key, {})
    if not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        raise ValueError(f"{key} should be tables, each headed [{key}.NAME]")
    return list(tables.items())


def _check_keys(table: dict[str, Any], known: list[str]) -> None:
    for key in table:
        if key not in known:
            raise ValueError(unknown("key", key, known))


@contextmanager
def _within(table: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"[{table}] {error}") from None
