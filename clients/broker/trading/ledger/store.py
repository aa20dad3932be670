"""The broker's file: a version, and then one line of JSON for each entry.

It holds what the exchange's reports do not say, and a copy of those that the broker has received.

An entry is synced before its order is sent. So the file may name an order that the exchange never
got, which counts for nothing, but the exchange never has an order of ours that the file lacks.
"""

import os
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Final, Literal, Self

import msgspec
from msgspec import Struct

from spreadbook.protocol.folder import BROKER_FILE
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.terms import Instrument, Legs, Side, TimeInForce

from ....connection.errors import ConnectionFailed
from ...errors import ApiError, unavailable

VERSION: Final = 1


class _Header(Struct):
    version: int


class Opened(Struct, tag="account", frozen=True):
    user: str
    time: int
    cash: int


class Ticket(Struct, tag="order", frozen=True, omit_defaults=True):
    """An order's terms, as the exchange takes them, and its names in this API."""

    user: str
    id: str
    client_id: str
    instrument: Instrument
    side: Side
    quantity: int
    price: int | None
    tif: TimeInForce
    is_market: bool = False  # a strategy has a price even so
    closes: tuple[str, ...] = ()  # the symbols in which it closes a position
    extended_hours: bool = False
    replaces: str | None = None
    order_id: int = 0  # at the exchange
    number: int = 0  # of its command, which the exchange's answer repeats
    time: int = 0  # of a stock order; any other is dated by its report, but no earlier than this

    @property
    def is_stock(self) -> bool:
        return isinstance(self.instrument, str) and is_stock(self.instrument)

    @property
    def sign(self) -> int:
        return 1 if self.side == "buy" else -1

    @property
    def legs(self) -> Legs:
        """What one unit adds to each position."""
        written = ((self.instrument, 1),) if isinstance(self.instrument, str) else self.instrument
        return tuple((symbol, self.sign * ratio) for symbol, ratio in written)


class Ended(Struct, tag="end", frozen=True):
    """A stock order is over, and has not filled."""

    user: str
    id: str
    time: int
    status: Literal["canceled", "expired"]


class _Reports(Struct, tag="reports", frozen=True):
    """Reports as the wire had them. They replace any that were saved from that number on."""

    user: str
    first: int
    payloads: list[bytes]


Entry = Opened | Ticket | Ended
_DECODER: Final[msgspec.json.Decoder[Entry | _Reports]] = msgspec.json.Decoder(Entry | _Reports)


class Store:
    """Use `with`. Whoever starts a broker sees to it that the folder has only one."""

    def __init__(self, folder: Path) -> None:
        self.entries: defaultdict[str, list[Entry]] = defaultdict(list)  # by participant
        self.reports: defaultdict[str, list[bytes]] = defaultdict(list)  # likewise, from number 1
        self._path = folder / BROKER_FILE
        self._length = 0  # of the lines that are whole

    def __enter__(self) -> Self:
        self._file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            self._load()
        except BaseException:
            os.close(self._file)
            raise
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._file)

    def add(self, entry: Entry | _Reports) -> None:
        """It blocks until the entry is on disk, so that nothing is sent meanwhile."""
        try:
            self._append(entry)
        except OSError as error:
            with suppress(OSError):
                os.ftruncate(self._file, self._length)
            raise unavailable(
                f"nothing was done, as {BROKER_FILE} cannot be written: {error.strerror}"
            ) from None
        self._keep(entry)

    def save_reports(self, user: str, first: int, payloads: list[bytes]) -> None:
        """If they cannot be written the journal still has them, and the next login saves them."""
        saved, start = self.reports[user], first - 1
        if start <= len(saved) and saved[start : start + len(payloads)] != payloads:
            with suppress(ApiError):
                self.add(_Reports(user, first, payloads))

    def forget_reports_after(self, user: str, last: int) -> None:
        """A journal that was restored from a backup may end before the saved reports do."""
        if len(self.reports[user]) > last:
            self.add(_Reports(user, last + 1, []))

    def _keep(self, entry: Entry | _Reports) -> None:
        if isinstance(entry, _Reports):
            self.reports[entry.user][entry.first - 1 :] = entry.payloads
        else:
            self.entries[entry.user].append(entry)

    def _load(self) -> None:
        data = self._path.read_bytes()
        self._length = data.rfind(b"\n") + 1  # a line that a crash cut short was never acted on
        for place, line in enumerate(data[: self._length].splitlines(), 1):
            try:
                self._read(line, is_first=place == 1)
            except ValueError as error:
                raise ConnectionFailed(f"cannot read {self._path}, line {place}: {error}") from None
        os.ftruncate(self._file, self._length)
        if not self._length:
            self._append(_Header(VERSION))
            _sync_folder(self._path.parent)

    def _read(self, line: bytes, is_first: bool) -> None:
        if not is_first:
            self._keep(_DECODER.decode(line))
        elif msgspec.json.decode(line, type=_Header).version > VERSION:
            raise ValueError("a later release wrote it; use that release")

    def _append(self, entry: Entry | _Reports | _Header) -> None:
        line, written = msgspec.json.encode(entry) + b"\n", 0
        while written < len(line):
            written += os.pwrite(self._file, line[written:], self._length + written)
        os.fsync(self._file)
        self._length += written


def _sync_folder(path: Path) -> None:
    folder = os.open(path, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
