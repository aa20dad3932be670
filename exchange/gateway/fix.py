"""A FIX connection. It is the session's `Line`, and keeps nothing that the journal does not.

Whatever the session sends, even a heartbeat, is numbered in the journal and comes back here once it
is durable. So no number is ever used for two messages, whenever the server dies.
"""

import asyncio
from collections import deque
from typing import Final

from spreadbook.protocol.codec import encode
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.settings import SECOND

from ..fix.message import Fields, Part
from ..fix.orders import state
from ..fix.orders.state import PREFIX, SessionState, decode_sent
from ..fix.session.logon import Logon, NotALogon, Parties, read_logon
from ..fix.session.parsing import without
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
_ANSWER_SECONDS: Final = 2.0  # for a session to show life, when another logon wants its place


class FixLink(Link):
    _parties: Parties

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._sequencer = services.sequencer
        self._config = services.config.fix
        self._framer = Framer()
        self._bytes_heard = 0
        self._may_have_input = False
        self._session: Session | None = None
        self._began_after = 0  # in the stream; what came before is sent only on request
        self._resends: deque[tuple[int, int, int]] = deque()  # first, last, and the stream's offset
        self._held_back = bytearray()  # what became durable during a resend
        self._hanging_up = False

    # The connection.

    def feed(self, data: bytes) -> None:
        self._framer.feed(data)
        self._bytes_heard += len(data)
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
            encoded(m.kind, m.number, self._sending_time(m.time), m.body)
            for m in map(decode_sent, payloads)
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
        self._journal(state.ResetNumbers(self._sequencer.wall_clock()))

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
            # Ignored tags never reach the journal, so its meaning does not depend on the config.
            fields, now = without(fields, self._config.ignore_tags), self._sequencer.wall_clock()
            if self._session is not None:
                self._session.receive(fields, now - int(self.lateness * SECOND))
            else:
                logon = read_logon(fields, self._config.comp_id, now)
                self.hold()
                self.spawn(self._log_on(logon))
        except (Garbled, NotALogon, TooLong) as error:
            if self._session is None:
                self.drop(str(error))
            elif isinstance(error, TooLong):
                if not error.number_is_to_come:
                    self._session.refuse_too_long(error)
                    self.hold()
                return False
        return True

    async def _log_on(self, logon: Logon) -> None:
        await self.services.roster.refresh()  # its CompID may have been added just now
        user, receivers = self._participant_of(logon), self.services.connections.receivers
        if not await self.services.logins.check(self.peer, user, logon.message[Tag.Password]):
            return self._turn_away(logon, user)
        await self.wait_for_earlier_input(user)
        holder = receivers.get(PREFIX + user)
        if isinstance(holder, FixLink) and logon.fault is None:
            await holder._end_if_dead()
        if self.refusal:
            self.close()  # which has a FIX engine try its next address
        elif PREFIX + user in receivers:
            self.drop(f"{user} has a FIX session already")
        else:
            self._begin(logon, user)

    def _participant_of(self, logon: Logon) -> str:
        """Empty, which is nobody, if SenderCompID and Username name different participants."""
        sender, username = logon.parties.theirs, logon.message[Tag.Username]
        user = self._config.senders.get(sender, sender)
        if username in ("", sender, user):
            return user
        is_taken = user != sender or sender in self._sequencer.venue.engine.core.accounts
        return "" if is_taken else username

    def _turn_away(self, logon: Logon, user: str) -> None:
        """A stranger must not use up the session's numbers, and an engine counts any Logout.

        So one is sent only if the number that it seems to take cannot be a report's.
        """
        is_new = user not in self._sequencer.venue.fix.states
        is_first = logon.message[Tag.MsgSeqNum].lstrip("0") == "1"
        if is_first and (is_new or logon.message[Tag.ResetSeqNumFlag] == "Y"):
            why: Fields = [(Tag.Text, "check the SenderCompID (49) and the Password (554)")]
            self.close(logon.parties.encode(Kind.LOGOUT, 1, self._sequencer.wall_clock(), why))
        else:
            self.close()

    async def _end_if_dead(self) -> None:
        """Its participant is logging on again, and heartbeats would be slow to tell us why."""
        if self._session is not None and self._session.beats_seldom:
            heard = self._bytes_heard
            self._session.test()
            await asyncio.sleep(_ANSWER_SECONDS)
            if self._bytes_heard == heard and not self._holds:
                self.drop("it did not answer a TestRequest")

    def _begin(self, logon: Logon, user: str) -> None:
        self.user, self._parties = user, logon.parties
        self.services.connections.receivers[self._stream] = self
        numbers, now = self._state, self._sequencer.wall_clock()
        self._began_after = numbers.sent
        self._session = Session(self, logon.parties, numbers.expected)
        next_to_send = numbers.sent - numbers.sent_before_reset + 1
        if logon.fault is not None:
            self._session.end(f"a bad Logon: {logon.fault}")
        elif self._session.log_on(logon.message, next_to_send, numbers.may_start_again(now)):
            log.info("FIX logon", user=user, peer=self.peer, expected=self._state.expected)
            self.services.connections.start_trading(self)
            self.delay_input_in_hand()
        self.release()

    def _sending_time(self, made_at: int) -> int:
        """The wall clock's. A message's own time does if they agree, so a resend can repeat it."""
        now = self._sequencer.wall_clock()
        return made_at if 0 <= now - made_at < SECOND else now

    def _lead(self) -> int:
        """How far the exchange's clock is ahead of the wall clock, if they disagree."""
        lead = self._sequencer.clock() - self._sequencer.wall_clock()
        return lead if abs(lead) >= SECOND else 0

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
        sequencer, resend = self._sequencer, Resend(self._parties, first, last, self._lead())
        place = await earliest_report(sequencer, self._stream, offset + first)
        if place > offset + first:
            log.warning("gap-filled pruned FIX messages", user=self.user, before=place - offset)
        if place <= offset + last:
            async for frames, reached in stored_reports(sequencer, self._stream, place):
                kept = map(decode_sent, payloads_of(frames)[: offset + last + 1 - place])
                self.write(b"".join(resend.add(sent, sequencer.wall_clock()) for sent in kept))
                if (place := reached + 1) > offset + last:
                    break
                await self.writable()
        self.write(resend.finish(sequencer.wall_clock()))

    def _close_after_resends(self) -> None:
        self._hanging_up = True
        if self._resends:
            self.loop.call_later(LINGER_SECONDS, self.close)
        else:
            self.close()
