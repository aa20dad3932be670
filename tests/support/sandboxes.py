"""For tests of a sandbox's life: its processes, and programs that run one."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress


def call_spread(market, days=45):
    near, far = (market.find("call", days=days, delta=delta) for delta in (0.5, 0.3))
    return f"+{near} -{far}"


def quantities(trader):
    return {symbol: held.quantity for symbol, held in trader.positions().items() if held.quantity}


def descendants(process_id):
    """Children come before their own: a program's launcher, and then its sandboxes."""
    children = [each for each, parent in _parents().items() if parent == process_id]
    return children + [each for child in children for each in descendants(child)]


def are_gone(process_ids):
    return not _parents().keys() & set(process_ids)


def eventually(condition):
    """For what another process does, and tells nobody of."""
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def running(program, temporary, *arguments):
    """A program in a process group of its own, with its temporary folders under `temporary`."""
    temporary.mkdir(exist_ok=True)
    with subprocess.Popen(
        [sys.executable, "-u", "-c", f"from spreadbook import *\n{program}", *map(str, arguments)],
        env=os.environ | {"TMPDIR": str(temporary)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


def _parents():
    """Of the processes that are alive."""
    listing = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True)
    rows = map(str.split, listing.splitlines())
    return {int(each): int(parent) for each, parent, state in rows if not state.startswith("Z")}
