"""An account's session at the exchange, with timeouts for when the exchange is down."""

import asyncio
from collections.abc import Callable

from spreadbook.protocol.codec import decode_welcome
from spreadbook.protocol.commands import Numbered
from spreadbook.protocol.reports import Answer, Report
from spreadbook.protocol.tolerant import read_report

from ...connection.folder import Folder
from ...connection.session import Session
from ..errors import forbidden, unavailable
from ..keys import Caller
from ..venue import TIMEOUT_SECONDS
from .ledger.store import Store


class AccountSession(Session):
    def __init__(
        self,
        folder: Folder,
        caller: Caller,
        store: Store,
        on_report: Callable[[Report], None],
        on_disconnect: Callable[[], None],
    ) -> None:
        super().__init__(folder.addresses(), *caller, on_report, tls=folder.tls(), replay=True)
        self._store = store
        self._on_disconnect = on_disconnect
        self._latest: asyncio.Future[Answer] | None = None

    @property
    def has_ended(self) -> bool:
        return self._closed

    @property
    def is_open(self) -> bool:
        """Whether it has logged in and not ended. It may be reconnecting."""
        return bool(self.session) and not self.has_ended

    def accepted(self, sequence: int) -> None:
        """If the journal no longer has the earliest reports, the saved ones take their place."""
        saved = self._store.reports[self.user]
        if sequence - 1 > max(len(saved), self.next_report - 1):
            raise forbidden(
                f"the positions of {self.user} are not known, as reports were pruned from the "
                "journal before the broker had read them; use a new participant"
            )
        for report in map(read_report, saved[self.next_report - 1 : sequence - 1]):
            self.next_report += 1
            if report is not None:
                self._on_report(report)
        super().accepted(sequence)

    def unsequenced(self, payload: bytes) -> None:
        self._store.forget_reports_after(self.user, decode_welcome(payload).last_report)
        super().unsequenced(payload)

    def sequenced(self, payloads: list[bytes]) -> None:
        self._store.save_reports(self.user, self.next_report, payloads)
        super().sequenced(payloads)

    def ready(self) -> None:
        super().ready()
        self._heard.set()

    def interrupted(self) -> None:
        super().interrupted()
        asyncio.get_running_loop().call_soon(self._report_disconnect)

    async def wait_ready(self, last_report: int = 0) -> None:
        """Wait until it is logged in and has received that report, or else has ended."""
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                while not self.connected and not self.has_ended:
                    self._heard.clear()
                    await self._heard.wait()
                await self.catch_up(last_report)
        except TimeoutError:
            raise unavailable("the exchange cannot be reached just now") from None

    async def command(self, command: Numbered, record: Callable[[], None] = lambda: None) -> Answer:
        """`record` runs once the command has its number. If that fails, the command never goes."""
        # The session would hold it until it has reconnected, when its price may be long stale.
        if not self.connected:
            raise unavailable("the exchange is not connected just now, so nothing was sent")
        answer = self.ask(command)
        try:
            record()
        except BaseException:
            answer.cancel()
            raise
        self._latest = answer
        await self.until_answered()
        if error := answer.exception():
            raise unavailable(f"{error}; look the order up to see what became of it")
        return answer.result()

    async def until_answered(self) -> None:
        """Wait for the last command's answer, which a sandbox may delay for as long as it likes."""
        while self._latest is not None and not self._latest.done():
            done, _ = await asyncio.wait([self._latest], timeout=TIMEOUT_SECONDS)
            if not done and not self.connected:
                raise unavailable(
                    "the exchange went away before it answered; look the order up later, or send "
                    "it again with the same client_order_id"
                )

    def _report_disconnect(self) -> None:
        """A session that another login displaces is interrupted too, and has ended by now."""
        if not self.has_ended:
            self._on_disconnect()
