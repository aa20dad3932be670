"""The `spreadbook_sandbox` fixture, in a user's own test run."""

import re

import pytest

from support.sandboxes import running

USERS_TESTS = """
import pytest

@pytest.mark.parametrize("turn", range(4))
def test_each_is_fresh(spreadbook_sandbox, turn):
    ann, xyz = spreadbook_sandbox.trader("ann"), spreadbook_sandbox.market()
    assert ann.positions() == {}
    assert ann.buy(50, xyz.find("call"), "5").status == "filled"

def test_that_fails(spreadbook_sandbox):
    assert spreadbook_sandbox.underlyings == []

@pytest.mark.spreadbook(rules="cboe")
def test_with_a_bad_marker(spreadbook_sandbox):
    pass
"""


@pytest.mark.spreadbook(symbol="ABC", spot=100, size=7, rules="pcx-2005")
class TestMarkers:
    def test_they_give_the_sandbox_its_arguments(self, spreadbook_sandbox):
        abc = spreadbook_sandbox.market("ABC")
        assert (abc.spot, abc.quote(abc.find("put")).bid.size) == (100, 7)


@pytest.mark.slow
def test_a_run_on_several_workers_leaves_nothing(tmp_path):
    (tmp_path / "test_mine.py").write_text(USERS_TESTS)
    program = "import sys, pytest; pytest.main(['-n2', '--strict-markers', sys.argv[1]])"
    with running(program, tmp_path / "temporary", tmp_path / "test_mine.py") as run:
        output, errors = run.communicate()  # which waits for every process that shares its streams
    assert re.search("1 failed, 4 passed.* 1 error", output), output + errors
    assert not list((tmp_path / "temporary").glob("spreadbook-*"))
