"""The product's FIX session layer, with the echo application that QuickFIX's transcripts expect.

    python tests/fix_echo_acceptor.py PORT

It listens on loopback as ISLD, for TW44. Numbers begin again at each logon, and nothing is stored.
"""

import asyncio
import sys
import time
from contextlib import suppress
from pathlib import Path

try:
    import spreadbook  # noqa: F401
except ImportError:  # nothing is installed, so use the source beside this file
    sys.path.insert(0, str(Path(__file__).parents[1]))

from spreadbook.exchange.fix.message import Sent
from spreadbook.exchange.fix.session.dictionary import HEADER, INSTRUMENT, LAYOUTS, message_layout
from spreadbook.exchange.fix.session.logon import NotALogon, read_logon
from spreadbook.exchange.fix.session.resend import Resend
from spreadbook.exchange.fix.session.session import Session
from spreadbook.exchange.fix.session.wire import Framer, Garbled, TooLong
from spreadbook.exchange.fix.tags import Tag

SECURITY_DEFINITION = message_layout(f"320! 322! 323! {INSTRUMENT} 15 336 625 58 354 355")


class Echo(asyncio.Protocol):
    def __init__(self, logged_on, clock=time.time):
        self.logged_on = logged_on  # shared by the acceptor's connections
        self.clock = clock
        self.framer = Framer()
        self.session = None
        self.heard_at = self.spoke_at = clock()
        self.reset()

    def now(self):
        return int(self.clock() * 1e9)

    def connection_made(self, transport):
        self.transport = transport

    def connection_lost(self, error):
        self.logged_on.discard(self)

    def data_received(self, data):
        self.heard_at = self.clock()
        self.framer.feed(data)
        while not self.transport.is_closing():
            try:
                if (fields := self.framer.pop()) is None:
                    return
                if self.session:
                    self.session.receive(fields, self.now())
                else:
                    self.log_on(fields)
            except (Garbled, TooLong, NotALogon) as error:
                if not self.session:
                    self.hang_up(str(error))
                elif isinstance(error, TooLong):
                    if not error.number_is_to_come:
                        self.session.refuse_too_long(error)
                    return

    def log_on(self, fields):
        logon = read_logon(fields, "ISLD", self.now())
        self.parties = logon.parties
        # With no password to prove who sent it, a faulty Logon is met with silence.
        if logon.fault or self.parties.theirs != "TW44" or self.logged_on:
            raise NotALogon("faulty, unknown, or logged on already")
        self.logged_on.add(self)
        self.session = Session(self, self.parties, 1, LAYOUTS | {"d": SECURITY_DEFINITION})
        self.session.log_on(logon.message, len(self.sent) + 1)

    def tick(self):
        self.session.tick(self.clock(), self.heard_at, self.spoke_at)

    def write(self, data):
        self.spoke_at = self.clock()
        self.transport.write(data)

    # The session's line.

    def send(self, kind, body):
        self.sent.append(Sent(self.now(), len(self.sent) + 1, kind, body))
        self.write(self.parties.encode(kind, len(self.sent), self.sent[-1].time, body))

    def resend(self, first, last):
        resend = Resend(self.parties, first, min(last or len(self.sent), len(self.sent)))
        for sent in self.sent:
            self.write(resend.add(sent, self.now()))
        self.write(resend.finish(self.now()))

    def expect(self, number):
        pass

    def accept(self, number, message):
        if message[Tag.PossResend] == "Y" and message[Tag.ClOrdID] in self.seen:
            return
        self.seen.add(message[Tag.ClOrdID])
        message.fields = dict(sorted(message.fields.items()))
        body = [field for field in message.flat() if field[0] not in HEADER.tags - {97}]
        self.send(message[Tag.MsgType], body)

    def reset(self):
        self.sent, self.seen = [], set()

    def hang_up(self, cause):
        self.logged_on.discard(self)
        self.transport.close()


async def serve(port):
    logged_on = set()
    await asyncio.get_running_loop().create_server(lambda: Echo(logged_on), "127.0.0.1", port)
    print(f"listening on 127.0.0.1:{port}", flush=True)
    while True:
        await asyncio.sleep(0.05)
        for connection in list(logged_on):
            connection.tick()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        asyncio.run(serve(int(sys.argv[1])))
