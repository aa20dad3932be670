"""Programs that trade under one name, each while another's line is dead and it does not know."""

import asyncio
from contextlib import suppress
from itertools import count

from simulator.crowd import FAIR, TICK, TWIN, WatchedSession
from simulator.fix import FixMember
from spreadbook import ConnectionFailed
from spreadbook.protocol.commands import NewOrder


class Twins:
    def __init__(self, random, clock):
        self.fix = FixMember(TWIN, random, clock)
        self.asked = []  # each command, with the future of its answer
        self._random = random
        self._quantities = count(1)  # so that no two commands are alike

    async def trade(self):
        while True:
            with suppress(ConnectionFailed):
                await self._overlap()
            await asyncio.sleep(0.02)

    async def _overlap(self):
        random = self._random
        async with self._session() as first:
            self._ask(first)
            await asyncio.sleep(random.uniform(0, 0.03))
            if not first.connected:
                return
            line = first._socket.transport
            for end in line, line.peer:
                end.sever(noticed=False)
            answers = [self._ask(first) for _ in range(random.randint(1, 3))]
            await self._intrude(random.randint(1, 4))
            line.close()
            await asyncio.wait(answers, timeout=0.2)

    async def _intrude(self, orders):
        how = self._random.choice(["over FIX", "as the library does", "counting in ones"])
        if how == "over FIX":
            await self.fix.visit(orders, 0.06)
            return
        async with self._session() as second:
            for _ in range(orders):
                if how == "counting in ones":
                    second.send(self._order(second))
                else:
                    self._ask(second)
            await asyncio.sleep(0.03)

    def _session(self):
        return WatchedSession(TWIN, self._random, lambda _: None)

    def _order(self, session):
        symbol, quantity = next(iter(FAIR)), next(self._quantities)
        return NewOrder(0, session.new_order_id(), symbol, "buy", quantity, TICK, "ioc")

    def _ask(self, session):
        command = self._order(session)
        answer = session.ask(command)
        self.asked.append((command, answer))
        return answer
