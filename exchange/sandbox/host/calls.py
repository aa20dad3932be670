"""Takes calls from the controls' connections, and answers each once the market has settled."""

import asyncio
import hmac
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import cache
from typing import Any, Final, get_type_hints

import msgspec

from spreadbook.clients.control.wire import LENGTH, Call, Reply, bad_argument, framed
from spreadbook.protocol.reasons import Refusal, quoted

from .controls import Controls, Questions, class_named
from .market_controls import MarketControls
from .questions import MarketQuestions
from .running import Running

_TOKEN_BYTES: Final = 200
_TOKEN_SECONDS: Final = 10
_CALL_BYTES: Final = 1 << 28
# A stop cancels each connection's task, which asyncio would log as an error.
_ENDINGS: Final = (
    ConnectionError,
    EOFError,
    TimeoutError,
    msgspec.DecodeError,
    asyncio.CancelledError,
)

Handler = Callable[..., Awaitable[object]]


async def serve_connection(
    running: Running, token: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
) -> None:
    try:
        with suppress(*_ENDINGS):
            given = await asyncio.wait_for(_read(reader, _TOKEN_BYTES), _TOKEN_SECONDS)
            while hmac.compare_digest(given, msgspec.msgpack.encode(token)):
                call = msgspec.msgpack.decode(await _read(reader, _CALL_BYTES), type=Call)
                writer.write(framed(await _answer(running, call)))
                await writer.drain()
    finally:
        writer.close()


async def _read(reader: asyncio.StreamReader, most_bytes: int) -> bytes:
    (length,) = LENGTH.unpack(await reader.readexactly(LENGTH.size))
    if length > most_bytes:
        raise EOFError
    return await reader.readexactly(length)


async def _answer(running: Running, call: Call) -> Reply:
    async with running.lock:
        try:
            await running.settle()  # so that what clients sent before the call comes before it
            result = await _carry_out(running, call.name, call.arguments)
        except Refusal as refusal:
            return Reply(refusal=(refusal.reason, refusal.text))
        return Reply(result, last_reports=running.sequencer.durable_reports)


async def _carry_out(running: Running, name: str, arguments: list[Any]) -> object:
    if name in _calls(Questions):
        return await _call(Questions(running), name, arguments)
    if name in _calls(MarketQuestions):
        market = MarketQuestions(running, class_named(running, str(arguments[0])))
        return await _call(market, name, arguments[1:])
    controls: object = Controls(running)
    if name in _calls(MarketControls):
        controls = MarketControls(running, class_named(running, str(arguments.pop(0))))
    with running.others_waiting():
        result = await _call(controls, name, arguments)
        await running.settle()
    running.save()
    return result


async def _call(target: object, name: str, arguments: list[Any]) -> object:
    owner: type = type(target)
    parameters = _calls(owner).get(name)
    if parameters is None or len(parameters) != len(arguments):
        raise bad_argument(f"this sandbox has no such control as {quoted(name)}")
    converted = []
    for (parameter, kind), argument in zip(parameters.items(), arguments, strict=True):
        try:
            converted.append(msgspec.convert(argument, kind))
        except msgspec.ValidationError as error:
            raise bad_argument(f"{parameter}: {error}") from None
    handler: Handler = getattr(target, name)
    return await handler(*converted)


@cache
def _calls(kind: type) -> dict[str, dict[str, Any]]:
    """Each public method's parameters, with their types."""
    return {
        name: {key: hint for key, hint in get_type_hints(method).items() if key != "return"}
        for name, method in vars(kind).items()
        if not name.startswith("_")
    }
