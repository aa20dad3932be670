"""Checks passwords off the event loop, and makes guessing slow."""

import asyncio
import hmac
import secrets
from collections.abc import Container, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Final
from weakref import WeakValueDictionary

from spreadbook.protocol.guessing import delay_after
from spreadbook.protocol.hashes import check_password
from spreadbook.protocol.login import Login, name_meant

from ..config.passwords import COST
from ..process.log import log
from .roster import Roster

_REMEMBERED: Final = 10_000
# Checked in place of an unknown user's hash, so that timing does not tell who exists.
_NOBODY: Final = f"scrypt${COST}$00${'0' * 64}"

# An address and a port of ours. The screen checks its visitors' passwords at the feed's port, so
# their mistakes never delay `admin`, though both come from the same address.
_Source = tuple[str, str]


@dataclass
class _Attempts:
    """One address's tries at one name, on one port. They go one at a time."""

    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    failures: int = 0
    not_before: float = 0.0


class Logins:
    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._attempts: dict[tuple[_Source, str], _Attempts] = {}
        self._worker = ThreadPoolExecutor(1, "passwords")
        # A source has one place in the worker's queue, so trying many names delays only itself.
        self._places: WeakValueDictionary[_Source, asyncio.Lock] = WeakValueDictionary()
        # A keyed digest of each password that has passed, so that reconnecting costs no scrypt.
        self._key = secrets.token_bytes(32)
        self._passed: dict[str, bytes] = {}
        self._admitted: Container[str] = ()
        self._admits_all = asyncio.Event()
        self._admits_all.set()

    async def check(self, peer: str, user: str, password: str) -> bool:
        """Whether a name and a password are exactly right, as FIX wants them."""
        await self._roster.refresh()
        return await self._check((peer, "fix"), user, [password])

    async def check_any_case(self, peer: str, port: str, login: Login) -> str:
        """The participant who logs in, or "". SoupBinTCP ignores case.

        A hash cannot be folded. New passwords are in lower case, so that form is tried second.
        """
        await self._roster.refresh()
        user = name_meant(login.user, self._hashes)
        forms = list(dict.fromkeys([login.password, login.password.lower()]))
        return user if await self._check((peer, port), user, forms) else ""

    @contextmanager
    def admitting_only(self, users: Container[str]) -> Iterator[None]:
        """Everyone else's login waits until this is left."""
        self._admitted = users
        self._admits_all.clear()
        try:
            yield
        finally:
            self._admits_all.set()

    def close(self) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)

    @property
    def _hashes(self) -> dict[str, str]:
        return self._roster.config.password_hashes

    async def _check(self, source: _Source, user: str, forms: list[str]) -> bool:
        if user not in self._admitted:
            await self._admits_all.wait()
        loop, peer = asyncio.get_running_loop(), source[0]
        attempts = self._attempts_of(source, user)
        async with attempts.lock:
            await asyncio.sleep(attempts.not_before - loop.time())
            # Counted as failed until it passes, so hanging up early wins a guesser nothing.
            attempts.failures += 1
            attempts.not_before = loop.time() + delay_after(attempts.failures)
            passed = await self._matches(source, user, forms)
            if passed:
                attempts.failures, attempts.not_before = 0, 0.0
        if not passed:
            # An unknown name is not logged: it may be a password typed in the wrong place.
            log.warning("login refused", user=user if user in self._hashes else "", peer=peer)
        return passed

    async def _matches(self, source: _Source, user: str, forms: list[str]) -> bool:
        stored = self._hashes.get(user, _NOBODY)
        # The stored hash is digested too, so that a reset forgets the old password.
        digests = [hmac.digest(self._key, f"{stored} {x}".encode(), "sha256") for x in forms]
        if any(hmac.compare_digest(each, self._passed.get(user, b"")) for each in digests):
            return True
        loop = asyncio.get_running_loop()
        async with self._places.setdefault(source, asyncio.Lock()):
            for password, digest in zip(forms, digests, strict=True):
                if await loop.run_in_executor(self._worker, check_password, password, stored):
                    self._passed[user] = digest
                    return self._hashes.get(user) == stored  # it may have changed meanwhile
        return False

    def _attempts_of(self, source: _Source, user: str) -> _Attempts:
        attempts = self._attempts.pop((source, user), None) or _Attempts()
        if len(self._attempts) >= _REMEMBERED:
            del self._attempts[next(iter(self._attempts))]  # the least recently used
        self._attempts[source, user] = attempts
        return attempts
