"""An order-entry connection: commands in, and the participant's own reports out, in sequence."""

from spreadbook.protocol.codec import encode
from spreadbook.protocol.framing import END_OF_SESSION, UNSEQUENCED, packet
from spreadbook.protocol.login import Login, encode_accepted
from spreadbook.protocol.reports import Welcome

from ..journal.records import Stream
from ..process.log import log
from ..sequencing.resend import earliest_report, stored_reports
from .soup import SoupLink


class OrderLink(SoupLink):
    may_be_operator = True

    def logged_in(self, login: Login) -> None:
        self.services.connections.start_trading(self)
        self.delay_input_in_hand()
        self.hold()
        self.spawn(self._start(login.sequence))

    def receive(self, payloads: list[bytes]) -> None:
        self.services.sequencer.submit(self.user, payloads)

    def deliver(self, stream: Stream) -> None:
        self.write(stream.frames)

    def displace(self) -> None:
        self.close(self.farewell(f"{self.user} has logged in again") + packet(END_OF_SESSION))

    def leave(self) -> None:
        self.services.connections.stop_trading(self, self.user)

    async def _start(self, wanted: int) -> None:
        sequencer = self.services.sequencer
        if 0 < wanted <= self._last_report():
            wanted = await earliest_report(sequencer, self.user, wanted)
        else:
            wanted = self._last_report() + 1
        self._welcome(wanted)
        self.release()
        # More may become durable while we read, so go round until there is nothing between.
        while wanted <= self._last_report():
            async for frames, last in stored_reports(sequencer, self.user, wanted):
                self.write(frames)
                wanted = last + 1
                await self.writable()
        if not self.closed:  # it has caught up, and takes reports as they become durable
            self.services.connections.receivers[self.user] = self

    def _welcome(self, next_report: int) -> None:
        core = self.services.sequencer.venue.engine.core
        account = core.accounts[self.user]
        classes = list(core.listings.classes)
        welcome = Welcome(account.last_number, account.last_order_id, self._last_report(), classes)
        accepted = encode_accepted(self.services.session, next_report)
        if self.user in self.services.config.without_welcome:
            self.write(accepted)  # SoupBinTCP 3.00 has no unsequenced packet from a server
        else:
            self.write(accepted + packet(UNSEQUENCED, encode(welcome)))
        log.info("login", user=self.user, peer=self.peer, next_report=next_report)

    def _last_report(self) -> int:
        return self.services.sequencer.durable_reports.get(self.user, 0)
