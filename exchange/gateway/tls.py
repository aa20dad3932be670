"""The one TLS setting that every listener shares."""

import ipaddress
import ssl
from pathlib import Path

from ..config.sections import Config
from ..process.errors import UserError
from ..process.log import log


def warn_if_exposed(config: Config) -> None:
    if config.tls is None and not _is_loopback(config.server.host):
        log.warning(
            "listening beyond loopback without TLS, so passwords and orders travel in clear",
            host=config.server.host,
        )


def server_context(config: Config) -> ssl.SSLContext | None:
    if config.tls is None:
        return None
    certificate, key = config.folder / config.tls.certificate, config.folder / config.tls.key
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key, _refuse_passphrase)
    except OSError as error:
        raise UserError(
            f"cannot use {certificate} and {key} for TLS ({_cause(error, certificate, key)}); "
            "check the [tls] section of the config"
        ) from None
    return context


def _refuse_passphrase() -> str:
    """OpenSSL would otherwise prompt for it, and a server that nobody watches would never start."""
    raise OSError(0, "the key has a passphrase, which `openssl pkey -in KEY -out NEW` removes")


def _cause(error: OSError, certificate: Path, key: Path) -> str:
    """OpenSSL's own words do not say which file is at fault."""
    for path, label in (certificate, "CERTIFICATE"), (key, "PRIVATE KEY"):
        try:
            if f"{label}-----".encode() not in path.read_bytes():
                return f"{path.name} holds no {label.lower()} in PEM form"
        except OSError as unreadable:
            return f"{path.name}: {unreadable.strerror}"
    if isinstance(error, ssl.SSLError) and "MISMATCH" in str(error.reason):
        return "the key is not this certificate's"
    return str(error.strerror)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
