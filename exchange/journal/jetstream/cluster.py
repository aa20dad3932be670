"""The connection to NATS, and patience with it."""

import asyncio
import logging
import re
import ssl
from collections.abc import Awaitable, Callable
from pathlib import Path
from time import monotonic
from typing import Any, Final, TypeVar

from nats.aio.client import Client
from nats.errors import Error, NoRespondersError, NoServersError
from nats.js import JetStreamContext
from nats.js.api import StreamConfig
from nats.js.errors import APIError, NotFoundError

from spreadbook.protocol.text import decode_text

from ...config.reading import NatsSection
from ...process.log import log
from ..records import JournalError, MustReload

REQUEST_SECONDS: Final = 2.0
QUICK_SECONDS: Final = 0.4  # where an election is to be noticed as soon as it is over
FAILURES: Final = (Error, OSError)  # timeouts are both

_CONNECT_SECONDS: Final = 5
_OLDEST_VERSION: Final = 2, 11  # for reading in batches
_NOT_CLUSTERED: Final = 10074
_HEADER_BYTES: Final = 1_024

T = TypeVar("T")


class Cluster:
    def __init__(self, settings: NatsSection, folder: Path, patience: float | None) -> None:
        self.settings = settings
        self.patience = patience  # in seconds; None waits for ever
        self.client = Client()
        self.name = ",".join(re.sub(r"[^/]*@", "", url) for url in settings.servers)
        self._folder = folder
        self._trouble = "no answer"

    @property
    def part_bytes(self) -> int:
        return min(self.client.max_payload, 1 << 20) - _HEADER_BYTES

    @property
    def jetstream(self) -> JetStreamContext:
        return self.client.jetstream(timeout=REQUEST_SECONDS)

    async def connect(self) -> None:
        started, security = monotonic(), self._security()
        while not await self._try_each_server(security):
            if self.patience is not None and monotonic() - started > _CONNECT_SECONDS:
                raise JournalError(
                    f"cannot connect to NATS at {self.name} ({self._trouble}); check that it is "
                    "running, and the [nats] section of the config"
                )
            await asyncio.sleep(0.5)
        self.client.options["max_reconnect_attempts"] = -1
        version = self.client.connected_server_version
        if (version.major, version.minor) < _OLDEST_VERSION:
            raise JournalError(f"NATS at {self.name} is older than 2.11; upgrade it")

    async def close(self) -> None:
        if self.client.is_connected or self.client.is_reconnecting:
            await self.client.close()

    def check_open(self) -> None:
        heed_cancellation()
        if self.client.is_closed:
            raise MustReload(f"NATS closed the connection ({self.client.last_error})")

    async def persist(self, attempt: Callable[[], Awaitable[T]]) -> T:
        """Try until it works. An election takes NATS seconds, and a lost quorum any time at all."""
        started, told = monotonic(), False
        while True:
            try:
                result = await attempt()
            except FAILURES as error:
                cause, waited = _describe(error), monotonic() - started
            else:
                heed_cancellation()
                if told:
                    log.info("NATS is back", after_seconds=round(monotonic() - started, 1))
                return result
            self.check_open()
            if self.patience is not None and waited > self.patience:
                raise JournalError(
                    f"JetStream at {self.name} is not serving ({cause}); check that it is enabled, "
                    "that most of its nodes are up, and that there are enough for `replicas`"
                )
            if waited > REQUEST_SECONDS and not told:
                told = True
                log.warning("waiting for NATS", cause=cause)
            await asyncio.sleep(0.05)

    async def has_stream(self, name: str) -> bool:
        async def ask() -> bool:
            try:
                await self.jetstream.stream_info(name)
            except NotFoundError:
                return False
            return True

        return await self.persist(ask)

    async def ensure_stream(self, config: StreamConfig) -> None:
        async def create() -> None:
            try:
                await self.jetstream.add_stream(config, num_replicas=self.settings.replicas)
            except APIError as error:
                if error.err_code != _NOT_CLUSTERED:
                    raise
                raise JournalError(
                    f"NATS at {self.name} is not a cluster; to do without one, set replicas = 1 "
                    "in the [nats] section of the config"
                ) from None

        if not await self.has_stream(config.name or ""):
            await self.persist(create)

    async def _try_each_server(self, security: dict[str, Any]) -> bool:
        """Bounded, since the library can swallow a cancellation while it connects."""
        self.client = Client()
        try:
            await self.client.connect(
                list(self.settings.servers),
                name="spreadbook",
                error_cb=self._note_trouble,
                max_reconnect_attempts=1,
                reconnect_time_wait=0.2,  # type: ignore[arg-type]
                ping_interval=1,
                **security,
            )
        except NoServersError:
            return False
        except (*FAILURES, ValueError) as error:
            await self._note_trouble(error)
            return False
        return True

    async def _note_trouble(self, error: Exception) -> None:
        if "Authorization" not in self._trouble:  # a broken pipe often follows that, and says less
            self._trouble = _describe(error)

    def _security(self) -> dict[str, Any]:
        settings, folder = self.settings, self._folder
        options: dict[str, Any] = {"user": settings.user or None}
        try:
            for key, file in ("password", settings.password_file), ("token", settings.token_file):
                options[key] = decode_text((folder / file).read_bytes()).strip() if file else None
            if settings.credentials:
                (folder / settings.credentials).read_bytes()
                options["user_credentials"] = str(folder / settings.credentials)
            if settings.ca or settings.certificate:
                options["tls"] = _tls(settings, folder)
        except OSError as error:
            raise JournalError(
                f"cannot use {error.filename or 'the TLS files'} for NATS ({error.strerror}); "
                "check the [nats] section of the config"
            ) from None
        return options


def heed_cancellation() -> None:
    """The library waits with `wait_for`, which in Python 3.11 loses one that races with a reply."""
    task = asyncio.current_task()
    if task is not None and task.cancelling():
        raise asyncio.CancelledError


def _tls(settings: NatsSection, folder: Path) -> ssl.SSLContext:
    # uvloop says this, needlessly, each time that a stream which began in clear is closed.
    logging.getLogger("asyncio").addFilter(_should_log)
    context = ssl.create_default_context(cafile=folder / settings.ca if settings.ca else None)
    if settings.certificate:
        key = folder / settings.key if settings.key else None
        context.load_cert_chain(folder / settings.certificate, key)
    return context


def _should_log(record: logging.LogRecord) -> bool:
    return "eof_received() has no effect" not in record.getMessage()


def _describe(error: BaseException) -> str:
    if isinstance(error, APIError) and error.description:
        return error.description
    if isinstance(error, NoRespondersError | APIError):
        return "no node answers for it"
    return str(error).removeprefix("nats: ") or "no answer"
