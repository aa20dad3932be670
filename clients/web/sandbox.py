"""A sandbox's controls, which all pages share."""

import asyncio
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ..api.why import Why
from ..connection.errors import ConnectionFailed
from ..control.controls import Controls, SomeonesOrder
from ..control.link import is_sandbox
from . import messages
from .tables import Row

_FRESH_SECONDS = 0.5  # so that many pages ask no more of the sandbox than one does

T = TypeVar("T")


class SandboxControls:
    """On an ordinary venue it is not `present`, and refuses every call."""

    def __init__(self, folder: Path) -> None:
        self.present = is_sandbox(folder)
        self._folder = folder
        self._controls: Controls | None = None
        self._turn = asyncio.Lock()  # a sandbox takes one call at a time, so one thread will do
        self._readings: dict[str, tuple[float, Row]] = {}  # by class, with when each was taken

    async def control(self, asked: messages.Control) -> Row:
        """Carry it out, and give the class's readings afterwards."""
        return await self._call(lambda controls: self._control(controls, asked))

    async def why(self, order: SomeonesOrder) -> Why:
        """With the simulated maker's price counted in."""
        return await self._call(lambda controls: controls.why(order))

    async def aclose(self) -> None:
        if self._controls is not None:
            await asyncio.to_thread(self._controls.close)

    async def _call(self, action: Callable[[Controls], T]) -> T:
        if not self.present:
            raise ConnectionFailed("this exchange is not a sandbox, so it takes no controls")
        async with self._turn:
            self._controls = self._controls or await asyncio.to_thread(Controls, self._folder)
            return await asyncio.to_thread(action, self._controls)

    def _control(self, controls: Controls, asked: messages.Control) -> Row:
        if asked.action != "read":
            self._readings.clear()
            _act(controls, asked)
        kept = self._readings.get(asked.underlying)
        if kept is None or time.monotonic() - kept[0] > _FRESH_SECONDS:
            readings = _read(controls, asked.underlying)
            kept = self._readings[asked.underlying] = time.monotonic(), readings
        return kept[1]


def _act(controls: Controls, asked: messages.Control) -> None:
    match asked.action:
        case "spot":
            controls.market(asked.underlying).move(spot=asked.by)
        case "volatility":
            controls.market(asked.underlying).move(volatility=asked.by)
        case "advance" if asked.by.count("-") > 1:  # a date
            controls.advance(to=asked.by)
        case "advance":
            controls.advance(asked.by.strip().removeprefix("+"))
        case "pause" | "run":
            controls.live = asked.action == "run"
        case "halt":
            controls.halt(asked.underlying)
        case "resume":
            controls.resume(asked.underlying)


def _read(controls: Controls, underlying: str) -> Row:
    market = controls.market(underlying)
    return {
        "spot": f"{market.spot:.2f}",
        "volatility": f"{market.volatility:.1%}",
        "clock": f"{controls.now:%a %d %b %Y %H:%M:%S}",
        "live": controls.live,
    }
