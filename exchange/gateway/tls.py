"""The one TLS setting that every listener shares."""

import ipaddress
import ssl

from ..config.reading import Config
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
        context.load_cert_chain(certificate, key)
    except OSError as error:
        raise UserError(
            f"cannot use {certificate} and {key} for TLS ({error.strerror}); "
            "check the [tls] section of the config"
        ) from None
    return context


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
