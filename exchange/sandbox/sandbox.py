"""`Sandbox`: a real exchange with a simulated market in it, which does what it is told."""

import sys
import threading
from bisect import bisect
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from spreadbook.clients.chain.model import Chain
from spreadbook.clients.chain.times import start_of
from spreadbook.clients.connection.errors import ConnectionFailed
from spreadbook.clients.control.arguments import Moment, Number, read_moment, to_nanoseconds
from spreadbook.clients.control.controls import Controls
from spreadbook.clients.control.wire import SandboxError, bad_argument
from spreadbook.clients.market.state import DEFAULT_EDGE, DEFAULT_SIZE

from ..process.errors import UserError
from . import folder_setup
from .companions import NONE, Companion
from .launching import launcher

_kept_folders_lock = threading.Lock()  # so that two threads never set up the same one


class AttachedSandbox(Controls):
    """A sandbox's controls, and its broker API."""

    def __init__(self, folder: str | Path) -> None:
        super().__init__(folder)
        self._broker: Companion | None = None
        self._starting_broker = threading.Lock()

    def close(self) -> None:
        """Log out the clients that were made here, and stop a broker API that was started here."""
        self._stop_broker()
        super().close()

    @property
    def broker_url(self) -> str:
        """The address of its broker API, for alpaca-py's `url_override`. It starts on first use."""
        self.settle()  # which says so if the sandbox has stopped
        with self._starting_broker:
            self._broker = self._broker or Companion("broker", self.folder)
            self._broker.restart_if_ended()
            address = self._broker.address()
            if address.startswith(NONE):
                self._stop_broker()
                raise SandboxError("not_started", address.removeprefix(NONE))
        return address

    def _stop_broker(self) -> None:
        if self._broker is not None:
            self._broker.close()
            self._broker = None


class Sandbox(AttachedSandbox):
    """An exchange of your own with a market in it. It runs once it is made: use `with`, or `close`.

    Args:
        chain: A chain file, which may hold many quote times. With none, a chain is made up.
        symbol: The ticker of the made-up chain, or the underlying to take from the file.
        rules: "modern", "arca-2008" or "pcx-2005".
        seed: Of all that is random in a live market.
        live: Whether the clock runs, the stock wanders and passers-by trade.
        spot: The stock's price in a made-up chain.
        start: The first time on the clock, or "today". It is the chain's own unless given.
        size: The maker's, on each side of each series and strategy.
        width: Of every quote, in dollars. Each series has the chain's unless this is given.
        edge: How far across the leg market a complex order must come for the maker to take it.
        folder: Where to keep it. If a sandbox is there already, it carries on from where it was.
        port: For order entry. A free one is found unless this is given.
        cash: What a new account at the broker API starts with. It is $100,000 unless given.
        **settings: Class settings such as `auction_time="50ms"`, and the chain reader's hints.
    """

    def __init__(
        self,
        chain: str | Path | None = None,
        *,
        symbol: str = "",
        rules: str = "modern",
        seed: int = 0,
        live: bool = False,
        spot: Number | None = None,
        start: Moment | None = None,
        size: int = DEFAULT_SIZE,
        width: Number | None = None,
        edge: float = DEFAULT_EDGE,
        folder: str | Path | None = None,
        port: int | None = None,
        cash: Number | None = None,
        **settings: Any,
    ) -> None:
        folder_setup.check_kinds(chain, folder, symbol, live)
        launcher.start()  # it loads while the chain is read
        hints = {key: settings.pop(key) for key in folder_setup.HINTS & settings.keys()}
        words = folder_setup.class_words({"rules": rules, **settings})
        maker = folder_setup.maker_settings(size, width, edge)
        folder_setup.check_port(port)
        self._history = _chains(chain, symbol.upper(), spot, start, hints)
        begins = start_of(self._history[0]) if start is None else read_moment(start)
        state = folder_setup.new_state(begins, seed, bool(live), maker)
        state.cash = None if cash is None else folder_setup.starting_cash(cash)
        made_up_spot = folder_setup.made_up_spot(spot) if chain is None else None
        plan = folder_setup.Plan(self._history, words, state, port, made_up_spot)
        try:
            self._start(plan, folder)
        except (UserError, OSError) as error:
            raise SandboxError("not_started", str(error)) from None

    @staticmethod
    def attach(folder: str | Path) -> AttachedSandbox:
        """The controls of a sandbox that another program runs. Closing them leaves it running."""
        return AttachedSandbox(folder)

    def close(self) -> None:
        """Stop it. Its folder is removed, unless you named one."""
        try:
            super().close()
        finally:
            self._stopping.close()

    def history(self) -> Iterator[datetime]:
        """Go through the chain file's quote times, with the market as the file has it at each.

        It begins at the time that the clock is at, or the next one.
        """
        for chain in _from(self._history, self.now):
            moment = start_of(chain)
            if self._ask("quote_as_given", to_nanoseconds(moment), chain.classes()):
                yield moment

    def _start(self, plan: folder_setup.Plan, kept: str | Path | None) -> None:
        """If any step fails, those before it are undone."""
        with ExitStack() as undoing, ExitStack() as stopping:
            if kept is None:
                folder = stopping.enter_context(launcher.temporary_folder())
                folder_setup.create(folder, plan, is_temporary=True)
            else:
                folder = Path(kept).absolute()
                undoing.enter_context(_kept_folders_lock)
                if _is_running(folder):
                    raise bad_argument(
                        f"a sandbox is running in {folder}; `Sandbox.attach` reaches it"
                    )
                if folder_setup.is_kept(folder) and plan.made_up_spot is not None:
                    self._history = []  # the made-up chain may be nothing like the kept one
                undoing.enter_context(folder_setup.keeping(folder, plan))
            stopping.enter_context(launcher.running(folder))
            super().__init__(folder)
            self._stopping = stopping.pop_all()

    def _summary(self) -> dict[str, object]:
        return dict(self._ask("summary"))


def _chains(
    chain: str | Path | None,
    symbol: str,
    spot: Number | None,
    start: Moment | None,
    hints: dict[str, Any],
) -> list[Chain]:
    if chain is None:
        if hints:
            raise bad_argument(f"{min(hints)} says how to read a chain's file, and none was given")
        return folder_setup.made_up(symbol, spot, start)
    if spot is not None:
        raise bad_argument("a chain's prices give its spot; `market().move(spot=)` changes it")
    history = folder_setup.from_file(Path(chain), hints | {"symbol": symbol})
    for note in history[0].notes:
        print(f"{chain}: {note}", file=sys.stderr)
    return history if start is None else _from(history, read_moment(start))


def _from(history: list[Chain], moment: datetime) -> list[Chain]:
    """The quotes that stand at that moment, or else the first, and all later ones."""
    after = bisect(history, moment.astimezone(UTC), key=start_of)
    return history[max(after - 1, 0) :]


def _is_running(folder: Path) -> bool:
    try:
        Controls(folder).close()
    except ConnectionFailed:
        return False
    return True
