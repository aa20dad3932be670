"""The two UDP sockets. Neither ever blocks, and a mistake in the config shows at start-up."""

import socket
from contextlib import ExitStack
from ipaddress import ip_address
from typing import Any, Final

from ...config.mold import MoldSection
from ...process.errors import UserError

Address = tuple[Any, ...]

_SEND_BUFFER_BYTES: Final = 4 << 20  # a busy record leaves in one burst


def sending_socket(section: MoldSection, own_host: str) -> tuple[socket.socket, Address]:
    """With its destination. A server that listens on loopback keeps its group there too."""
    try:
        found = socket.getaddrinfo(*section.host_and_port(), type=socket.SOCK_DGRAM)
        family, *_, destination = min(found, key=lambda each: each[0])  # IPv4, if it has both
        with ExitStack() as unless_ready:
            sending = unless_ready.enter_context(socket.socket(family, socket.SOCK_DGRAM))
            sending.setblocking(False)
            sending.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
            if ip_address(destination[0]).is_multicast:
                _aim_at_group(sending, section.interface or own_host, section.ttl)
            unless_ready.pop_all()
    except (OSError, ValueError) as error:
        raise UserError(
            f"[mold] cannot send to {section.destination} ({error}); "
            "check destination and interface in the config"
        ) from None
    return sending, destination


def request_socket(host: str, port: int) -> socket.socket:
    listening = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listening.bind((host, port))
    except OSError as error:
        listening.close()
        raise UserError(
            f"[mold] cannot take re-requests on {host} UDP port {port} ({error.strerror}); "
            "stop what is using it, or change port in the config"
        ) from None
    listening.setblocking(False)
    return listening


def _aim_at_group(sending: socket.socket, interface: str, ttl: int) -> None:
    if sending.family != socket.AF_INET or ":" in interface:
        raise ValueError("a group and its interface must be IPv4")
    sending.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
    sending.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
