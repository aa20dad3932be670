"""One open page, and its WebSocket.

A frame holds what has changed since the last one, and is not made until the page has drawn that.
So nothing queues for a stalled or hidden page, and it catches up in a single frame.
"""

import asyncio
import time
from contextlib import suppress

from aiohttp import WSCloseCode, WSMsgType, web
from msgspec import DecodeError, json

from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.settings import SECOND

from ..connection.errors import ConnectionFailed
from . import messages, shapes
from .account import account_tables
from .activity import activity_tables
from .blotter import Blotter
from .chain import chain_tables
from .market import Market
from .reading import read_legs
from .sandbox import SandboxControls
from .sessions import Sessions
from .strategy import strategy_tables
from .tables import Row, Sent, Tables, lone
from .trading import carry_out

FRAME_SECONDS = 0.1
MOST_QUESTIONS = 64  # whose answers the page has yet to take
_QUIET_SECONDS = 1.0  # then an empty frame tells the page that we are still here
_NOBODY = Blotter()


class Tab:
    def __init__(
        self,
        socket: web.WebSocketResponse,
        market: Market,
        sessions: Sessions,
        sandbox: SandboxControls,
    ) -> None:
        self.socket = socket
        self.token = ""
        self._market = market
        self._sessions = sessions
        self._sandbox = sandbox
        self._watch = messages.Watch()
        self._sent = Sent()
        self._sent_at = 0.0
        self._shown: object = None  # what the tables were last made from
        self._answers: list[Row] = []
        self._answering: set[asyncio.Task[None]] = set()
        self._signing_in = asyncio.Lock()  # each try takes one of the exchange's connections
        self._drawn = asyncio.Event()
        self._urgent = asyncio.Event()  # a person is waiting, so the next frame need not

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            sending = group.create_task(self._send_frames())
            await self._listen(group)
            for task in sending, *self._answering:
                task.cancel()

    async def _listen(self, group: asyncio.TaskGroup) -> None:
        async for received in self.socket:
            try:
                if received.type is not WSMsgType.TEXT:
                    raise DecodeError("not text")
                message = messages.decode_message(received.data)
            except (DecodeError, RecursionError):
                await self.socket.close(code=WSCloseCode.UNSUPPORTED_DATA)
                return
            if isinstance(message, messages.Drawn):
                self._drawn.set()
            elif isinstance(message, messages.Watch):
                self._watch = message
                self._urgent.set()
            elif len(self._answering) + len(self._answers) < MOST_QUESTIONS:
                task = group.create_task(self._answer(message))
                self._answering.add(task)
                task.add_done_callback(self._answering.discard)
            else:
                await self.socket.close(code=WSCloseCode.POLICY_VIOLATION)
                return

    async def _answer(self, question: messages.Asked) -> None:
        try:
            answer: Row = {"result": await self._result(question)}
        except Refusal as refusal:
            answer = {"error": refusal.text}
        except (ConnectionFailed, ValueError) as error:
            answer = {"error": str(error)}
        self._answers.append(answer | {"id": question.id})
        self._urgent.set()

    async def _result(self, question: messages.Asked) -> object:
        match question:
            case messages.Read(text=text, root=root, expiry=expiry):
                return read_legs(self._market, text, root, expiry)
            case messages.Build(shape=shape, around=around):
                return shapes.build(self._market, shape, around)
            case messages.Move(legs=legs, measure=measure, way=way):
                return shapes.move(self._market, legs, measure, way)
            case messages.SignIn(user=user, password=password):
                async with self._signing_in:
                    return await self._become(await self._sessions.sign_in(user, password))
            case messages.Visit():
                async with self._signing_in:
                    return await self._become(await self._sessions.visit())
            case messages.Resume(token=token):
                return await self._become(token if self._sessions.find(token) else "")
            case messages.SignOut():
                return await self._become("")
        session = self._sessions.find(self.token)
        if session is None:
            raise ConnectionFailed("sign in to trade")
        return await carry_out(session, self._sandbox, question)

    async def _become(self, token: str) -> str:
        old, self.token = self.token, token
        if old and old != token:
            await self._sessions.sign_out(old)
        return token

    async def _send_frames(self) -> None:
        with suppress(ConnectionError):  # the listener hears of it too
            while True:
                self._urgent.clear()
                began = time.thread_time()
                frame = self._frame()
                cost = time.thread_time() - began
                if frame:
                    self._drawn.clear()
                    await self.socket.send_str(frame)
                    await self._drawn.wait()
                await asyncio.sleep(3 * cost)  # one page of a huge book leaves time for the others
                with suppress(TimeoutError):
                    async with asyncio.timeout(FRAME_SECONDS):
                        await self._urgent.wait()

    def _frame(self) -> str:
        changes = self._sent.update(self._tables())
        answers, self._answers = self._answers, []
        if not (changes or answers) and time.monotonic() - self._sent_at < _QUIET_SECONDS:
            return ""
        self._sent_at = time.monotonic()
        return json.encode({"tables": changes, "answers": answers}).decode()

    def _tables(self) -> Tables:
        market, watch, now = self._market, self._watch, time.time_ns()
        session = self._sessions.find(self.token)
        blotter = session.blotter if session else _NOBODY
        status: Row = {
            "feed": market.feed.connected,
            "halted": ", ".join(sorted(market.books.halted)),
            "queuing": ", ".join(sorted(market.books.queuing)),
            "visitor": self._sessions.visitor,
            "user": session.user if session else "",
            "trading": bool(session and session.connected),
            "ended": str(session.error or "") if session else "",
            "partial": bool(session and session.partial),
            "maker": bool(session and session.is_maker),
            "sandbox": bool(session and self._sandbox.present),
        }
        sources = market.version, watch, blotter, blotter.version, now // SECOND
        if sources == self._shown:
            return {"status": lone(status)}
        self._shown = sources
        mine = market.auctions.with_remainders(blotter.refs)
        return {
            "status": lone(status),
            "totals": lone(_totals(market, blotter)),
            **chain_tables(market, watch.root, watch.expiry, blotter.held),
            **strategy_tables(market, watch.legs, mine),
            **activity_tables(market, mine, market.valuation.now if self._sandbox.present else now),
            **account_tables(blotter, market),
        }


def _totals(market: Market, blotter: Blotter) -> Row:
    """How long each list really is, so that the page can say when it shows only part."""
    return {
        "resting": len(market.books.orders),
        "requests": len(market.books.requests) + len(market.books.auctions),
        "orders": len(blotter.open),
        "fills": blotter.fill_count,
        "positions": len(blotter.held),
    }
