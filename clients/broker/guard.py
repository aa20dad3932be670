"""What a request must pass before its route sees it, and how a refusal looks."""

from collections.abc import Iterable

from aiohttp import web
from aiohttp.typedefs import Handler

from ..connection.errors import ConnectionFailed
from ..connection.hosts import is_our_host, is_our_origin
from ..connection.serving import MOST_SOCKETS
from ..control.wire import SandboxError
from .errors import ApiError, forbidden, of_status, unavailable, unprocessable
from .formats import reply
from .keys import CALLER, Keys


class Guard:
    def __init__(self, keys: Keys, names: Iterable[str]) -> None:
        self._keys = keys
        self._names = {name.lower() for name in names}
        self._streams = 0

    @web.middleware
    async def admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            self._check_sender(request)
            _check_route(request)
            if (request.match_info.route.name or "").startswith("stream"):
                return await self._stream(request, handler)  # its key comes in its first message
            request[CALLER] = await self._keys.check_request(request)
            return await handler(request)
        except ApiError as error:
            return _refusal(error)
        except SandboxError as error:
            return _refusal(unprocessable(error.text))
        except ConnectionFailed as error:
            return _refusal(unavailable(str(error)))
        except TimeoutError:  # which aiohttp would answer with 504
            return _refusal(unavailable("the exchange has not answered in time"))

    def _check_sender(self, request: web.Request) -> None:
        if not is_our_host(request.headers.get("Host", ""), self._names):
            raise forbidden(
                "to be reached by this name, start `spreadbook broker` with --allow-host NAME"
            )
        origin = request.headers.get("Origin")  # a browser always sends it
        if origin is not None and not is_our_origin(origin, request.scheme, request.host):
            raise forbidden("a web page may not use this API")

    async def _stream(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if not web.WebSocketResponse().can_prepare(request):
            raise of_status(400, f"{request.path} is a stream; connect to it with a WebSocket")
        if self._streams >= MOST_SOCKETS:
            raise unavailable(f"{MOST_SOCKETS} streams are open already; close some")
        self._streams += 1
        try:
            return await handler(request)
        finally:
            self._streams -= 1


def http_refusal(status: int, message: str) -> web.Response:
    """For what the HTTP server itself refuses."""
    return _refusal(of_status(status, message))


def _check_route(request: web.Request) -> None:
    if (missing := request.match_info.http_exception) is None:
        return
    message = f"Spreadbook does not serve {request.method} {request.path}"
    if "//" in request.path or request.path.startswith(("/v2/v2/", "/v2/v1beta1/")):
        message += "; url_override takes no version and no closing slash"
    raise of_status(missing.status, message)


def _refusal(error: ApiError) -> web.Response:
    return reply({"code": error.code, "message": error.message}, error.status)
