"""Turns the [nats] section into what the library connects with, and refuses what it mishandles."""

import base64
import logging
import re
import ssl
from importlib.metadata import version
from pathlib import Path
from typing import Any, Final
from urllib.parse import urlsplit

from nats.errors import Error

from spreadbook.protocol.text import decode_text

from ...config.sections import NatsSection
from ..records import JournalError

_OLDEST_LIBRARY: Final = 2, 17  # earlier ones go on in clear if the server offers no TLS
_SCHEMES: Final = "nats", "tls", "ws", "wss"


def check_library() -> None:
    """Something else in the environment may hold it below what our extra asks for."""
    found = version("nats-py")
    if tuple(map(int, re.findall(r"\d+", found)[:2])) < _OLDEST_LIBRARY:
        raise JournalError(f"nats-py {found} can skip TLS in silence; install 2.17 or later")


def public_name(urls: list[str]) -> str:
    """The URLs without their logins. One that is malformed is never shown, as it may hold one."""
    for place, url in enumerate(urls, 1):
        if not _is_well_formed(url):
            raise JournalError(
                f"NATS URL number {place} is not like nats://127.0.0.1:4222; a password with any "
                "of / ? # [ ] , or a space belongs in the `password-file` of the [nats] section"
            )
    return ",".join(re.sub(r"[^/]*@", "", url) for url in urls)


def wants_tls(settings: NatsSection) -> bool:
    by_url = any(url.lower().startswith("tls://") for url in settings.servers)
    return by_url or bool(settings.ca or settings.certificate)


def security(settings: NatsSection, folder: Path) -> dict[str, Any]:
    """The library's options for logging in, and for TLS."""
    if settings.key and not settings.certificate:
        raise JournalError("the [nats] section of the config has a `key` but no `certificate`")
    options: dict[str, Any] = {"user": settings.user or None}
    try:
        for key, file in ("password", settings.password_file), ("token", settings.token_file):
            options[key] = decode_text((folder / file).read_bytes()).strip() if file else None
        if settings.credentials:
            options |= _credentials(folder / settings.credentials)
        if settings.ca or settings.certificate:
            options["tls"] = _tls(settings, folder)
    except OSError as error:
        raise JournalError(
            f"cannot use {error.filename or 'the TLS files'} for NATS ({error.strerror}); "
            "check the [nats] section of the config"
        ) from None
    except (Error, ValueError) as error:
        raise JournalError(f"{error}; check the [nats] section of the config") from None
    return options


def _is_well_formed(url: str) -> bool:
    try:
        parts = urlsplit(url if "://" in url else f"nats://{url}")
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return has_host and parts.scheme in _SCHEMES and parts.netloc.count("@") == url.count("@")


def _credentials(path: Path) -> dict[str, Any]:
    """We read the file, since the library loops for ever on one that holds no JWT.

    It is read again for each connection, so that it can be renewed while the server runs.
    """
    import nkeys  # type: ignore[import-untyped]

    def block(title: bytes) -> bytes:
        if found := re.search(rb"BEGIN %b-+\s+(\w\S*)" % title, path.read_bytes()):
            return found[1]
        raise Error(f"{path} is not a .creds file, as it has no {title.decode()}")

    def jwt() -> bytes:
        return block(b"NATS USER JWT")

    def sign(nonce: str) -> bytes:
        try:
            return base64.b64encode(nkeys.from_seed(block(b"USER NKEY SEED")).sign(nonce.encode()))
        except (nkeys.NkeysError, ValueError, IndexError):
            raise Error(f"the seed in {path} is damaged") from None

    jwt()
    sign("a trial")
    return {"user_jwt_cb": jwt, "signature_cb": sign}


def _tls(settings: NatsSection, folder: Path) -> ssl.SSLContext:
    # uvloop says this, needlessly, each time that a stream which began in clear is closed.
    logging.getLogger("asyncio").addFilter(_should_log)
    context = ssl.create_default_context(cafile=folder / settings.ca if settings.ca else None)
    if settings.certificate:
        key = folder / settings.key if settings.key else None
        # With no password given, OpenSSL would wait for an encrypted key's at the terminal.
        context.load_cert_chain(folder / settings.certificate, key, password="")
    return context


def _should_log(record: logging.LogRecord) -> bool:
    return "eof_received() has no effect" not in record.getMessage()
