"""Sends each durable record's events to one address, however many listen there.

Only a leader sends, but a follower answers re-requests too. A packet that the socket will not take
is dropped, as the network might have dropped it, and is then asked for again.
"""

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import Final

from spreadbook.protocol.framing import HEARTBEAT_SECONDS
from spreadbook.protocol.mold import Header, session_field

from ...config.mold import MoldSection
from ...journal.records import Record
from ...process.log import log
from ...sequencing.sequencer import Sequencer
from .admission import Admission
from .packing import pack
from .requests import Requests
from .ring import Ring
from .sockets import request_socket, sending_socket

_RING_PACKETS: Final = 8_192  # at most 15 MB
_QUIET_SECONDS: Final = 0.05  # before the first heartbeat, so that a lost last packet shows soon
_WARN_EVERY_SECONDS: Final = 60


class MoldSender:
    def __init__(
        self,
        section: MoldSection,
        feed_address: str,
        sequencer: Sequencer,
        leads: Callable[[], bool],
    ) -> None:
        """It takes its sockets at once. Run `requests.serve`, and in the end call `close`."""
        self.packets = 0  # that it has sent or dropped, heartbeats included
        self.dropped = 0
        host, _, port = feed_address.rpartition(":")
        self._socket, self._destination = sending_socket(section, host.strip("[]"))
        try:
            self._listening = request_socket(host.strip("[]"), int(port))
        except BaseException:
            self._socket.close()
            raise
        self._sequencer = sequencer
        self._leads = leads
        self._recent = Ring(_RING_PACKETS)
        self.requests = Requests(self._listening, Admission(section), sequencer, self._recent)
        self._next = sequencer.durable_feed + 1
        self._warn_at = 0.0
        self._loop = asyncio.get_running_loop()
        self._is_quiet = True
        self._timer = self._loop.call_later(_QUIET_SECONDS, self._beat, self._next)
        sequencer.listeners.append(self._publish)

    def close(self) -> None:
        """It sends no end of session, since the session goes on at the next start."""
        self._sequencer.listeners.remove(self._publish)
        self._timer.cancel()
        self._socket.close()
        self._listening.close()

    def _publish(self, record: Record) -> None:
        first, self._next = self._next, self._sequencer.durable_feed + 1
        if first == self._next:
            return
        packets = pack(self._session(), first, b"".join([each.frames for each in record.feed]))
        self._recent.extend(packets)
        self._send(packets)
        if self._is_quiet:
            self._is_quiet = False
            self._timer.cancel()
            self._timer = self._loop.call_later(_QUIET_SECONDS, self._beat, self._next)

    def _beat(self, next_when_set: int) -> None:
        self._is_quiet = self._next == next_when_set
        if self._is_quiet:
            self._send([Header(self._session(), self._next, 0).encode()])
        wait = HEARTBEAT_SECONDS if self._is_quiet else _QUIET_SECONDS
        self._timer = self._loop.call_later(wait, self._beat, self._next)

    def _session(self) -> bytes:
        return session_field(self._sequencer.venue.engine.core.session)

    def _send(self, packets: list[bytes]) -> None:
        if not self._leads():
            return
        self.packets += len(packets)
        for packet in packets:
            try:
                self._socket.sendto(packet, self._destination)
            except OSError as error:
                self._drop(error)

    def _drop(self, error: OSError) -> None:
        self.dropped += 1
        if monotonic() >= self._warn_at:
            self._warn_at = monotonic() + _WARN_EVERY_SECONDS
            log.warning("MoldUDP64 packets are not being sent", cause=error.strerror)
