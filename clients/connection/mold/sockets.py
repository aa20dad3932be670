"""Where a receiver listens, and whose packets it believes."""

import asyncio
import socket
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from ipaddress import ip_address
from typing import Any, Final

from ..addresses import describe, split_address
from ..errors import ConnectionFailed

_RECEIVE_BUFFER_BYTES: Final = 4 << 20
_ANY_INTERFACE: Final = "0.0.0.0"


class Sockets(asyncio.DatagramProtocol):
    """One hears the feed. Re-requests have another, since a group's port is shared."""

    def __init__(self, address: str, on_packet: Callable[[bytes], None]) -> None:
        """`address` is HOST:PORT, after any further sources as in `10.1.0.5,10.1.0.6@HOST:PORT`."""
        if not isinstance(address, str):
            raise TypeError(f'mold is an address such as "239.74.0.1:7500", not {address!r}')
        sources, _, self.address = address.rpartition("@")
        self._named_sources = sources.split(",") if sources else []
        self._on_packet = on_packet
        self._sources: set[str] = set()
        self._transports: list[asyncio.DatagramTransport] = []
        self._asking: dict[bool, asyncio.DatagramTransport] = {}  # by whether it is IPv6

    async def open(self, servers: Iterable[str]) -> None:
        host, port = split_address(self.address)
        hosts = [*self._named_sources, *(split_address(each)[0] for each in servers)]
        for each in hosts:
            with suppress(OSError):  # a standby's name need not resolve just now
                self._sources.update(await _resolve(each))
        try:
            host = (await _resolve(host))[0]
            if any(ip_address(each).is_loopback for each in self._sources):
                self._sources.update(_own_addresses([host]))  # the server may send from any of ours
            await self._adopt(_listening_socket(host, port, _own_addresses(self._sources)))
            for is_v6 in {":" in each for each in self._sources}:
                with suppress(OSError):  # the machine may lack one of the two families
                    self._asking[is_v6] = await self._adopt(_udp_socket(is_v6))
        except OSError as error:
            raise ConnectionFailed(
                f"cannot listen for MoldUDP64 at {self.address}: {describe(error)}"
            ) from None

    def ask(self, request: bytes, server: tuple[Any, ...]) -> None:
        if transport := self._asking.get(":" in server[0]):
            transport.sendto(request, server)

    def close(self) -> None:
        while self._transports:
            self._transports.pop().abort()

    def datagram_received(self, data: bytes, sender: tuple[Any, ...]) -> None:
        if sender[0] in self._sources:
            self._on_packet(data)

    async def _adopt(self, udp: socket.socket) -> asyncio.DatagramTransport:
        loop = asyncio.get_running_loop()
        transport, _ = await loop.create_datagram_endpoint(lambda: self, sock=udp)
        self._transports.append(transport)
        return transport


async def _resolve(host: str) -> list[str]:
    """IPv4 comes first, as it does for the sender."""
    found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_DGRAM)
    return [str(each[4][0]) for each in sorted(found, key=lambda each: each[0])]


def _udp_socket(is_v6: bool) -> socket.socket:
    return socket.socket(socket.AF_INET6 if is_v6 else socket.AF_INET, socket.SOCK_DGRAM)


def _own_addresses(towards: Iterable[str]) -> set[str]:
    """Those by which this machine would reach the hosts. Connecting a UDP socket sends nothing."""
    addresses = set()
    for host in towards:
        with suppress(OSError), _udp_socket(":" in host) as probe:
            probe.connect((host, 1))
            addresses.add(probe.getsockname()[0])
    return addresses


def _listening_socket(host: str, port: int, interfaces: set[str]) -> socket.socket:
    with ExitStack() as unless_ready:
        listening = unless_ready.enter_context(_udp_socket(":" in host))
        with suppress(OSError):  # some systems refuse a size, where Linux caps it
            listening.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        if ip_address(host).is_multicast:
            listening.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listening.bind(("" if sys.platform == "win32" else host, port))
            _join(listening, host, [each for each in interfaces if ":" not in each])
        else:
            listening.bind((host, port))
        unless_ready.pop_all()
    return listening


def _join(listening: socket.socket, group: str, interfaces: list[str]) -> None:
    """On each interface that leads to a server, since that is where its packets arrive."""
    failures = []
    for interface in interfaces or [_ANY_INTERFACE]:
        membership = socket.inet_aton(group) + socket.inet_aton(interface)
        try:
            listening.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        except OSError as error:
            failures.append(error)
    if len(failures) == max(len(interfaces), 1):
        raise failures[0]
