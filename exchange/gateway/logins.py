"""Checks passwords off the event loop, and makes guessing slow."""

import asyncio
import hmac
import secrets
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Final
from weakref import WeakValueDictionary

from ..config.passwords import COST, check_password
from ..process.log import log

FREE_FAILURES: Final = 2
FIRST_DELAY_SECONDS: Final = 0.5
LONGEST_DELAY_SECONDS: Final = 4.0
_REMEMBERED: Final = 10_000
# Checked in place of an unknown user's hash, so that timing does not tell who exists.
_NOBODY: Final = f"scrypt${COST}$00${'0' * 64}"


@dataclass
class _Attempts:
    """One address's tries at one name. They go one at a time."""

    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    failures: int = 0
    not_before: float = 0.0


class Logins:
    def __init__(self, password_hashes: dict[str, str]) -> None:
        self._hashes = password_hashes
        self._attempts: dict[tuple[str, str], _Attempts] = {}
        self._worker = ThreadPoolExecutor(1, "passwords")
        # An address has one place in the worker's queue, so trying many names delays only itself.
        self._places: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()
        # A keyed digest of each password that has passed, so that reconnecting costs no scrypt.
        self._key = secrets.token_bytes(32)
        self._passed: dict[str, bytes] = {}

    async def check(self, peer: str, user: str, password: str) -> bool:
        loop = asyncio.get_running_loop()
        attempts = self._attempts_of(peer, user)
        async with attempts.lock:
            await asyncio.sleep(attempts.not_before - loop.time())
            # Counted as failed until it passes, so hanging up early wins a guesser nothing.
            attempts.failures += 1
            attempts.not_before = loop.time() + _delay(attempts.failures)
            passed = await self._matches(peer, user, password)
            if passed:
                attempts.failures, attempts.not_before = 0, 0.0
        if not passed:
            # An unknown name is not logged: it may be a password typed in the wrong place.
            log.warning("login refused", user=user if user in self._hashes else "", peer=peer)
        return passed

    def close(self) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)

    async def _matches(self, peer: str, user: str, password: str) -> bool:
        digest = hmac.digest(self._key, password.encode(), "sha256")
        if hmac.compare_digest(digest, self._passed.get(user, b"")):
            return True
        stored = self._hashes.get(user, _NOBODY)
        loop = asyncio.get_running_loop()
        async with self._places.setdefault(peer, asyncio.Lock()):
            passed = await loop.run_in_executor(self._worker, check_password, password, stored)
        if passed:
            self._passed[user] = digest
        return passed

    def _attempts_of(self, peer: str, user: str) -> _Attempts:
        attempts = self._attempts.pop((peer, user), None) or _Attempts()
        if len(self._attempts) >= _REMEMBERED:
            del self._attempts[next(iter(self._attempts))]  # the least recently used
        self._attempts[peer, user] = attempts
        return attempts


def _delay(failures: int) -> float:
    if failures <= FREE_FAILURES:
        return 0.0
    return min(
        FIRST_DELAY_SECONDS * (1 << min(failures - FREE_FAILURES - 1, 8)), LONGEST_DELAY_SECONDS
    )
