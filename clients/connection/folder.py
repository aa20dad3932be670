"""Finds an exchange's address and passwords in the folder that `spreadbook init` made."""

import ssl
import tomllib
from pathlib import Path
from typing import Any

from spreadbook.protocol.folder import (
    CONFIG_FILE,
    CREDENTIALS_FILE,
    DEFAULT_HOST,
    DEFAULT_PORT,
    Listener,
)
from spreadbook.protocol.text import decode_text, toml_hint

from .errors import ConnectionFailed

_ANY_HOST = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}


class Folder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._config = _read(self.path / CONFIG_FILE)
        server = self._config.get("server", {})
        host = server.get("host", DEFAULT_HOST)
        self.host: str = reached_at(host)
        self.port: int = server.get("port", DEFAULT_PORT)
        self.participants: list[str] = list(self._config.get("participants", ()))
        self._peers: list[str] = server.get("peers", [])

    def address(self, listener: Listener = Listener.ORDERS) -> str:
        return join_address(self.host, self.port + listener)

    def addresses(self, listener: Listener = Listener.ORDERS) -> list[str]:
        """The folder's own server's, and then its peers'."""
        peers = (str(peer).rpartition(":") for peer in self._peers)
        others = [f"{host}:{int(port) + listener}" for host, _, port in peers if port.isdecimal()]
        return list(dict.fromkeys([self.address(listener), *others]))

    def mold(self, wanted: str | bool | None) -> str | None:
        """A subscriber's `mold` argument, in which True stands for the config's destination."""
        if wanted is not True:
            return wanted or None
        table = self._config.get("mold", {})
        if "destination" not in table:
            raise ConnectionFailed(f"{self.path / CONFIG_FILE} has no [mold] with a destination")
        return f"{table.get('interface', '')}@{table['destination']}"

    def tls(self) -> ssl.SSLContext | None:
        tls = self._config.get("tls")
        if tls is None:
            return None
        return trusting(self.path / (tls.get("ca") or tls.get("certificate", "")))

    def passwords(self) -> dict[str, str]:
        return read_passwords(self.path / CREDENTIALS_FILE)

    def password(self, user: str) -> str:
        passwords = self.passwords()
        if user not in passwords:
            raise ConnectionFailed(
                f"{self.path / CREDENTIALS_FILE} has no password for {user!r}; "
                f"choose from {', '.join([*passwords][:9])}{', ...' * (len(passwords) > 9)}"
            )
        return passwords[user]

    def password_hashes(self) -> dict[str, str]:
        participants = self._config.get("participants", {})
        return {name: str(each.get("password-hash")) for name, each in participants.items()}

    def roles(self, user: str) -> list[str]:
        return list(self._config.get("participants", {}).get(user, {}).get("roles", ()))

    def users(self, role: str) -> list[str]:
        """Those who hold a role and whose passwords are here, in the config's order."""
        known = self.passwords()
        participants = self._config.get("participants", {})
        return [n for n, p in participants.items() if role in p.get("roles", ()) and n in known]


def reached_at(host: str) -> str:
    """Where a client on the same machine finds a server that listens on `host`."""
    return _ANY_HOST.get(host, host)


def join_address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def read_passwords(path: Path) -> dict[str, str]:
    return dict(_read(path).get("passwords", {}))


def trusting(ca_file: Path) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise ConnectionFailed(f"cannot trust {ca_file} for TLS: {error.strerror}") from None


def _read(path: Path) -> dict[str, Any]:
    text = ""
    try:
        text = decode_text(path.read_bytes())
        return tomllib.loads(text)
    except (FileNotFoundError, NotADirectoryError):
        raise ConnectionFailed(
            f"{path} does not exist; name a folder that `spreadbook init` made"
        ) from None
    except ValueError as error:
        raise ConnectionFailed(f"cannot read {path}: {toml_hint(text, error)}") from None
    except OSError as error:
        raise ConnectionFailed(f"cannot read {path}: {error}") from None
