"""The thread on which a blocking client's asyncio client runs, and the waits for it."""

import asyncio
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from inspect import isawaitable
from typing import Any, Generic, Self, TypeVar

from ..connection.errors import ConnectionFailed
from .streams import Stream

T = TypeVar("T")

_CLOSED = "this client has been closed"


class Runner:
    def __init__(self, timeout: float | None) -> None:
        self.timeout = timeout
        self.stopped = False
        # Called on the caller's thread, with a command's result. A sandbox settles its market here.
        self.after_command: Callable[[Any], Any] = lambda result: result
        self._process_id = os.getpid()
        self._lock = threading.RLock()  # so that no call is handed to a loop that has stopped
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def forked(self) -> bool:
        """Whether this is a child process, which has the client's memory but not its thread."""
        return os.getpid() != self._process_id

    def check_process(self) -> None:
        if self.forked:
            raise ConnectionFailed(
                "this client was made before a fork, and works only in the parent process; "
                "make a new one in the child"
            )

    def call(self, function: Callable[[], Any], timeout: float | None) -> Any:
        """Run it on the loop, so that even a plain read never sees half of an update."""
        self.check_process()
        call = _Call(function, timeout)
        try:
            if not self._hand_over(call.start):
                raise ConnectionFailed(_CLOSED)
            return call.outcome.result()
        finally:
            if not call.outcome.done():  # Ctrl-C has ended the wait
                self._hand_over(call.cancel)

    def stop(self) -> None:
        with self._lock:
            self._hand_over(self._loop.stop)
            self.stopped = True
        self._thread.join()

    def _hand_over(self, callback: Callable[[], None]) -> bool:
        with self._lock:
            if not self.stopped:
                self._loop.call_soon_threadsafe(callback)
            return not self.stopped

    def _run(self) -> None:
        # On its way out, asyncio's runner cancels the calls that other threads still wait for.
        with asyncio.Runner(loop_factory=lambda: self._loop):
            self._loop.run_forever()


class _Call:
    def __init__(self, function: Callable[[], Any], timeout: float | None) -> None:
        self.outcome: Future[Any] = Future()
        self._function = function
        self._timeout = timeout
        self._task: asyncio.Task[Any] | None = None

    def start(self) -> None:
        self._task = asyncio.create_task(self._run())
        self._task.add_done_callback(self._finish)

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    async def _run(self) -> Any:
        try:
            async with asyncio.timeout(self._timeout):
                result = self._function()
                return await result if isawaitable(result) else result
        except TimeoutError:
            raise TimeoutError(
                f"nothing came from the exchange within {self._timeout:g} s"
            ) from None

    def _finish(self, task: asyncio.Task[Any]) -> None:
        if task.cancelled():
            self.outcome.set_exception(ConnectionFailed(_CLOSED))
        elif (error := task.exception()) is not None:
            self.outcome.set_exception(error)
        else:
            self.outcome.set_result(task.result())


class BlockingStream(Generic[T]):
    """An iterator that stops when nothing comes in time, and goes on if it is asked again.

    The loop only waits. The caller's own thread takes the item, so a wait that is cut short by the
    timeout or by Ctrl-C has taken nothing.
    """

    def __init__(self, stream: Stream[T], runner: Runner, timeout: float | None) -> None:
        self._stream: Stream[T] | None = stream
        self._runner = runner
        self._timeout = timeout

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> T:
        self._runner.check_process()
        while (stream := self._stream) is not None:
            with suppress(IndexError):
                return stream.unread.popleft()
            try:
                self._runner.call(stream.wait, self._timeout)
            except (StopAsyncIteration, TimeoutError):
                break
        raise StopIteration

    def close(self) -> None:
        """Stop for good, and keep nothing more."""
        self._stream = None
