"""A FIX connection. It is the session's `Line`, and keeps nothing that the journal does not.

Whatever the session sends, even a heartbeat, is numbered in the journal and comes back here once it
is durable. So no number is ever used for two messages, whenever the server dies.
"""

from collections import deque
from typing import Final

from spreadbook.protocol.codec import encode
from spreadbook.protocol.framing import payloads_of

from ..fix.message import Fields, Part
from ..fix.orders import state
from ..fix.orders.state import PREFIX, SessionState, decode_sent
from ..fix.session.logon import NotALogon, Parties, read_logon
from ..fix.session.resend import Resend
from ..fix.session.session import Session
from ..fix.session.wire import Framer, Garbled, TooLong
from ..fix.tags import Kind, Tag
from ..journal.records import Stream
from ..process.log import log
from ..sequencing.resend import earliest_report, stored_reports
from .link import LINGER_SECONDS, Link
from .services import Services

_TURN_MESSAGES: Final = 16
_MAX_RESENDS: Final = 16  # waiting to be served


class FixLink(Link):
    _parties: Parties

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._sequencer = services.sequencer
        self._framer = Framer()
        self._may_have_input = False
        self._session: Session | None = None
        self._began_after = 0  # in the stream; what came before is sent only on request
        self._resends: deque[tuple[int, int, int]] = deque()  # first, last, and the stream's offset
        self._held_back = bytearray()  # what became durable during a resend
        self._hanging_up = False

    # The connection.

    def feed(self, data: bytes) -> None:
        self._framer.feed(data)
        self._may_have_input = True

    def has_input(self) -> bool:
        return self._may_have_input

    def take_turn(self, max_messages: int) -> int:
        most = min(max_messages, _TURN_MESSAGES) if self._session else 1
        for taken in range(most):
            if self.closed or not self._take_message():
                self._may_have_input = False
                return taken
        return most

    def keep_alive(self, now: float) -> None:
        if self._session is not None:
            self._session.tick(now, self.heard_at, self.spoke_at)

    def farewell(self, cause: str) -> bytes:
        return b""  # a Logout needs a number, and so time to become durable

    def stop(self) -> None:
        super().stop()
        self._log_out("the exchange is stopping")

    def displace(self) -> None:
        self._log_out(f"{self.user} has logged in again")

    def leave(self) -> None:
        self.services.connections.stop_trading(self, self._stream)

    def deliver(self, stream: Stream) -> None:
        payloads = payloads_of(stream.frames)[max(self._began_after + 1 - stream.first, 0) :]
        encoded = self._parties.encode
        data = b"".join(
            encoded(m.kind, m.number, m.time, m.body) for m in map(decode_sent, payloads)
        )
        if not self._resends:
            self.write(data)
        elif len(self._held_back) > self.limits.unsent_bytes:
            self.drop_slow_reader(len(self._held_back))
        else:
            self._held_back += data

    # The session's line.

    def send(self, kind: str, body: Fields) -> None:
        self.spoke_at = self.loop.time()
        self._journal(state.Send(kind, body))

    def expect(self, number: int) -> None:
        self._journal(state.Expect(number))

    def accept(self, number: int, message: Part) -> None:
        self._journal(state.Received(number, message))

    def reset(self) -> None:
        self._journal(state.ResetNumbers())

    def resend(self, first: int, last: int) -> None:
        offset = self._state.sent_before_reset
        newest = self._state.sent - offset
        wanted = first, min(last or newest, newest), offset
        if first <= newest:
            self._sequencer.when_durable(lambda: self._queue_resend(wanted))

    def hang_up(self, cause: str) -> None:
        log.info("FIX logout", user=self.user, peer=self.peer, cause=cause)
        self._sequencer.when_durable(self._close_after_resends)

    # The rest.

    @property
    def _stream(self) -> str:
        return PREFIX + self.user

    @property
    def _state(self) -> SessionState:
        return self._sequencer.venue.fix.states.get(self.user) or SessionState()

    def _journal(self, step: state.Step) -> None:
        self._sequencer.submit(self._stream, [encode(step)])

    def _log_out(self, cause: str) -> None:
        if self._session is not None and not self.closed:
            self._session.log_out(cause)

    def _take_message(self) -> bool:
        try:
            fields = self._framer.pop()
            if fields is None:
                return False
            now = self._sequencer.clock()
            if self._session is not None:
                self._session.receive(fields, now)
            else:
                parties, logon = read_logon(fields, self.services.config.fix.comp_id, now)
                self.hold()
                self.spawn(self._log_on(parties, logon))
        except (Garbled, NotALogon, TooLong) as error:
            if self._session is None:
                self.drop(str(error))
            elif isinstance(error, TooLong):
                self._session.end(str(error))
                self.hold()
                return False
        return True

    async def _log_on(self, parties: Parties, logon: Part) -> None:
        user, password = parties.theirs, logon[Tag.Password]
        is_known = await self.services.logins.check(self.peer, user, password)
        if not is_known or logon[Tag.Username] not in ("", user):
            # A stranger must not use up the session's numbers, so this one is outside them.
            why: Fields = [(Tag.Text, "check the SenderCompID (49) and the Password (554)")]
            self.close(parties.encode(Kind.LOGOUT, 1, self._sequencer.clock(), why))
        elif self.refusal:
            self.close()  # which has a FIX engine try its next address
        elif PREFIX + user in self.services.connections.receivers:
            self.drop(f"{user} has a FIX session already")
        else:
            self._begin(parties, logon)

    def _begin(self, parties: Parties, logon: Part) -> None:
        self.user, self._parties = parties.theirs, parties
        self.services.connections.receivers[self._stream] = self
        self._began_after = self._state.sent
        if int(logon[Tag.MsgSeqNum]) == 1 and self._state.may_start_again(self._sequencer.clock()):
            self.reset()
        log.info("FIX logon", user=self.user, peer=self.peer, expected=self._state.expected)
        self._session = Session(self, parties, self._state.expected)
        self._session.log_on(logon)
        self.services.connections.start_trading(self)
        self.release()

    def _queue_resend(self, wanted: tuple[int, int, int]) -> None:
        self._resends.append(wanted)
        if len(self._resends) > _MAX_RESENDS:
            self.drop(f"more than {_MAX_RESENDS} resends are waiting")
        elif len(self._resends) == 1 and not self.closed:
            self.spawn(self._serve_resends())

    async def _serve_resends(self) -> None:
        while self._resends:
            await self._resend_stored(*self._resends[0])
            self._resends.popleft()
        self.write(bytes(self._held_back))
        self._held_back.clear()
        if self._hanging_up:
            self.close()

    async def _resend_stored(self, first: int, last: int, offset: int) -> None:
        sequencer, resend = self._sequencer, Resend(self._parties, first, last)
        place = await earliest_report(sequencer, self._stream, offset + first)
        if place > offset + first:
            log.warning("gap-filled pruned FIX messages", user=self.user, before=place - offset)
        if place <= offset + last:
            async for frames, reached in stored_reports(sequencer, self._stream, place):
                kept = map(decode_sent, payloads_of(frames)[: offset + last + 1 - place])
                self.write(b"".join(resend.add(sent, sequencer.clock()) for sent in kept))
                if (place := reached + 1) > offset + last:
                    break
                await self.writable()
        self.write(resend.finish(sequencer.clock()))

    def _close_after_resends(self) -> None:
        self._hanging_up = True
        if self._resends:
            self.loop.call_later(LINGER_SECONDS, self.close)
        else:
            self.close()
