"""The life of a sandbox's process, which the launcher has forked."""

import asyncio
import socket
from functools import partial
from pathlib import Path
from random import Random
from time import monotonic
from typing import Final

from spreadbook.clients.market.live import STEP_SECONDS, Life

from . import calendar
from .calls import serve_connection
from .opening import open_sandbox
from .running import Running

READY: Final = b"ready\n"
_SAVE_SECONDS: Final = 2  # while live


async def serve(folder: Path, listener: socket.socket, token: str, lifeline: socket.socket) -> None:
    """Until the launcher closes its end of `lifeline`, as it does even by dying."""
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    async with open_sandbox(folder) as running:
        calls = await asyncio.start_server(partial(serve_connection, running, token), sock=listener)
        loop.add_reader(lifeline, stop.set)
        lifeline.sendall(READY)
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(work(running)) for work in (_keep_reacting, _keep_living)]
            await running.server.serve(stop)
            loop.remove_reader(lifeline)
            calls.close()
            for task in tasks:
                task.cancel()


async def _keep_reacting(running: Running) -> None:
    """For the clients that never ask the market to settle."""
    changed = running.simulation.changed
    while True:
        await changed.wait()
        async with running.lock:
            changed.clear()
            await running.settle()


async def _keep_living(running: Running) -> None:
    state = running.state
    life, saved_at = Life(running.simulation, Random(f"{state.seed} {state.now}")), monotonic()
    while True:
        await asyncio.sleep(STEP_SECONDS)
        async with running.lock:
            if not state.live:
                continue
            with running.others_waiting():
                await calendar.close_days(running, running.clock())
                life.wander(running.clock())
                await running.settle()
            await life.trade()
            if monotonic() > saved_at + _SAVE_SECONDS:
                running.save()
                saved_at = monotonic()
