"""A child server, and bare sockets to it. They do as little as they can while the clock runs."""

import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from spreadbook.protocol.codec import encode
from spreadbook.protocol.feed import Subscribe, Synced
from spreadbook.protocol.folder import DEFAULT_HOST
from spreadbook.protocol.framing import SEQUENCED, UNSEQUENCED, Framer, packet
from spreadbook.protocol.login import Login

from ...config.passwords import new_password
from ...config.sections import NatsSection
from ...process.children import python_command
from ..flows import Step, command_of
from ..rig import TRADER, Disagreement

PATIENCE_SECONDS: Final = 60
NEVER: Final = 1 << 50


class Child:
    def __init__(self, process: "subprocess.Popen[str]", password: str) -> None:
        self.process = process
        self.password = password
        self.sockets: list[socket.socket] = []
        self.ports = [int(word) for word in self._line().split()]

    def tell(self, question: str) -> None:
        print(question, file=self.process.stdin, flush=True)

    def ask(self, question: str) -> float:
        self.tell(question)
        return float(self._line())

    def connect(self, port: int) -> socket.socket:
        connection = socket.create_connection((DEFAULT_HOST, port), PATIENCE_SECONDS)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.sockets.append(connection)
        return connection

    def trader(self) -> socket.socket:
        connection = self.connect(self.ports[0])
        connection.sendall(Login(TRADER, self.password).encode())
        read_until(connection, encode(["XYZ"]))  # the end of the welcome
        return connection

    def subscriber(self) -> socket.socket:
        connection = self.connect(self.ports[1])
        subscribe = packet(UNSEQUENCED, encode(Subscribe()))
        connection.sendall(Login(TRADER, self.password).encode() + subscribe)
        read_until(connection, b"S" + encode(Synced())[:-1])  # as far as its number
        return connection

    def _line(self) -> str:
        assert self.process.stdout is not None
        if not (line := self.process.stdout.readline()):
            raise Disagreement("the server under test has stopped")
        return line


@contextmanager
def child(
    kind: str,
    folder: Path,
    snapshot_every: int = NEVER,
    nats: NatsSection | None = None,
    password: str = "",
    mold: str = "",
) -> Iterator[Child]:
    password = password or new_password()
    stream = [nats.stream, *nats.servers] if nats else []
    extra = [password, str(snapshot_every), mold, *stream] if kind == "venue" else []
    command = [*python_command(f"{__package__}.children"), kind, str(folder), *extra]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        running = Child(process, password)
        try:
            yield running
        finally:
            for connection in running.sockets:
                connection.close()


def frames_of(steps: list[Step]) -> list[bytes]:
    return [packet(UNSEQUENCED, encode(command_of(*each))) for each in enumerate(steps, 1)]


def receive(connection: socket.socket) -> bytes:
    if not (data := connection.recv(1 << 18)):
        raise Disagreement("the server under test closed a connection")
    return data


def messages(framer: Framer, data: bytes) -> Iterator[bytes]:
    """The payloads that `data` completes, without the heartbeats."""
    framer.feed(data)
    while (kind := framer.peek()) >= 0:
        payload = framer.pop()
        if kind == SEQUENCED:
            yield payload


def read_until(connection: socket.socket, ending: bytes) -> None:
    data = b""
    while ending not in data:
        data = data[-len(ending) :] + receive(connection)
