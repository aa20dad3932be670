"""Order entry in the wire's own terms, with each command and each report taking effect once.

A command is kept until its answer comes. After a reconnect the session asks for the first report
that it has not seen and sends the kept commands again; the server drops those it already has.
"""

import asyncio
import ssl
from collections import deque
from collections.abc import Callable, Sequence

from spreadbook.protocol.codec import decode_report, decode_welcome, encode
from spreadbook.protocol.commands import Numbered
from spreadbook.protocol.framing import UNSEQUENCED, packet
from spreadbook.protocol.limits import MAX_FRAME_BYTES
from spreadbook.protocol.reports import Answer, Report

from .errors import ConnectionFailed
from .soup import Connection


class Session(Connection):
    def __init__(
        self,
        addresses: str | Sequence[str],
        user: str,
        password: str,
        on_report: Callable[[Report], None],
        *,
        tls: ssl.SSLContext | None = None,
        replay: bool = False,
    ) -> None:
        super().__init__(addresses, user, password, tls)
        self.next_report = 1 if replay else 0
        self.last_number = 0
        self.last_order_id = 0
        self.classes: list[str] = []
        self.on_end: Callable[[], None] = lambda: None
        self._on_report = on_report
        self._welcomed = False  # ever
        self._sending = False  # on this connection
        self._caught_up_at = 0
        self._closed = False
        self._unanswered: deque[tuple[int, bytes]] = deque()
        self._unsent: list[bytes] = []
        self._answers: dict[int, asyncio.Future[Answer]] = {}

    @property
    def unanswered(self) -> int:
        return len(self._unanswered)

    def new_order_id(self) -> int:
        self.last_order_id += 1
        return self.last_order_id

    def send(self, command: Numbered) -> int:
        """Give the command its number and send it, now or once the line is back."""
        if self._closed or not self._welcomed:
            raise self.error or ConnectionFailed("this client is not logged in")
        number = command.number = self.last_number + 1
        payload = encode(command)
        if len(payload) >= MAX_FRAME_BYTES:
            raise ValueError(f"a message holds under {MAX_FRAME_BYTES} bytes, not {len(payload)}")
        self.last_number = number
        frame = packet(UNSEQUENCED, payload)
        self._unanswered.append((number, frame))
        if self._sending:
            if not self._unsent:
                asyncio.get_running_loop().call_soon(self._flush)
            self._unsent.append(frame)
        return number

    def ask(self, command: Numbered) -> "asyncio.Future[Answer]":
        number = self.send(command)
        answer = self._answers[number] = asyncio.get_running_loop().create_future()
        return answer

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
            self.last_number, self.last_order_id = welcome.last_number, welcome.last_order_id
        elif welcome.last_number > self.last_number:
            raise ConnectionFailed(f"another program has been trading as {self.user}")
        self.classes = welcome.classes
        self._caught_up_at = welcome.last_report
        self._welcomed = self._sending = True
        self._unsent = [frame for _, frame in self._unanswered]
        self._flush()
        self._check_caught_up()

    def sequenced(self, payloads: list[bytes]) -> None:
        for payload in payloads:
            report = decode_report(payload)
            self.next_report += 1
            self._on_report(report)
            if isinstance(report, Answer):
                self._answered(report)
        self._check_caught_up()

    def heartbeat(self) -> None:
        if self.session and not self._welcomed:  # a welcome comes with the acceptance
            raise ConnectionFailed("that is the feed's port; order entry is on the one below it")

    def interrupted(self) -> None:
        self._sending = False
        self._unsent.clear()

    def ended(self) -> None:
        self._closed = True
        for answer in self._answers.values():
            if not answer.done():
                answer.set_exception(self.error or ConnectionFailed("closed before an answer came"))
        self._answers.clear()
        self.on_end()

    def _answered(self, answer: Answer) -> None:
        number = answer.number
        if self._unanswered and self._unanswered[0][0] == number:
            self._unanswered.popleft()
            waiting = self._answers.pop(number, None)
            if waiting is not None and not waiting.done():
                waiting.set_result(answer)

    def _check_caught_up(self) -> None:
        if self.next_report > self._caught_up_at:
            self.ready()

    def _flush(self) -> None:
        if self._unsent:
            self.write(b"".join(self._unsent))
            self._unsent.clear()
