"""The API's formats for replies, times and ids."""

from datetime import UTC, datetime
from uuid import NAMESPACE_URL, uuid5

import msgspec
from aiohttp import web

from spreadbook.protocol.settings import SECOND


def reply(body: object, status: int = 200) -> web.Response:
    """A Decimal becomes a string, as the trading API's amounts must be."""
    data = msgspec.json.encode(body)
    return web.Response(body=data, status=status, content_type="application/json")


def timestamp(nanoseconds: int) -> str:
    seconds, fraction = divmod(nanoseconds, SECOND)
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{fraction:09d}Z"


def stable_id(*parts: object) -> str:
    """A UUID that the same parts always give, so that it need not be stored."""
    return str(uuid5(NAMESPACE_URL, "spreadbook:" + "/".join(map(str, parts))))


def asset_id(symbol: str) -> str:
    """Of a series, or of a class's stock."""
    return stable_id("asset", symbol)
