"""The HTTP server: who may call, how a refusal looks, and which routes there are."""

import ssl
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from decimal import Decimal

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from spreadbook.protocol.folder import DEFAULT_HOST

from ..connection.errors import ConnectionFailed
from ..connection.folder import Folder
from ..connection.serving import MOST_CONNECTIONS, serve_http
from ..control.controls import Controls
from ..control.link import is_sandbox
from .errors import ApiError, not_found, unavailable
from .keys import CALLER, Keys
from .spelling import reply
from .venue import Venue

_BODY_BYTES = 16_384


@asynccontextmanager
async def open_broker(
    folder: Folder,
    port: int,
    *,
    host: str = DEFAULT_HOST,
    tls: ssl.SSLContext | None = None,
    names: Sequence[str] = (),
    cash: Decimal | None = None,
    most_connections: int = MOST_CONNECTIONS,
) -> AsyncIterator[Venue]:
    """Serve the API. `cash` is what a new account starts with."""
    async with AsyncExitStack() as stack:
        sandbox = stack.enter_context(Controls(folder.path)) if is_sandbox(folder.path) else None
        venue, keys = Venue(folder, sandbox), Keys(folder)
        application = web.Application(middlewares=[_guard(keys)], client_max_size=_BODY_BYTES)
        await stack.enter_async_context(venue.feed)
        await stack.enter_async_context(
            serve_http(application, host, port, tls=tls, most_connections=most_connections)
        )
        yield venue


def _guard(keys: Keys) -> Middleware:
    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            if request.match_info.http_exception is not None:
                raise not_found(f"Spreadbook does not serve {request.method} {request.path}")
            # A stream's client gives its key in its first message.
            if not (request.match_info.route.name or "").startswith("stream"):
                request[CALLER] = await keys.check_request(request)
            return await handler(request)
        except ConnectionFailed as error:
            return _refusal(unavailable(str(error)))
        except ApiError as error:
            return _refusal(error)

    return guard


def _refusal(error: ApiError) -> web.Response:
    return reply({"code": error.code, "message": error.message}, error.status)
