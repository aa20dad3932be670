"""One client of a data stream: its login, its subscriptions, and what waits to be sent to it."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

import msgspec
from aiohttp import WSMsgType, web

from spreadbook.protocol.folder import Listener as Port

from ...connection.errors import ConnectionFailed
from ...connection.folder import Folder
from ...connection.soup import Connection
from ..errors import ApiError
from ..keys import Caller
from .market import Json

_AUTH_SECONDS = 10
_MESSAGES_A_FRAME = 1_000  # alpaca-py hangs up on a frame of over a megabyte
_MOST_WAITING_BYTES = 8 << 20  # several moves of a large chain
_MOST_SYMBOLS = 50_000
_LONGEST_SYMBOL = 32

_CheckKeys = Callable[[str, str], Awaitable[Caller]]


class _Request(msgspec.Struct):
    action: str
    key: str = ""
    secret: str = ""


class Listener:
    """Its errors have the codes that Alpaca gives them."""

    def __init__(
        self, socket: web.WebSocketResponse, channels: tuple[str, ...], drop: Callable[[], None]
    ) -> None:
        self.subscribed: dict[str, set[str]] = {channel: set() for channel in channels}
        self._socket = socket
        self._drop = drop
        self._frames: asyncio.Queue[bytes] = asyncio.Queue()
        self._waiting_bytes = 0

    def wants(self, channel: str, symbol: str) -> bool:
        symbols = self.subscribed.get(channel, ())
        return symbol in symbols or "*" in symbols

    def send(self, messages: list[Json]) -> None:
        for start in range(0, len(messages), _MESSAGES_A_FRAME):
            frame = msgspec.msgpack.encode(messages[start : start + _MESSAGES_A_FRAME])
            self._waiting_bytes += len(frame)
            if self._waiting_bytes > _MOST_WAITING_BYTES:
                self._drop()
                return
            self._frames.put_nowait(frame)

    async def serve(self, check_keys: _CheckKeys, folder: Folder) -> None:
        """Until the client leaves, or is dropped."""
        await self._send_now({"T": "success", "msg": "connected"})
        try:
            caller = await asyncio.wait_for(self._log_in(check_keys), _AUTH_SECONDS)
            if caller is not None:
                async with _DisconnectWatch(folder, caller, self._drop):
                    await self._answer_messages()
        except TimeoutError:
            await self._send_now(_error(404, "auth timeout"))
        except ApiError as error:
            await self._send_now(_error(402, f"auth failed: {error.message}"))
        except ConnectionFailed as error:
            await self._send_now(_error(500, str(error)))

    async def _log_in(self, check_keys: _CheckKeys) -> Caller | None:
        while (data := await self._receive()) is not None:
            try:
                request = msgspec.convert(_decode(data), _Request)
            except ValueError:
                await self._send_now(_error(400, "invalid syntax"))
                continue
            if request.action == "auth":
                return await check_keys(request.key, request.secret)
            await self._send_now(_error(401, "not authenticated"))
        return None

    async def _answer_messages(self) -> None:
        self.send([{"T": "success", "msg": "authenticated"}])
        writing = asyncio.create_task(self._keep_writing())
        try:
            while (data := await self._receive()) is not None:
                try:
                    self.send([self._answer(_decode(data))])
                except ValueError:
                    self.send([_error(400, "invalid syntax")])
        finally:
            writing.cancel()

    def _answer(self, request: Json) -> Json:
        action = request.pop("action", None)
        if action == "auth":
            return _error(403, "already authenticated")
        if action not in ("subscribe", "unsubscribe"):
            raise ValueError
        named = msgspec.convert(request, dict[str, set[str]])
        change = set.union if action == "subscribe" else set.difference
        after = {name: change(was, named.get(name, ())) for name, was in self.subscribed.items()}
        symbols = [symbol for each in after.values() for symbol in each]
        if len(symbols) > _MOST_SYMBOLS or any(len(each) > _LONGEST_SYMBOL for each in symbols):
            return _error(405, "symbol limit exceeded")
        self.subscribed = after
        if any(named[name] for name in named.keys() - after.keys()):
            self.send([_error(410, f"this stream serves only {', '.join(after)}")])
        return {"T": "subscription", **{name: sorted(each) for name, each in after.items()}}

    async def _receive(self) -> bytes | str | None:
        message = await self._socket.receive()
        return message.data if message.type in (WSMsgType.BINARY, WSMsgType.TEXT) else None

    async def _send_now(self, message: Json) -> None:
        await self._socket.send_bytes(msgspec.msgpack.encode([message]))

    async def _keep_writing(self) -> None:
        with suppress(ConnectionError):
            while True:
                frame = await self._frames.get()
                await self._socket.send_bytes(frame)
                self._waiting_bytes -= len(frame)


class _DisconnectWatch(Connection):
    """A feed login with no subscription, which detects that the user has been disconnected."""

    def __init__(self, folder: Folder, caller: Caller, on_disconnect: Callable[[], None]) -> None:
        super().__init__(folder.addresses(Port.FEED), *caller, folder.tls())
        self._on_disconnect = on_disconnect

    def accepted(self, sequence: int) -> None:
        self.ready()

    def interrupted(self) -> None:
        if self._task is not None:  # Before that, it is only trying one address after another.
            self._on_disconnect()


def _decode(data: bytes | str) -> Json:
    try:
        if isinstance(data, str):
            return msgspec.json.decode(data, type=Json)
        return msgspec.msgpack.decode(data, type=Json)
    except (msgspec.DecodeError, RecursionError, TypeError):
        raise ValueError from None


def _error(code: int, text: str) -> Json:
    return {"T": "error", "code": code, "msg": text}
