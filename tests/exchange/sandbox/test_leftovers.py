"""However its program ends, a sandbox leaves no process and no folder."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from spreadbook import ConnectionFailed, Sandbox
from support.sandboxes import are_gone, descendants, eventually, quantities, running

WAITS = """
with Sandbox() as box, Sandbox(live=True):
    box.trader("ann")
    print("ready")
    input()
    {then}
"""


def test_an_exception_in_the_block_ends_its_process_and_removes_its_folder():
    Sandbox().close()  # so that the launcher is there already
    before = set(descendants(os.getpid()))
    with suppress(KeyError), Sandbox() as box:
        ann, during = box.trader("ann"), set(descendants(os.getpid()))
        raise KeyError
    assert during - before
    assert are_gone(during - before)
    assert not box.folder.exists()
    box.close()
    for call in box.settle, box.crash, box.trader, box.subscriber, ann.sync:
        with pytest.raises(ConnectionFailed, match="has been closed"):
            call()


def test_threads_have_sandboxes_of_their_own_and_can_share_one():
    def buy(box, quantity):
        box.trader("ann").buy(quantity, box.market().find("call", days=45), "5")
        return box.trader("ann")

    with ThreadPoolExecutor(4) as pool:
        first, second = pool.map(lambda _: Sandbox(), range(2))
        with first, second:
            traders = list(pool.map(buy, [first, first, first, second], [1, 2, 3, 4]))
            assert traders[0] is traders[1] is traders[2]
            assert [sum(quantities(each).values()) for each in traders[2:]] == [6, 4]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "then"),
    [(signal.SIGINT, "input()"), (signal.SIGKILL, "box.advance('3000d')"), (None, "Sandbox()")],
    ids=["ctrl-c", "killed in a control", "never closed"],
)
def test_the_program_ends(tmp_path, ending, then):
    with running(WAITS.format(then=f"print('go'); {then}"), tmp_path) as program:
        assert program.stdout.readline() == "ready\n"
        processes = descendants(program.pid)
        assert (len(processes), len(list(tmp_path.iterdir()))) == (3, 2)
        print(file=program.stdin, flush=True)
        assert program.stdout.readline() == "go\n"
        if ending:
            os.killpg(program.pid, ending)
        program.wait()
        eventually(lambda: are_gone(processes))
        assert "spreadbook: " not in program.stderr.read()
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_launcher_is_killed_and_the_next_sandbox_has_a_new_one(tmp_path):
    with running(WAITS.format(then="print(Sandbox().underlyings)"), tmp_path) as program:
        assert program.stdout.readline() == "ready\n"
        launcher, *sandboxes = descendants(program.pid)
        os.kill(launcher, signal.SIGKILL)
        eventually(lambda: are_gone(sandboxes))
        assert not list(tmp_path.iterdir())
        assert program.communicate("\n") == ("['XYZ']\n", "")
    assert not list(tmp_path.iterdir())


INTERRUPTED = """
import signal
signal.signal(signal.SIGALRM, signal.default_int_handler)
for seconds in 0.05, 0.05, 0.05:  # while the launcher loads, so that requests pile up
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        Sandbox()
        signal.pause()
    except KeyboardInterrupt:
        pass
print(Sandbox().underlyings)
"""

FORKS = """
import os
with Sandbox() as box:
    ann, call = box.trader("ann"), box.market().find("call", days=45)
    box.trader("bob").close()
    child = os.fork()
    for _ in range(100):
        assert (box.underlyings == ["XYZ"]) if child else box.now.year == 2026
    if not child:
        box.trader("bob").buy(1, call, "5")
        with Sandbox(symbol="ABC") as own:
            print(own.underlyings)
        raise SystemExit  # through the block, which closes the child's copy
    status = os.waitpid(child, 0)[1]
    print(status, ann.buy(1, call, "5").status, box.market().quote(call).offer.size)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "printed"),
    [(INTERRUPTED, "['XYZ']\n"), (FORKS, "['ABC']\n0 filled 48\n")],
    ids=["ctrl-c while starting", "fork"],
)
def test_the_program_carries_on(tmp_path, text, printed):
    with running(text, tmp_path) as program:
        output, errors = program.communicate(timeout=60)
    assert output == printed, errors
    assert not list(tmp_path.iterdir())
