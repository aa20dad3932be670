"""Plays a script in the form of QuickFIX's transcripts, on sockets or on a fake clock."""

import re
import socket
import time
from collections import defaultdict

from fix_echo_acceptor import Echo

from support.fix import MESSAGE, Message, timestamp

TIMES, TIME = {52, 60, 122}, r"\d{8}-\d\d:\d\d:\d\d(\.\d{3})?"


class Simulated:
    """Connections to the echo acceptor, for which time passes only while something is awaited."""

    def __init__(self):
        self.seconds = 1_800_000_000.0
        self.logged_on = set()

    def now(self):
        return self.seconds

    def connect(self):
        return _Pipe(self)


class _Pipe:
    def __init__(self, world):
        self.world, self.data, self.closed = world, b"", False
        self.echo = Echo(world.logged_on, world.now)
        self.echo.connection_made(self)

    def write(self, data):
        self.data += data

    def is_closing(self):
        return self.closed

    def close(self):
        self.closed = True
        self.echo.connection_lost(None)

    def sendall(self, data):
        for byte in data:
            self.echo.data_received(bytes([byte]))

    def recv(self, _):
        give_up_at = self.world.seconds + 100
        while not self.data and not self.closed:
            assert self.world.seconds < give_up_at, "nothing came"
            self.world.seconds += 0.05
            for echo in list(self.world.logged_on):
                echo.tick()
        data, self.data = self.data, b""
        return data


class Real:
    now = staticmethod(time.time)

    def __init__(self, port):
        self.port = port

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), 30)


def play(script, world):
    """Gives the number of expectations that were met."""
    connections, unread, met = {}, defaultdict(bytes), 0
    for action, which, text in re.findall(r"(?m)^([iIeE])(\d,)?(.*?)\r?$", script):
        if action + text == "iCONNECT":
            connections[which], unread[which] = world.connect(), b""
        elif action == "i":
            connections.pop(which).close()
        elif action == "I":
            connections[which].sendall(_completed(text, world.now()))
        elif action == "e":
            with_data = unread[which] or connections[which].recv(4096)
            assert not with_data, "it should have hung up"
            connections.pop(which).close()
        else:
            while not (found := MESSAGE.match(unread[which])):
                data = connections[which].recv(4096)
                assert data, f"it hung up before {text}"
                unread[which] += data
            unread[which] = unread[which][found.end() :]
            assert _comparable(found[0]) == _comparable(_completed(text, 0)), (found[0], text)
        met += action in "eE"
    return met


def _completed(text, now):
    text = re.sub(r"<TIME([+-]\d+)?>", lambda m: _time(now, int(m[1] or 0)), text)
    body, _, checksum = text.partition("\x0110=")
    body += "\x01" * (not body.endswith("\x01"))
    if "\x019=" not in body:
        first, _, rest = body.partition("\x01")
        body = f"{first}\x019={len(rest)}\x01{rest}"
    checksum = checksum or f"{sum(body.encode()) % 256:03d}\x01"
    return f"{body}10={checksum}".encode()


def _time(now, seconds):
    """A timestamp drops its fraction, which must not bring a later time back within a limit."""
    return timestamp(now + seconds + (seconds > 0))


def _comparable(data):
    pairs = Message(data).pairs
    return [
        (t, bool(re.fullmatch(TIME, v)) if t in TIMES else v) for t, v in pairs if t not in (9, 10)
    ]
