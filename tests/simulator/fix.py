"""A FIX engine that keeps its numbers across connections, and asks for what it missed."""

import asyncio
from contextlib import suppress

from simulator.crowd import FAIR, PASSWORD, TICK
from simulator.network import HOST
from spreadbook.protocol.folder import DEFAULT_PORT, Listener
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.strategy import is_stock
from support.fix import MESSAGE, Message, frame, timestamp


class FixMember:
    def __init__(self, name, random, clock, auctions=None):
        self.name = name
        self.auctions = {} if auctions is None else auctions  # those running, which it responds to
        self.seen = []  # the number and ExecID of each ExecutionReport
        self.resent = 0
        self.sent, self.expected = 0, 1
        self.random, self.clock = random, clock

    async def visit(self, orders, seconds):
        """Log on if the server is there, send orders, stay a while, and hang up."""
        loop, line = asyncio.get_running_loop(), Line(self, orders)
        with suppress(ConnectionRefusedError):
            await loop.create_connection(lambda: line, HOST, DEFAULT_PORT + Listener.FIX)
            try:
                await asyncio.sleep(seconds)
            finally:
                line.transport.close()

    async def trade(self):
        while True:
            await self.visit(self.random.randint(1, 3), self.random.uniform(0.02, 0.3))
            await asyncio.sleep(0.03)


class Line(asyncio.Protocol):
    def __init__(self, member, orders):
        self._member, self._orders = member, orders
        self._data = b""
        self._has_asked = False

    def connection_made(self, transport):
        self.transport = transport
        self._send("A", f"98=0|108=30|554={PASSWORD}")

    def data_received(self, data):
        self._data += data
        while match := MESSAGE.match(self._data):
            self._data = self._data[match.end() :]
            self._receive(Message(match[0]))

    def _receive(self, message):
        member, number = self._member, int(message[34])
        if message[35] == "A":
            for _ in range(self._orders):
                self._order()
            for auction in member.auctions.values():
                self._respond(auction)
        elif message[35] == "2":  # its own lost orders are stale by now, so it sends none again
            self._send("4", f"43=Y|122=NOW|123=Y|36={member.sent + 1}", number=message[7])
        if number == member.expected:
            member.expected = int(message[36]) if message[35] == "4" else number + 1
            if message[35] == "8":
                member.seen.append((number, message[17]))
                member.resent += message.get(43) == "Y"
        elif number > member.expected and not self._has_asked:
            self._has_asked = True
            self._send("2", f"7={member.expected}|16=0")

    def _order(self):
        random = self._member.random
        symbol = random.choice(list(FAIR))
        price = format_price(FAIR[symbol] + TICK * random.randint(-3, 3))
        terms = f"55={symbol}|54={random.randint(1, 2)}|38={random.randint(1, 9)}|40=2|44={price}"
        self._send("D", f"11={self._member.sent}|{terms}|60=NOW")

    def _respond(self, auction):
        legs = "|".join(
            f"600={symbol}|608={'ES' if is_stock(symbol) else 'OC'}|623={abs(n)}|624={1 + (n < 0)}"
            for symbol, n in auction.instrument
        )
        terms = f"54={1 + (auction.side == 'buy')}|38=3|40=2|44={format_price(auction.price)}"
        self._send("AB", f"11={self._member.sent}|9370={auction.ref}|{terms}|60=NOW|555=2|{legs}")

    def _send(self, kind, body, number=None):
        member = self._member
        member.sent += number is None
        head = f"35={kind}|34={number or member.sent}|49={member.name}|52=NOW|56=SPREADBOOK"
        now = timestamp(member.clock() // SECOND)
        self.transport.write(frame(f"{head}|{body}".replace("NOW", now)))
