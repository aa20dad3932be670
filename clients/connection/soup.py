"""The client's end of SoupBinTCP: it logs in, keeps the line alive, and comes back by itself."""

import asyncio
import ssl
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Final, Self, cast

from spreadbook.protocol import framing
from spreadbook.protocol.codec import MALFORMED
from spreadbook.protocol.framing import Framer, FramingError, packet
from spreadbook.protocol.login import NOT_AUTHORISED, Login, decode_accepted

from .addresses import describe, split_address, texts
from .errors import ConnectionFailed, LoginRefused

_RETRY_SECONDS: Final = (0.02, 0.25)  # at first, and at most
_SILENCE_WITH_A_CHOICE_SECONDS: Final = 5.0  # a little over a leader's lease
_TAKEOVER_SECONDS: Final = 12.0
_IS_IT_RUNNING: Final = "check that `spreadbook serve` is running"
_ALL: Final = 1 << 30


class Interrupted(Exception):
    """This connection is no good, but another may be."""


class Connection:
    """A session that outlives its sockets. Subclasses say what to do with the messages."""

    def __init__(
        self, addresses: str | Sequence[str], user: str, password: str, tls: ssl.SSLContext | None
    ) -> None:
        if not isinstance(user, str) or not isinstance(password, str):
            raise TypeError("write the user and the password as strings")
        self.user = user
        self.addresses = texts(addresses, 'an address such as "127.0.0.1:7400"')
        self.session = ""
        self.reconnects = 0
        self.silence_seconds = framing.SILENCE_SECONDS
        if len(self.addresses) > 1:
            self.silence_seconds = _SILENCE_WITH_A_CHOICE_SECONDS
        self.error: Exception | None = None  # why it ended, unless it was closed
        self._password = password
        self._tls = tls
        self._socket: _Socket | None = None
        self._task: asyncio.Task[None] | None = None

    # What a subclass provides.

    def next_sequence(self) -> int:
        return 0

    def accepted(self, sequence: int) -> None:
        """The login has passed. Call `ready` when the session can be used."""

    def sequenced(self, payloads: list[bytes]) -> None:
        raise NotImplementedError

    def unsequenced(self, payload: bytes) -> None:
        pass

    def heartbeat(self) -> None:
        pass

    def interrupted(self) -> None:
        pass

    def ended(self) -> None:
        pass

    # What it offers.

    @property
    def connected(self) -> bool:
        return self._socket is not None and self._socket.ready.is_set()

    def ready(self) -> None:
        if self._socket is not None:
            self._socket.ready.set()

    def write(self, data: bytes) -> None:
        if self._socket is not None:
            self._socket.write(data)

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def connect(self) -> None:
        """Log in at the first address that takes us, waiting only if one may be about to lead."""
        loop = asyncio.get_running_loop()
        give_up_at = loop.time() + _TAKEOVER_SECONDS
        while self._socket is None:
            try:
                await self._connect_to_any()
            except _Unreachable as error:
                if not error.may_lead_soon or len(self.addresses) == 1 or loop.time() > give_up_at:
                    raise ConnectionFailed(str(error)) from None
                await asyncio.sleep(_RETRY_SECONDS[1])
        self._task = asyncio.create_task(self._stay_connected())

    async def close(self) -> None:
        if self._task is not None:
            self._task.cancel()
            await asyncio.wait([self._task])
        socket, self._socket = self._socket, None
        if socket is not None:
            await socket.log_out()
        self.ended()

    async def _stay_connected(self) -> None:
        try:
            while self._socket is not None:
                cause = await asyncio.shield(self._socket.lost)
                self._socket = None
                self.interrupted()
                if not isinstance(cause, Interrupted):
                    raise cause
                self.addresses.append(self.addresses.pop(0))  # the one that failed is tried last
                await self._reconnect()
        except Exception as error:
            self.error = error
            self.ended()

    async def _reconnect(self) -> None:
        delay = _RETRY_SECONDS[0]
        while True:
            await asyncio.sleep(delay)
            with suppress(_Unreachable):
                await self._connect_to_any()
                self.reconnects += 1
                return
            delay = min(2 * delay, _RETRY_SECONDS[1])

    async def _connect_to_any(self) -> None:
        causes: dict[str, Interrupted] = {}
        for place, address in enumerate(self.addresses):
            try:
                await self._connect_to(address)
            except Interrupted as error:
                causes[address] = error
            else:
                self.addresses = self.addresses[place:] + self.addresses[:place]
                return
        raise _Unreachable(causes)

    async def _connect_to(self, address: str) -> None:
        host, port = split_address(address)
        try:
            login = Login(self.user, self._password, self.session, self.next_sequence()).encode()
        except ValueError as error:
            raise LoginRefused(f"{error}; check the name and password") from None
        socket = _Socket(self, login)
        try:
            async with asyncio.timeout(self.silence_seconds):
                await socket.loop.create_connection(lambda: socket, host, port, ssl=self._tls)
        except ssl.SSLCertVerificationError as error:
            raise ConnectionFailed(
                f"the certificate of {address} is not trusted: {error.verify_message}"
            ) from None
        except OSError as error:
            raise Interrupted(describe(error)) from None
        try:
            await socket.until_ready()
        except BaseException:
            self._socket = None
            socket.abort(Interrupted("given up"))
            self.interrupted()  # it may have got as far as sending
            raise


