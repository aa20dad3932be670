"""The connection to NATS, and patience with it."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any, Final, TypeVar

from nats.aio.client import Client
from nats.errors import Error, NoServersError
from nats.js import JetStreamContext
from nats.js.api import StreamConfig
from nats.js.errors import APIError, NotFoundError

from ...config.sections import NatsSection
from ...process.log import log
from ..records import JournalError, MustReload
from . import access, fitness
from .troubles import describe, is_denial, is_permanent, is_refusal

FAILURES: Final = (Error, OSError)  # timeouts are both

_CONNECT_SECONDS: Final = 5
_QUICK_SECONDS: Final = 0.4, 5.0  # the least and the most, short of what a slow link needs
_OLDEST_VERSION: Final = 2, 11  # for reading in batches
_NAME_IN_USE: Final = 10058
_NOT_CLUSTERED: Final = 10074
_HEADER_BYTES: Final = 1_024
_LEAST_PAYLOAD: Final = 4_096

T = TypeVar("T")


class _Client(Client):
    """NATS names an account's max_payload after the login, and the library keeps only the first."""

    async def _process_info(self, info: dict[str, Any], initial_connection: bool = False) -> None:
        self._max_payload = info.get("max_payload", self._max_payload)
        await super()._process_info(info, initial_connection)

    @property
    def node(self) -> str:
        """The name of the node that we are connected to, which the library does not show."""
        return str(self._server_info.get("server_name", ""))


class Cluster:
    def __init__(self, settings: NatsSection, folder: Path, patience: float | None) -> None:
        access.check_library()
        self.settings = settings
        self.patience = patience  # in seconds; None waits for ever
        self.client = _Client()
        self.name = access.public_name(settings.servers)
        self.presence = f"{settings.stream}.presence"  # begins the subjects that we can do without
        self.is_presence_denied = False
        self._folder = folder
        self._round_trip = 0.0
        self._trouble = "no answer"
        self._refusals = 0  # since we were last let in
        self._denial = ""

    @property
    def quick_seconds(self) -> float:
        """To wait for a write, or wherever an election is to be noticed as soon as it is over."""
        least, most = _QUICK_SECONDS
        return max(least, min(self.settings.lease_seconds / 10, most), 4 * self._round_trip)

    @property
    def request_seconds(self) -> float:
        return 5 * self.quick_seconds

    @property
    def part_bytes(self) -> int:
        return min(self.client.max_payload, 1 << 20) - _HEADER_BYTES

    @property
    def jetstream(self) -> JetStreamContext:
        return self.client.jetstream(timeout=self.request_seconds)

    async def connect(self) -> None:
        started, security = monotonic(), access.security(self.settings, self._folder)
        while not await self._try_each_handshake(security):
            is_late = self.patience is not None and monotonic() - started > _CONNECT_SECONDS
            if is_late or self._is_refused:
                raise self._cannot_connect()
            await asyncio.sleep(0.5)
        self.client.options["max_reconnect_attempts"] = -1
        await self._note_welcome()
        version = self.client.connected_server_version
        if (version.major, version.minor) < _OLDEST_VERSION:
            raise JournalError(f"NATS at {self.name} is older than 2.11; upgrade it")
        # The account's own max_payload arrives before the answer to this.
        self._round_trip = await self.persist(self._ping)
        if self.client.max_payload < _LEAST_PAYLOAD:
            raise JournalError(f"NATS at {self.name} needs a max_payload of {_LEAST_PAYLOAD} bytes")

    async def close(self) -> None:
        if self.client.is_connected or self.client.is_reconnecting:
            with suppress(OSError):  # it flushes first, which fails if NATS has just gone
                await self.client.close()

    def check_open(self) -> None:
        heed_cancellation()
        if self.client.is_closed:
            raise MustReload(f"NATS closed the connection ({self.client.last_error})")
        if self._is_refused:
            raise self._cannot_connect()

    async def persist(self, attempt: Callable[[], Awaitable[T]]) -> T:
        """Try until it works. An election takes NATS seconds, and a lost quorum any time at all."""
        started, told = monotonic(), False
        while True:
            self._denial = ""
            try:
                result = await attempt()
            except FAILURES as error:
                cause, waited = describe(error), monotonic() - started
                if is_permanent(error) or self._denial:
                    raise JournalError(
                        f"NATS at {self.name} refuses a request ({self._denial or cause}); check "
                        "the limits of the stream and the account, and our user's permissions"
                    ) from None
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
            if waited > self.request_seconds and not told:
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
        """Make the stream if there is none, and refuse one that could lose what it is given."""

        async def create() -> None:
            try:
                await self.jetstream.add_stream(config, num_replicas=self.settings.replicas)
            except APIError as error:
                if error.err_code == _NAME_IN_USE:
                    return  # another has just made it
                if error.err_code != _NOT_CLUSTERED:
                    raise
                raise JournalError(
                    f"NATS at {self.name} is not a cluster; to do without one, set replicas = 1 "
                    "in the [nats] section of the config"
                ) from None

        name = config.name or ""
        if not await self.has_stream(name):
            await self.persist(create)
        found = (await self.persist(lambda: self.jetstream.stream_info(name))).config
        largest = self.part_bytes + _HEADER_BYTES
        if faults := "; ".join(fitness.faults(found, config, self.settings.replicas, largest)):
            raise JournalError(
                f"the stream {name} at {self.name} cannot safely hold a journal ({faults}); change "
                "it with `nats stream edit`, or name another in the [nats] section of the config"
            )

    @property
    def _is_refused(self) -> bool:
        """Each node is given two tries, so that one which is set up wrongly does not stop us."""
        return self._refusals >= 2 * len(self.settings.servers)

    def _cannot_connect(self) -> JournalError:
        return JournalError(
            f"cannot connect to NATS at {self.name} ({self._trouble}); check that it is "
            "running, and the [nats] section of the config"
        )

    async def _ping(self) -> float:
        """The shorter of two round trips, in case this process was held up in one."""
        times = []
        for _ in range(2):
            started = monotonic()
            await self.client.flush(_CONNECT_SECONDS)
            times.append(monotonic() - started)
        return min(times)

    async def _try_each_handshake(self, security: dict[str, Any]) -> bool:
        """A server with `handshake_first` says nothing until TLS has begun, and others greet first.

        The first kind is tried first, because that is the wrong guess which fails at once.
        """
        for is_first in (True, False) if access.wants_tls(self.settings) else (False,):
            if await self._try_each_server(security | {"tls_handshake_first": is_first}):
                return True
            if self._is_refused:
                break
        return False

    async def _try_each_server(self, security: dict[str, Any]) -> bool:
        """Bounded, since the library can swallow a cancellation while it connects."""
        self.client = _Client()
        try:
            await self.client.connect(
                list(self.settings.servers),
                name="spreadbook",
                error_cb=self._note_trouble,
                reconnected_cb=self._note_welcome,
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
        if is_denial(error) and f'"{self.presence}.'.lower() in str(error).lower():
            if not self.is_presence_denied:
                log.warning("a failover will take the whole lease", cause=describe(error))
            self.is_presence_denied = True
        elif is_denial(error):
            self._denial = describe(error)
        elif is_refusal(error):
            self._refusals += 1
            self._trouble = describe(error)
        elif not self._refusals:  # a broken pipe often follows a refusal, and says less
            self._trouble = describe(error)

    async def _note_welcome(self) -> None:
        self._refusals = 0


def heed_cancellation() -> None:
    """The library waits with `wait_for`, which in Python 3.11 loses one that races with a reply."""
    task = asyncio.current_task()
    if task is not None and task.cancelling():
        raise asyncio.CancelledError
