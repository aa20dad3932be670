"""Has aiohttp's own failures, which no middleware sees, answered in an API's shape."""

import asyncio
from collections.abc import Callable
from functools import partial

from aiohttp import web
from aiohttp.http import RawRequestMessage

Refuse = Callable[[int, str], web.Response]  # makes the reply, from a status and a sentence


def refusing(server: web.Server, refuse: Refuse) -> Callable[[], web.RequestHandler]:
    """What makes each connection's handler, in place of `server` itself."""
    answer = server.request_handler

    async def answer_or_refuse(request: web.BaseRequest) -> web.StreamResponse:
        try:
            return await answer(request)
        except web.HTTPError as error:
            return _closing(refuse(error.status, error.text or error.reason))

    server.request_handler = answer_or_refuse
    return partial(_Handler, server, refuse)


class _Handler(web.RequestHandler):
    def __init__(self, server: web.Server, refuse: Refuse) -> None:
        super().__init__(server, loop=asyncio.get_running_loop(), access_log=None)  # type: ignore[arg-type]
        self._refuse = refuse

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        # aiohttp queues a parser's error behind the request whose body it broke, and so that
        # request would wait for the rest.
        is_broken = self._messages and not isinstance(self._messages[-1][0], RawRequestMessage)
        request = self._current_request
        if is_broken and request is not None and not request.content.is_eof():
            request.content.set_exception(web.RequestPayloadError())
            request.content.feed_eof()

    def handle_error(
        self,
        request: web.BaseRequest,
        status: int = 500,
        exc: BaseException | None = None,
        message: str | None = None,
    ) -> web.StreamResponse:
        if status < 500:  # it is not logged, since the parser's words may quote a password
            sentence = "the request is not valid HTTP, or its address or a header is too long"
            return _closing(self._refuse(status, sentence))
        super().handle_error(request, status, exc, message)  # which logs the traceback
        return _closing(self._refuse(500, "internal server error; the server's log has the cause"))


def _closing(response: web.Response) -> web.Response:
    response.force_close()  # part of the request may be unread
    return response
