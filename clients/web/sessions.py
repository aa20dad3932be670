"""Who is signed in. A participant has one order-entry connection, which all its tabs share."""

import asyncio
import secrets
import time
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass

from spreadbook.protocol.codec import checked
from spreadbook.protocol.commands import Numbered
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import Answer, Rejected

from ..connection.errors import ConnectionFailed, LoginRefused
from ..connection.folder import Folder
from ..connection.passwords import participant_of
from ..connection.session import Session
from .blotter import Blotter

IDLE_SECONDS = 600.0  # how long a sign-in outlives its tab


class WebSession(Session):
    """A session that replays the participant's whole history into a blotter."""

    def __init__(self, folder: Folder, user: str, password: str) -> None:
        self.blotter = Blotter()
        self.password = password
        self.is_maker = "maker" in folder.roles(user)
        self.partial = False  # the journal no longer holds the earliest reports
        apply = self.blotter.apply
        super().__init__(folder.addresses(), user, password, apply, tls=folder.tls(), replay=True)

    def accepted(self, sequence: int) -> None:
        wanted = self.next_report
        super().accepted(sequence)
        self.partial |= sequence > wanted

    async def command(self, command: Numbered) -> Answer:
        # The session would hold it until the line is back, when the price may be long stale.
        if not self.connected:
            raise self.error or ConnectionFailed("the exchange is not connected; nothing was sent")
        answer = await self.ask(checked(command))
        if isinstance(answer, Rejected):
            raise Refusal(answer.reason, answer.text)
        return answer


@dataclass
class _SignIn:
    user: str
    seen_at: float


class Sessions:
    def __init__(self, folder: Folder, visitor: str = "") -> None:
        self.visitor = visitor  # who needs no password; only the demo has one
        self._folder = folder
        self._sessions: dict[str, WebSession] = {}
        self._sign_ins: dict[str, _SignIn] = {}  # by token
        self._opening: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    def find(self, token: str) -> WebSession | None:
        sign_in = self._sign_ins.get(token)
        return self._sessions[sign_in.user] if sign_in else None

    async def sign_in(self, user: str, password: str) -> str:
        """Gives a token, which stands for the password from then on."""
        user, password = user.strip(), password.strip()  # as the exchange reads them
        user = await participant_of(self._folder, user, password)
        async with self._opening[user]:
            session = self._sessions.get(user)
            if session is None or session.error or session.password.lower() != password.lower():
                await self._open(user, password)
        token = secrets.token_urlsafe(24)
        self._sign_ins[token] = _SignIn(user, time.monotonic())
        return token

    async def visit(self) -> str:
        if not self.visitor:
            raise LoginRefused("sign in with a name and a password")
        return await self.sign_in(self.visitor, self._folder.password(self.visitor))

    async def sign_out(self, token: str) -> None:
        self._sign_ins.pop(token, None)
        await self._close_unused()

    async def expire(self, in_use: Container[str], now: float) -> None:
        for token, sign_in in list(self._sign_ins.items()):
            if token in in_use:
                sign_in.seen_at = now
            elif now - sign_in.seen_at > IDLE_SECONDS:
                del self._sign_ins[token]
        await self._close_unused()

    async def aclose(self) -> None:
        self._sign_ins.clear()
        await self._close_unused()

    async def _open(self, user: str, password: str) -> None:
        session = WebSession(self._folder, user, password)
        await session.connect()
        old, self._sessions[user] = self._sessions.get(user), session
        if old is not None and old.password.lower() != password.lower():
            # Whoever knew only the old password must not ride on the new one.
            self._sign_ins = {t: each for t, each in self._sign_ins.items() if each.user != user}

    async def _close_unused(self) -> None:
        wanted = {sign_in.user for sign_in in self._sign_ins.values()}
        unused = [self._sessions.pop(user) for user in list(self._sessions) if user not in wanted]
        await asyncio.gather(*(session.close() for session in unused))
