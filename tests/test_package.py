"""What installing Spreadbook gives: one import name, the first release's aliases, and the build."""

import inspect
import subprocess
import sys
from importlib import import_module
from pkgutil import walk_packages

import pytest

import spreadbook
from spreadbook.exchange import engine
from spreadbook.exchange.engine.engine import COMPILED
from support.servers import PROJECT

OLD_NAMES = ["clients", "exchange", "protocol"]


def python(folder, *arguments):
    result = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("in_checkout", [False, True])
def test_the_first_releases_names_are_the_same_objects(tmp_path, in_checkout):
    folder = PROJECT if in_checkout else tmp_path
    program = """
from protocol.commands import NewOrder
import clients, protocol.reasons, spreadbook, spreadbook.protocol.commands
assert NewOrder is spreadbook.protocol.commands.NewOrder
assert clients.Trader is spreadbook.Trader
assert protocol.reasons.Refusal is spreadbook.Refusal
"""
    python(folder, "-c", program)
    for name in "exchange", "spreadbook":
        assert python(folder, "-m", name, "--version").startswith("spreadbook ")


@pytest.mark.skipif(not COMPILED, reason="an editable install ranks behind any folder")
def test_a_venues_folder_does_not_hide_an_alias(tmp_path):
    (tmp_path / "clients").mkdir()
    (tmp_path / "clients/credentials.toml").touch()
    python(tmp_path, "-c", "from clients import Trader")


@pytest.mark.parametrize("layout", ["package", "no __init__", "after site-packages"])
@pytest.mark.slow
def test_a_project_keeps_its_own_packages_of_those_names(tmp_path, layout):
    source = tmp_path / "src" if layout == "after site-packages" else tmp_path
    for name in OLD_NAMES:
        (source / name).mkdir(parents=True)
        (source / name / "mine.py").write_text(f"NAME = {name!r}")
        if layout != "no __init__":
            (source / name / "__init__.py").touch()
    (tmp_path / "test_mine.py").write_text(f"""
import sys
sys.path.append({str(source)!r})
import clients.mine, exchange.mine, protocol.mine
from spreadbook import BlockingTrader

def test_it(spreadbook):
    assert [clients.mine.NAME, exchange.mine.NAME, protocol.mine.NAME] == {OLD_NAMES}
    assert isinstance(spreadbook.trader("ann"), BlockingTrader)
""")
    assert "1 passed" in python(tmp_path, "-m", "pytest", "-q")


def test_the_library_imports_without_what_windows_lacks(tmp_path):
    hide = "import sys; sys.modules.update(uvloop=None, fcntl=None, resource=None)"
    python(tmp_path, "-c", f"{hide}; from spreadbook import BlockingTrader, Subscriber")


def test_the_whole_hot_path_is_built_one_way():
    found = walk_packages(engine.__path__, f"{engine.__name__}.")
    names = [each.name for each in found if not each.ispkg and not each.name.endswith(".saved")]
    others = "protocol.framing", "exchange.sequencing.venue", "exchange.sequencing.index"
    names += [f"spreadbook.{name}" for name in (*others, "exchange.marketdata.mold.packing")]
    assert "spreadbook.exchange.engine.state.book" in names
    assert [
        name for name in names if import_module(name).__file__.endswith(".py") == COMPILED
    ] == []


@pytest.mark.parametrize("name", spreadbook.__all__)
def test_every_public_call_has_a_docstring(name):
    public = getattr(spreadbook, name)
    calls = inspect.getmembers(public, lambda m: inspect.isroutine(m) or isinstance(m, property))
    assert [call for call, member in calls if call[0] != "_" and not member.__doc__] == []
    assert not public.__doc__.startswith(f"{name}("), "that is the one a dataclass makes up"
