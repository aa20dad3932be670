"""API keys. A key is a participant's name, and its secret is that participant's password."""

import hmac
from time import monotonic
from typing import NamedTuple

from aiohttp import BasicAuth, web

from ..connection.errors import LoginRefused
from ..connection.folder import Folder
from ..connection.passwords import participant_of
from .errors import unauthorized

_TRUSTED_SECONDS = 30  # before a password is checked again, as it may have been reset


class Caller(NamedTuple):
    user: str
    password: str


CALLER = "caller"  # where a request keeps it


class Keys:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._passed: dict[str, tuple[Caller, float]] = {}  # by key, with when it was checked

    async def check(self, key: object, secret: object) -> Caller:
        if not isinstance(key, str) or not isinstance(secret, str) or not (key + secret).isascii():
            raise unauthorized(
                "give a participant's name as the key and its password as the secret"
            )
        key, secret = key.strip(), secret.strip()
        caller, checked_at = self._passed.get(key, (None, 0.0))
        is_known = caller is not None and hmac.compare_digest(caller.password, secret)
        if caller is not None and is_known and monotonic() < checked_at + _TRUSTED_SECONDS:
            return caller
        try:
            caller = Caller(await participant_of(self._folder, key, secret), secret)
        except LoginRefused:
            raise unauthorized(
                "request is not authorized: the key is a participant's name, and the secret is "
                "its password in credentials.toml"
            ) from None
        self._passed[key] = caller, monotonic()
        return caller

    async def check_request(self, request: web.Request) -> Caller:
        headers = request.headers
        if "APCA-API-KEY-ID" not in headers and "Authorization" in headers:
            try:
                basic = BasicAuth.decode(headers["Authorization"])
            except ValueError:
                raise unauthorized("OAuth tokens are not served; use a key and a secret") from None
            return await self.check(basic.login, basic.password)
        return await self.check(headers.get("APCA-API-KEY-ID"), headers.get("APCA-API-SECRET-KEY"))
