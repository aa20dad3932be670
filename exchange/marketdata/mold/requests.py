"""Answers re-requests, each with one packet or with silence, since MoldUDP64 has no error reply.

Recent messages come from memory at once. Older ones wait their turn for a single reader of the
journal, which reads a little ahead, since whoever wanted one packet usually wants the next.
"""

import asyncio
import socket
from contextlib import aclosing, suppress
from time import monotonic
from typing import Final

from spreadbook.protocol.framing import skip_frames
from spreadbook.protocol.mold import HEADER_BYTES, Header, reply, session_field

from ...journal.records import JournalError
from ...process.log import log
from ...sequencing.resend import stored_feed
from ...sequencing.sequencer import Sequencer
from .admission import Admission
from .packing import pack
from .ring import Ring
from .sockets import Address

_REQUESTS_A_TURN: Final = 8  # of the event loop
_MAX_WAITING: Final = 64
_READ_AHEAD_BYTES: Final = 128 << 10
_REST_FOR_EACH_SECOND_READ: Final = 3


class Requests:
    def __init__(
        self, listening: socket.socket, admission: Admission, sequencer: Sequencer, recent: Ring
    ) -> None:
        self.answered = 0
        self.ignored = 0
        self._socket = listening
        self._admission = admission
        self._sequencer = sequencer
        self._recent = recent
        self._stored = Ring(0)  # the stretch that was last read from the journal
        self._waiting: asyncio.Queue[tuple[Header, Address]] = asyncio.Queue(_MAX_WAITING)

    async def serve(self) -> None:
        """Until it is cancelled."""
        loop = asyncio.get_running_loop()
        loop.add_reader(self._socket, self._receive)
        try:
            while True:
                request, asker = await self._waiting.get()
                started = monotonic()
                if request.first not in self._stored:
                    await self._read_journal(request)
                self._answer(request, asker, self._stored)
                await asyncio.sleep((monotonic() - started) * _REST_FOR_EACH_SECOND_READ)
        finally:
            loop.remove_reader(self._socket)

    def _receive(self) -> None:
        for _ in range(_REQUESTS_A_TURN):
            try:
                packet, asker = self._socket.recvfrom(HEADER_BYTES + 1)
            except OSError:
                return
            request = self._request_in(packet)
            if request is None or not self._admission.admits(asker[0]):
                self.ignored += 1
            elif request.first in self._recent:
                self._answer(request, asker, self._recent)
            elif request.first in self._stored:
                self._answer(request, asker, self._stored)
            elif self._waiting.full():
                self.ignored += 1
            else:
                self._waiting.put_nowait((request, asker))

    def _request_in(self, packet: bytes) -> Header | None:
        if len(packet) != HEADER_BYTES:
            return None
        request, sequencer = Header.decode(packet), self._sequencer
        is_ours = request.session == session_field(sequencer.venue.engine.core.session)
        exists = request.messages > 0 and 1 <= request.first <= sequencer.durable_feed
        return request if is_ours and exists else None

    def _answer(self, request: Header, asker: Address, ring: Ring) -> None:
        if request.first in ring:
            with suppress(OSError):  # to the asker, it is one more lost packet
                self._socket.sendto(reply(request, ring.messages_from(request.first)), asker)
                self.answered += 1
                return
        self.ignored += 1

    async def _read_journal(self, request: Header) -> None:
        frames = bytearray()
        try:
            async with aclosing(stored_feed(self._sequencer, request.first)) as streams:
                async for stream, first in streams:
                    frames += skip_frames(stream.frames, max(request.first - first, 0))
                    if len(frames) >= _READ_AHEAD_BYTES:
                        break
        except JournalError:
            return  # it has been pruned
        except Exception as error:
            log.warning("cannot read the journal for a re-request", cause=str(error))
            return
        packets = pack(request.session, request.first, bytes(frames))
        self._stored = Ring(len(packets))
        self._stored.extend(packets)
