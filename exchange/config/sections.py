"""What a config holds: each table's keys, with their defaults and bounds."""

import re
from dataclasses import dataclass, field
from datetime import time
from pathlib import Path
from typing import Annotated
from zoneinfo import available_timezones

from msgspec import Meta, Struct

from spreadbook.protocol.folder import DEFAULT_HOST, DEFAULT_PORT, Listener
from spreadbook.protocol.settings import ClassSettings, Participant

from .mold import MoldSection

HIGHEST_PORT = 65_535 - Listener.WEB  # the first release's, which a config may still have

_COMP_ID = r"^[!-~]{1,64}\Z"
_ADDRESS = r"^.+:[0-9]{1,5}\Z"
_STREAM = r"^[A-Za-z0-9_-]{1,64}\Z"
PATTERNS = {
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
