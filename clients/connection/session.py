"""Order entry in the wire's own terms, with each command and each report taking effect once.

A command is kept until its answer comes. After a reconnect the session asks for the first report
that it has not seen, and sends again the commands that the server lacks and somebody still wants.
It ends if it finds that another program has traded under its name; `outbox.py` says how it knows.
"""

import asyncio
import ssl
from collections.abc import Callable, Sequence
from typing import Any

from spreadbook.protocol.codec import decode_welcome
from spreadbook.protocol.commands import Numbered
from spreadbook.protocol.reports import Answer, Report
from spreadbook.protocol.tolerant import read_reports

from .errors import ConnectionFailed
from .outbox import Call, CallOfMany, Outbox
from .soup import Connection


class Session(Connection):
    def __init__(
        self,
        addresses: str | Sequence[str],
        user: str,
        password: str,
        on_report: Callable[[Report], object],
        *,
        tls: ssl.SSLContext | None = None,
        replay: bool = False,
    ) -> None:
        super().__init__(addresses, user, password, tls)
        self.next_report = 1 if replay else 0
        self.outbox = Outbox()
        self.last_order_id = 0
        self.classes: list[str] = []
        self.on_end: Callable[[], None] = lambda: None
        self._on_report = on_report
        self._welcomed = False  # ever
        self._resumes_after: int | None = None  # the server's last number, on this connection
        self._flush_is_due = False
        self._caught_up_at = 0
        self._closed = False
        self._heard = asyncio.Event()

    @property
    def last_number(self) -> int:
        return self.outbox.last_number

    @property
    def unanswered(self) -> int:
        return len(self.outbox)

    def new_order_id(self) -> int:
        self.last_order_id += 1
        return self.last_order_id

    def new_order_ids(self, count: int) -> range:
        self.last_order_id += count
        return range(self.last_order_id - count + 1, self.last_order_id + 1)

    def send(self, command: Numbered) -> int:
        """Give the command its number and send it, now or once the line is back."""
        self._add([command], None)
        return command.number

    def ask(self, command: Numbered) -> asyncio.Future[Answer]:
        """As `send`. If the future is cancelled before the command has gone, it never goes."""
        answer = asyncio.get_running_loop().create_future()
        self._add([command], Call(answer))
        return answer

    def ask_all(self, commands: Sequence[Numbered]) -> asyncio.Future[list[Any]]:
        """As `ask`, with one future for all. It gives what `on_report` made of each answer."""
        results = asyncio.get_running_loop().create_future()
        if commands:
            self._add(commands, CallOfMany(results, len(commands)))
        else:
            results.set_result([])
        return results

    async def catch_up(self, last_report: int) -> None:
        """Wait until that report has been given out, or the session is over. It sends nothing."""
        while self.next_report <= last_report and not self._closed:
            self._heard.clear()
            await self._heard.wait()

    async def close(self) -> None:
        self._flush()
        await super().close()

    def next_sequence(self) -> int:
        return self.next_report

    def accepted(self, sequence: int) -> None:
        if self._welcomed and sequence != self.next_report:
            raise ConnectionFailed(
                f"report {self.next_report} is due but the server would go on from {sequence}; "
                "its journal has been pruned or restored"
            )
        self.next_report = sequence

    def unsequenced(self, payload: bytes) -> None:
        welcome = decode_welcome(payload)
        if not self._welcomed:
            self.outbox.start_after(welcome.last_number)
            self.last_order_id = welcome.last_order_id
        elif not self.outbox.resume_after(welcome.last_number):
            raise self._not_alone()
        self.classes = welcome.classes
        self._caught_up_at = welcome.last_report
        self._resumes_after = welcome.last_number
        self._welcomed = True
        self._flush()
        self._check_caught_up()

    def sequenced(self, payloads: list[bytes]) -> None:
        was_catching_up = not self._may_write
        outbox, on_report = self.outbox, self._on_report
        for report in read_reports(payloads):
            self.next_report += 1
            if isinstance(report, Answer) and report.number > outbox.last_answered:
                if not outbox.settle(report, on_report):
                    raise self._not_alone()
            elif report is not None:
                on_report(report)
        if was_catching_up:
            self._flush()
        self._check_caught_up()

    def heartbeat(self) -> None:
        if self.session and not self._welcomed:  # a welcome comes with the acceptance
            raise ConnectionFailed("that is the feed's port; order entry is on the one below it")

    def interrupted(self) -> None:
        self._resumes_after = None

    def ended(self) -> None:
        self._closed = True
        self._heard.set()
        self.outbox.fail(self.error or ConnectionFailed("closed before an answer came"))
        self.on_end()

    @property
    def _may_write(self) -> bool:
        """Not before the answers have shown that all the commands which the server has are ours."""
        return self._resumes_after is not None and self.outbox.last_answered >= self._resumes_after

    def _add(self, commands: Sequence[Numbered], call: Call | None) -> None:
        if self._closed or not self._welcomed:
            raise self.error or ConnectionFailed("this client is not logged in")
        self.outbox.add(commands, call)
        if call is not None and self._resumes_after is None:
            # So that a long outage does not pile up the commands that are given up on.
            first = commands[0].number
            call.future.add_done_callback(lambda _: self.outbox.discard(first))
        if not self._flush_is_due:
            self._flush_is_due = True
            asyncio.get_running_loop().call_soon(self._flush)

    def _not_alone(self) -> ConnectionFailed:
        return ConnectionFailed(f"another program has been trading as {self.user}")

    def _check_caught_up(self) -> None:
        self._heard.set()
        if self.next_report > self._caught_up_at:
            self.ready()

    def _flush(self) -> None:
        self._flush_is_due = False
        if self._may_write and (frames := self.outbox.take_frames()):
            self.write(frames)
