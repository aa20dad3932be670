"""The blocking connection to a sandbox's process. Any thread may use it."""

import os
import socket
import threading
from pathlib import Path

import msgspec

from spreadbook.protocol.folder import DEFAULT_HOST

from ..connection.errors import ConnectionFailed
from .wire import (
    CONTROL_FILE,
    CONTROL_VERSION,
    LENGTH,
    Call,
    ControlAddress,
    Reply,
    SandboxError,
    bad_argument,
    framed,
)

_PATIENCE_SECONDS = 600  # years of closes on a large chain take minutes


class ControlLink:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._socket: socket.socket | None = None
        self._process_id = os.getpid()
        self.closed = False

    def call(self, name: str, *arguments: object) -> Reply:
        try:
            request = framed(Call(name, list(arguments)))
        except (TypeError, OverflowError, UnicodeError) as error:
            raise bad_argument(f"{name} cannot take that: {error}") from None
        with self._own_lock():
            try:
                connection = self._connection()
                connection.sendall(request)
                (length,) = LENGTH.unpack(_read(connection, LENGTH.size))
                reply = msgspec.msgpack.decode(_read(connection, length), type=Reply)
            except BaseException as error:
                self._hang_up()  # after Ctrl-C too, or the next call would get this one's reply
                if isinstance(error, OSError) and not isinstance(error, ConnectionFailed):
                    raise ConnectionFailed(f"the sandbox in {self._folder} has stopped") from None
                raise
        if reply.refusal is not None:
            raise SandboxError(*reply.refusal)
        return reply

    def close(self) -> None:
        with self._own_lock():
            self.closed = True
            self._hang_up()

    def _own_lock(self) -> threading.Lock:
        """A forked child connects anew, or it and its parent would take each other's replies."""
        if self._process_id != os.getpid():
            self._process_id, self._lock = os.getpid(), threading.Lock()
            self._hang_up()
        return self._lock

    def _connection(self) -> socket.socket:
        if self.closed:
            raise ConnectionFailed("this sandbox has been closed")
        if self._socket is not None and _has_ended(self._socket):  # as it has after a crash
            self._hang_up()
        if self._socket is None:
            address = _read_address(self._folder)
            self._socket = socket.create_connection((DEFAULT_HOST, address.port), _PATIENCE_SECONDS)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.sendall(framed(address.token))
        return self._socket

    def _hang_up(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None


def is_sandbox(folder: Path) -> bool:
    """Whether a sandbox has been started there, and not stopped."""
    return (folder / CONTROL_FILE).is_file()


def _read_address(folder: Path) -> ControlAddress:
    try:
        address = msgspec.json.decode((folder / CONTROL_FILE).read_bytes(), type=ControlAddress)
    except (FileNotFoundError, NotADirectoryError):
        raise ConnectionFailed(
            f"no sandbox is running in {folder}, and only a sandbox takes controls; "
            "start one with `spreadbook sandbox DIR`"
        ) from None
    except (OSError, msgspec.DecodeError) as error:
        raise ConnectionFailed(f"cannot read {folder / CONTROL_FILE}: {error}") from None
    if address.version != CONTROL_VERSION:
        raise ConnectionFailed(f"another release runs the sandbox in {folder}; use that release")
    return address


def _read(connection: socket.socket, length: int) -> bytes:
    data = bytearray()
    while len(data) < length:
        if not (part := connection.recv(min(length - len(data), 1 << 20))):
            raise ConnectionResetError
        data += part
    return bytes(data)


def _has_ended(connection: socket.socket) -> bool:
    """Between calls a sandbox sends nothing, so anything to read is the connection's end."""
    connection.setblocking(False)
    try:
        connection.recv(1, socket.MSG_PEEK)
    except BlockingIOError:
        return False
    except OSError:
        pass
    finally:
        connection.settimeout(_PATIENCE_SECONDS)
    return True
