"""Runs the code of the README, the tutorial and the sandbox's guide, as a reader would."""

import re
import subprocess
import sys

import pytest

from support.servers import PROJECT


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (PROJECT / page).read_text())


def python(folder, *arguments):
    result = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, timeout=100
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def save_tutorial(folder):
    """Each block's first line names its file."""
    for block in blocks("docs/tutorial.md", "python"):
        with (folder / re.match(r"# (\w+\.py)", block)[1]).open("a") as file:
            file.write(block)


def test_the_readmes_ten_line_test_passes(tmp_path):
    (program,) = blocks("README.md", "python")
    assert len(program.splitlines()) <= 10
    (tmp_path / "test_spread.py").write_text(program)
    assert "1 passed" in python(tmp_path, "-m", "pytest", "test_spread.py")


@pytest.mark.slow
def test_the_tutorials_first_program_prints_what_the_page_shows(tmp_path):
    save_tutorial(tmp_path)
    assert [python(tmp_path, "look.py")] == blocks("docs/tutorial.md", "text")


def test_the_tutorials_tests_pass(tmp_path):
    save_tutorial(tmp_path)
    assert "6 passed" in python(tmp_path, "-m", "pytest")


@pytest.mark.slow
def test_the_guides_examples_run(tmp_path):
    # A call and a put of one price put the forward at their strike, and then 1.00 above it.
    (tmp_path / "june.csv").write_text(
        "quote_date,symbol,bid,ask\n"
        "2026-06-01,XYZ260717C00030000,2.00,2.10\n"
        "2026-06-01,XYZ260717P00030000,2.00,2.10\n"
        "2026-06-02,XYZ260717C00030000,2.50,2.60\n"
        "2026-06-02,XYZ260717P00030000,1.50,1.60\n"
    )
    program = [
        "import asyncio\nfrom spreadbook import Trader",
        *blocks("docs/sandbox.md", "python"),
        "with Sandbox() as box: print(asyncio.run(buy_a_call(box)))",
    ]
    first, second, fill = python(tmp_path, "-c", "\n".join(program)).splitlines()
    assert (first.split()[::2], second.split()[::2]) == (
        ["2026-06-01", "30.00"],
        ["2026-06-02", "31.00"],
    )
    assert fill.startswith("bought 1")


@pytest.mark.slow
def test_the_brokers_example_runs(tmp_path):
    (program,) = blocks("docs/broker.md", "python")
    assert program.count("Client(") == program.count("url_override=url") == 2
    python(tmp_path, "-c", program)
