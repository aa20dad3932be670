"""The `[mold]` table, which turns MoldUDP64 on. docs/multicast.md describes every key."""

from ipaddress import IPv4Address, IPv4Network, IPv6Network, ip_network
from typing import Annotated

from msgspec import Meta, Struct


class MoldSection(Struct, rename="kebab", forbid_unknown_fields=True):
    destination: str
    networks: tuple[str, ...] = ("127.0.0.0/8", "::1")  # that may re-request
    requests_per_second: Annotated[int, Meta(ge=1, le=1_000_000)] = 1_000  # from one address
    ttl: Annotated[int, Meta(ge=0, le=255)] = 1
    interface: str = ""  # the address that a group is sent from; the server's host, unless set

    def __post_init__(self) -> None:
        self.host_and_port()
        self.allowed()
        try:
            IPv4Address(self.interface or 0)
        except ValueError:
            raise ValueError(f"interface: {self.interface!r} is not an IPv4 address") from None

    def host_and_port(self) -> tuple[str, int]:
        host, _, port = self.destination.rpartition(":")
        if not host.strip("[]") or not port.isdecimal() or not 0 < int(port) <= 65_535:
            raise ValueError(
                f"destination: {self.destination!r} is not an address such as 239.74.0.1:7500"
            )
        return host.strip("[]"), int(port)

    def allowed(self) -> list[IPv4Network | IPv6Network]:
        try:
            return [ip_network(network) for network in self.networks]
        except ValueError as error:
            raise ValueError(f"networks: {error}; write one as 10.1.0.0/16") from None