class _TurnedAway(Interrupted):
    """The server is running, but is not the one to use just now."""


class _Unreachable(ConnectionFailed):
    def __init__(self, causes: dict[str, Interrupted]) -> None:
        self.may_lead_soon = any(isinstance(cause, _TurnedAway) for cause in causes.values())
        where = " or ".join(f"{address} ({cause})" for address, cause in causes.items())
        hint = "give every server's address" if self.may_lead_soon else _IS_IT_RUNNING
        super().__init__(f"cannot log in at {where}; {hint}")


class _Socket(asyncio.Protocol):
    """One TCP connection of a session."""

    transport: asyncio.Transport

    def __init__(self, owner: Connection, login: bytes) -> None:
        self.loop = asyncio.get_running_loop()
        self.ready = asyncio.Event()
        self.lost: asyncio.Future[Exception] = self.loop.create_future()
        self._owner = owner
        self._login = login
        self._framer = Framer()
        self._last_words = "the connection closed" + ("" if owner._tls else "; does it need TLS?")
        self._rejection: Exception | None = None
        self._heard_at = self._spoke_at = self.loop.time()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.write(self._login)
        self._keep_alive()

    def connection_lost(self, error: Exception | None) -> None:
        if not self.lost.done():
            self.lost.set_result(self._rejection or Interrupted(self._last_words))

    def data_received(self, data: bytes) -> None:
        self._heard_at = self.loop.time()
        self._framer.feed(data)
        try:
            while not self.lost.done() and (kind := self._framer.peek()) >= 0:
                if kind == framing.SEQUENCED:
                    self._owner.sequenced(self._framer.pop_run(kind, _ALL, _ALL))
                else:
                    self._control(kind, self._framer.pop())
        except (FramingError, *MALFORMED) as error:
            self.abort(ConnectionFailed(f"the peer is not the expected Spreadbook port: {error}"))
        except Exception as error:
            self.abort(error)

    def write(self, data: bytes) -> None:
        if not self.transport.is_closing():
            self._spoke_at = self.loop.time()
            self.transport.write(data)

    async def until_ready(self) -> None:
        ready = asyncio.ensure_future(self.ready.wait())
        either: list[asyncio.Future[Any]] = [ready, self.lost]
        try:
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        finally:
            ready.cancel()
        if not self.ready.is_set():
            raise self.lost.result()

    async def log_out(self) -> None:
        self.write(packet(framing.LOGOUT))
        self.transport.close()
        await asyncio.wait([self.lost], timeout=2)
        self.abort(Interrupted("logged out"))

    def abort(self, cause: Exception) -> None:
        if not self.lost.done():
            self.lost.set_result(cause)
            self.transport.abort()

    def _control(self, kind: int, payload: bytes) -> None:
        owner = self._owner
        if kind == framing.LOGIN_ACCEPTED:
            owner.session, sequence = decode_accepted(payload)
            owner._socket = self
            owner.accepted(sequence)
        elif kind == framing.UNSEQUENCED:
            owner.unsequenced(payload)
        elif kind == framing.SERVER_HEARTBEAT:
            owner.heartbeat()
        elif kind == framing.DEBUG:
            self._last_words = payload.decode("ascii", "replace")
            if self._rejection is not None:
                raise _TurnedAway(self._last_words)
        elif kind == framing.END_OF_SESSION:
            raise ConnectionFailed(f"the exchange ended the session: {self._last_words}")
        elif kind == framing.LOGIN_REJECTED and payload == NOT_AUTHORISED:
            raise LoginRefused(
                f"the exchange refused the login of {owner.user!r}; check the name and password"
            )
        elif kind == framing.LOGIN_REJECTED:  # unless it goes on to give another reason
            self._rejection = LoginRefused(
                "the server now runs another journal than this session began on"
            )

    def _keep_alive(self) -> None:
        if self.lost.done():
            return
        now = self.loop.time()
        if now - self._heard_at > self._owner.silence_seconds:
            self.abort(Interrupted("the server has gone silent"))
        elif now - self._spoke_at >= framing.HEARTBEAT_SECONDS / 2:
            self.write(packet(framing.CLIENT_HEARTBEAT))
        self.loop.call_later(framing.HEARTBEAT_SECONDS / 2, self._keep_alive)
