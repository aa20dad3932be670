"""One of the server's ports. It is taken first and opened later, so a clash shows early.

Connections are accepted one to a turn of the loop, as uvloop does too. So in a burst each is
counted, and room is made for it, before more than a few others hold files.
"""

import asyncio
import os
import socket
import ssl
from collections.abc import Callable
from typing import Final

from spreadbook.protocol.folder import Listener

from ..config.sections import Config
from ..process.errors import UserError
from .handshakes import Handshake
from .tls import server_context

_BACKLOG: Final = 1_024


class Listening:
    def __init__(
        self,
        config: Config,
        listener: Listener,
        connection: Callable[[], asyncio.Protocol],
        make_room: Callable[[], None],
        handshakes: set[Handshake],
    ) -> None:
        """`handshakes` is kept up to date, and `make_room` is called as each begins."""
        self.address = ""
        self._config = config
        self._listener = listener
        self._host, self._port = config.server.host, config.server.port_of(listener)
        self._connection = connection
        self._make_room = make_room
        self._handshakes = handshakes
        self._server: asyncio.Server | None = None
        self._context: ssl.SSLContext | None = None
        self._tls_sockets: list[socket.socket] = []

    async def bind(self) -> None:
        self._context = server_context(self._config)
        try:
            self._server = await asyncio.get_running_loop().create_server(
                self._connection, self._host, self._port, backlog=_BACKLOG, start_serving=False
            )
        except OSError as error:
            raise self._cannot_listen(error) from None
        host, port = self._server.sockets[0].getsockname()[:2]
        self.address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"

    async def open(self) -> None:
        assert self._server is not None
        try:
            if self._context is None:
                await self._server.start_serving()
            else:
                for bound in self._server.sockets:
                    self._listen_for_tls(bound.dup(), self._context)
        except OSError as error:
            raise self._cannot_listen(error) from None

    def close(self) -> None:
        while self._tls_sockets:
            listening = self._tls_sockets.pop()
            asyncio.get_running_loop().remove_reader(listening)
            listening.close()
        for handshake in self._handshakes:
            handshake.drop("the server is stopping")
        if self._server is not None:
            self._server.close()

    def _listen_for_tls(self, listening: socket.socket, context: ssl.SSLContext) -> None:
        self._tls_sockets.append(listening)
        listening.setblocking(False)
        listening.listen(_BACKLOG)
        asyncio.get_running_loop().add_reader(listening, self._accept, listening, context)

    def _accept(self, listening: socket.socket, context: ssl.SSLContext) -> None:
        try:
            accepted, address = listening.accept()
        except OSError:
            return  # the peer has given up already
        handshake = Handshake(accepted, address[0], self._listener is Listener.ORDERS)
        task = handshake.begin(self._connection, context, self._config.limits.login_seconds)
        self._handshakes.add(handshake)
        task.add_done_callback(lambda _: self._handshakes.discard(handshake))
        self._make_room()

    def _cannot_listen(self, error: OSError) -> UserError:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        if isinstance(error, socket.gaierror):
            return UserError(
                f"cannot listen on {self._host} ({cause}); "
                "host in the config is a name or an address of this machine, with no port"
            )
        return UserError(
            f"cannot listen on {self._host} port {self._port} ({cause}); the exchange takes port "
            f"{self._config.server.port} and the next three, so stop what is using it, or change "
            "host or port in the config"
        )
