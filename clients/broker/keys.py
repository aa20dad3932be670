"""API keys. A key is a participant's name, and its secret is that participant's password.

They are checked against the config's hashes. Asking the exchange would fail while it restarts, and
since it slows guesses by address, one bot's wrong secret would hold up everyone behind the broker.
"""

import asyncio
import hmac
from base64 import b64decode
from collections import defaultdict
from contextlib import suppress
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

from aiohttp import web

from spreadbook.protocol.folder import CONFIG_FILE, CREDENTIALS_FILE
from spreadbook.protocol.hashes import check_password
from spreadbook.protocol.login import name_meant

from ..connection.errors import ConnectionFailed
from ..connection.folder import Folder
from .errors import unauthorized
from .guesses import Guesses

_ADVICE = (
    "request is not authorized: the key is a participant's name, and the secret is its password "
    f"in {CREDENTIALS_FILE}"
)


class Caller(NamedTuple):
    user: str
    password: str


CALLER = web.RequestKey("caller", Caller)  # where a request keeps it


class Keys:
    def __init__(self, folder: Folder) -> None:
        self._path = folder.path
        self._hashes = folder.password_hashes()
        self._read_from: tuple[int, int] | None = None
        self._passwords: dict[str, str] = {}  # by the hash that each has matched
        self._checking: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._guesses = Guesses()
        # The hash and the secret that last passed, by the task that serves each connection.
        self._passed: WeakKeyDictionary[asyncio.Task[None], str] = WeakKeyDictionary()

    async def check(self, request: web.Request, key: object, secret: object) -> Caller:
        """Who that is. As in the exchange's own login, case is ignored."""
        if not isinstance(key, str) or not isinstance(secret, str) or not (key + secret).isascii():
            raise unauthorized(_ADVICE)
        self._follow_config()
        user, secret = name_meant(key.strip(), self._hashes), secret.strip()
        if (stored := self._hashes.get(user)) is None:
            raise unauthorized(_ADVICE)
        # A connection that has passed with this secret is not held up by anyone's guesses.
        if not hmac.compare_digest(self._passed.get(request.task, ""), f"{stored} {secret}"):
            attempts = self._guesses.of(request.remote, user)
            if not await attempts.check(
                hash((stored, secret)), partial(self._is_right, secret, stored)
            ):
                raise unauthorized(_ADVICE)
            self._passed[request.task] = f"{stored} {secret}"
        return Caller(user, self._passwords[stored])

    async def check_request(self, request: web.Request) -> Caller:
        headers = request.headers
        if "APCA-API-KEY-ID" not in headers and "Authorization" in headers:
            return await self.check(request, *_basic(headers["Authorization"]))
        key, secret = headers.get("APCA-API-KEY-ID"), headers.get("APCA-API-SECRET-KEY")
        return await self.check(request, key, secret)

    async def _is_right(self, secret: str, stored: str) -> bool:
        async with self._checking[stored]:  # so that guesses at one name take one thread
            for password in dict.fromkeys([secret, secret.lower()]):
                if await self._matches(password, stored):
                    return True
        return False

    async def _matches(self, password: str, stored: str) -> bool:
        """Once the password is known, neither it nor a guess costs a hash."""
        if stored in self._passwords:
            return hmac.compare_digest(password, self._passwords[stored])
        # scrypt pads a secret with zero bytes, so a longer one could pass for the password.
        if "\0" in password or not await asyncio.to_thread(check_password, password, stored):
            return False
        self._passwords[stored] = password
        return True

    def _follow_config(self) -> None:
        """A new or reset password counts at once. While the file is unreadable, the old ones do."""
        with suppress(OSError, ConnectionFailed):
            status = (self._path / CONFIG_FILE).stat()
            if self._read_from != (version := (status.st_ino, status.st_mtime_ns)):
                self._read_from = version
                self._hashes = Folder(self._path).password_hashes()


def _basic(header: str) -> tuple[str, str]:
    scheme, _, encoded = header.partition(" ")
    if scheme.lower() != "basic":
        raise unauthorized("Spreadbook does not serve OAuth tokens; use a key and a secret")
    try:
        key, _, secret = b64decode(encoded).decode().partition(":")
    except ValueError:
        raise unauthorized(_ADVICE) from None
    return key, secret
