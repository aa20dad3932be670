"""A relay on loopback between a client and a test's server, which loses or adds what it is told."""

import asyncio
from contextlib import suppress

from support.servers import until


class Relay:
    def __init__(self, port):
        self.up = True
        self.loses_commands = self.loses_reports = False
        self.lost = b""
        self.edit = lambda packet: packet  # of each one from the server
        self._port = port
        self._writers = []

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.address = f"127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self._server.close()
        await self.cut()

    async def cut(self, *clients):
        """End every connection, and take no more until `up` is set."""
        self.up = self.loses_commands = self.loses_reports = False
        while self._writers:
            self._writers.pop().transport.abort()
        await until(lambda: not any(client.connected for client in clients))

    async def _serve(self, reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._port)
        self._writers += [writer, far_writer]
        if not self.up:
            await self.cut()
            return
        await asyncio.gather(
            self._pass(reader, far_writer, self._to_server),
            self._pass(far_reader, writer, self._to_client),
        )

    async def _pass(self, reader, writer, treat):
        with suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                length = await reader.readexactly(2)
                writer.write(treat(length + await reader.readexactly(int.from_bytes(length))))
        writer.close()

    def _to_server(self, packet):
        return self._lose(packet) if self.loses_commands and packet[2:3] == b"U" else packet

    def _to_client(self, packet):
        lose = self.loses_reports and packet[2:3] == b"S"
        return self._lose(packet) if lose else self.edit(packet)

    def _lose(self, packet):
        self.lost += packet
        return b""
