"""The `trade_updates` stream. The client sends first, and replies are binary frames of JSON."""

import asyncio
from contextlib import suppress
from typing import Final

import msgspec
from aiohttp import WSMessage, WSMsgType, web
from msgspec import Struct, field

from ...connection.errors import ConnectionFailed
from ..errors import ApiError, bad_request, unauthorized
from ..keys import Keys
from .account import Account
from .accounts import Accounts
from .updates import Reader, framed

_MESSAGE_BYTES: Final = 16_384
_SIGN_IN_SECONDS: Final = 10
_HEARTBEAT_SECONDS: Final = 60


class _Data(Struct):
    key_id: str | None = None
    secret_key: str | None = None
    streams: list[str] = []


class _Message(Struct):
    action: str
    data: _Data = field(default_factory=_Data)
    key: str | None = None  # as Alpaca's newer form has them
    secret: str | None = None


async def serve_stream(accounts: Accounts, keys: Keys, request: web.Request) -> web.StreamResponse:
    socket = web.WebSocketResponse(
        max_msg_size=_MESSAGE_BYTES, heartbeat=_HEARTBEAT_SECONDS, compress=False
    )
    if not socket.can_prepare(request):
        raise bad_request("this address takes a WebSocket")
    await socket.prepare(request)
    with suppress(ConnectionError, TimeoutError):
        try:
            key, secret = _read_keys(await socket.receive(_SIGN_IN_SECONDS))
            account = await accounts.of(await keys.check(request, key, secret))
        except (ApiError, ConnectionFailed) as error:
            await socket.send_bytes(_authorization("unauthorized", message=str(error)))
        else:
            await _answer_messages(account, request, socket)
    await socket.close()
    return socket


def _read_keys(received: WSMessage) -> tuple[str | None, str | None]:
    message = _read(received)
    if message is None or message.action not in ("authenticate", "auth"):
        raise unauthorized('begin with the action "authenticate"')
    return message.key or message.data.key_id, message.secret or message.data.secret_key


async def _answer_messages(
    account: Account, request: web.Request, socket: web.WebSocketResponse
) -> None:
    def drop() -> None:
        if request.transport is not None:
            request.transport.abort()

    reader = Reader(drop)
    reader.put(_authorization("authorized"))
    account.updates.readers.add(reader)
    writing = asyncio.create_task(_write(reader, socket))
    try:
        async for received in socket:
            reader.put(_answer(reader, _read(received)))
    finally:
        account.updates.readers.discard(reader)
        writing.cancel()


async def _write(reader: Reader, socket: web.WebSocketResponse) -> None:
    with suppress(ConnectionError):
        while True:
            await socket.send_bytes(await reader.take())


def _answer(reader: Reader, message: _Message | None) -> bytes:
    if message is None or message.action != "listen":
        return framed("error", {"error_message": 'send JSON with the action "listen"'})
    reader.is_listening = "trade_updates" in message.data.streams
    return framed("listening", {"streams": ["trade_updates"] if reader.is_listening else []})


def _read(received: WSMessage) -> _Message | None:
    if received.type in (WSMsgType.TEXT, WSMsgType.BINARY):
        with suppress(ValueError, RecursionError):
            return msgspec.json.decode(received.data, type=_Message)
    return None


def _authorization(status: str, **more: str) -> bytes:
    return framed("authorization", {"action": "authenticate", "status": status, **more})
