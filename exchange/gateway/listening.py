"""One of the server's ports. It is taken first and opened later, so a clash shows early."""

import asyncio
import os
from collections.abc import Callable
from typing import Any

from spreadbook.protocol.folder import Listener

from ..config.reading import Config
from ..process.errors import UserError
from .tls import server_context


class Listening:
    def __init__(
        self, config: Config, listener: Listener, connection: Callable[[], asyncio.Protocol]
    ) -> None:
        self.address = ""
        self._config = config
        self._host, self._port = config.server.host, config.server.port_of(listener)
        self._connection = connection
        self._server: asyncio.Server | None = None

    async def bind(self) -> None:
        context, timeout = server_context(self._config), self._config.limits.login_seconds
        tls: dict[str, Any] = {"ssl": context, "ssl_handshake_timeout": timeout} if context else {}
        try:
            self._server = await asyncio.get_running_loop().create_server(
                self._connection, self._host, self._port, backlog=1024, start_serving=False, **tls
            )
        except OSError as error:
            raise self._cannot_listen(error) from None
        host, port = self._server.sockets[0].getsockname()[:2]
        self.address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"

    async def open(self) -> None:
        assert self._server is not None
        try:
            await self._server.start_serving()
        except OSError as error:
            raise self._cannot_listen(error) from None

    def close(self) -> None:
        if self._server is not None:
            self._server.close()

    def _cannot_listen(self, error: OSError) -> UserError:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        return UserError(
            f"cannot listen on {self._host} port {self._port} ({cause}); the exchange takes port "
            f"{self._config.server.port} and the next three, so stop what is using it, or change "
            "host or port in the config"
        )
