"""Runs the manual's other Python blocks, each against a sandbox in the folder `myvenue`.

A block may use the library's names, `pandas`, and those that `given` makes. One that cannot run
has `<!-- fragment: why -->` on the line before it, and is only compiled.
"""

import ast
import asyncio
import doctest
import re
import subprocess
import sys
from contextlib import AsyncExitStack
from pathlib import Path
from typing import NamedTuple

import pytest

import spreadbook
from spreadbook import BlockingTrader, Sandbox, Subscriber, Trader
from support.servers import PROJECT, SPREAD, A, B

# test_readme.py runs every block of these.
RUN_WHOLE = {"README.md", "tutorial.md", "sandbox.md", "broker.md"}
BLOCK = re.compile(r"(?ms)(<!-- fragment: [^\n]+ -->\s+)?^ *```py\w*\n(.*?)^ *```")
DEFAULT_ADDRESS = "127.0.0.1:7400"


class Block(NamedTuple):
    place: str
    code: str
    is_fragment: bool


def blocks():
    for page in sorted([*PROJECT.glob("*.md"), *PROJECT.glob("docs/*.md")]):
        if page.name not in RUN_WHOLE:
            for number, (mark, code) in enumerate(BLOCK.findall(page.read_text()), 1):
                yield Block(f"{page.name}-{number}", code, bool(mark))


def compiled(code, place):
    """A loop over a stream would never end, so each stops after one turn."""
    tree = ast.parse(code, place)
    for node in ast.walk(tree):
        if isinstance(node, ast.AsyncFor):
            node.body.append(ast.Break())
    return compile(ast.fix_missing_locations(tree), place, "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)


def python(*arguments):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture
def box(tmp_path, monkeypatch):
    """The spread is offered at 1.30, and cat has made the trades that clients.md tells of."""
    monkeypatch.chdir(tmp_path)
    with Sandbox(folder="myvenue") as box:
        xyz, cat = box.market(), box.trader("cat")
        xyz.set_quote(A, "1.90", "2.60")
        box.fill(cat.buy(2, A, "2.00"))
        box.fill(cat.buy(2, A, "2.20"))
        box.fill(cat.sell(1, A, "2.50"))
        xyz.set_quote(A, "2.20", "2.40")
        xyz.set_quote(B, "1.10", "1.20")
        yield box


async def given(box, clients):
    """What the pages' prose has already introduced when a block begins."""
    import pandas

    trader, maker, ops = [
        await clients.enter_async_context(Trader.from_folder(box.folder, user))
        for user in ("cat", "mm1", "ops")
    ]
    market = await clients.enter_async_context(Subscriber.from_folder(box.folder))
    return {name: getattr(spreadbook, name) for name in spreadbook.__all__} | {
        "pandas": pandas,
        "trader": trader,
        "ann": trader,
        "maker": maker,
        "ops": ops,
        "market": market,
        "last": market.sequence,
        "old": await trader.buy(1, A, "2.00"),
        "password": box.passwords["ann"],
        "ssl_context": None,
    }


async def keep_trading(box):
    """So that a block which waits for a trade or an auction gets one."""
    async with Trader.from_folder(box.folder, "bob") as bob:
        while True:
            await (await bob.buy(1, SPREAD, "1.30")).done()
            await (await bob.sell(1, SPREAD, "1.00")).done()


async def run_program(box, block):
    code = block.code.replace(DEFAULT_ADDRESS, box.address)
    addresses = set(re.findall(r"""["'/]([\w.-]+:\d{4,5})\b""", code))
    assert addresses <= {box.address}, "a block that connects elsewhere must be a fragment"
    Path("spy_2025.csv").write_text(f"quote_date,symbol,bid,ask\n2026-06-01,{A},2.00,2.10\n")
    if "myvenue-export" in code:
        python("-m", "spreadbook", "journal", "export", "myvenue")
    async with asyncio.timeout(30), AsyncExitStack() as clients, asyncio.TaskGroup() as tasks:
        names = await given(box, clients)
        trading = tasks.create_task(keep_trading(box))
        if awaitable := eval(compiled(code, block.place), names):
            await awaitable
        trading.cancel()
    for client in names.values():
        if isinstance(client, BlockingTrader):
            client.close()


def run_session(box, block):
    """What follows each `>>>` must be what it prints."""
    with BlockingTrader.from_folder(box.folder, "bob") as bob:
        names = {"trader": box.trader("cat"), "order": bob.buy(1, SPREAD, "1.00", auction=False)}
        session = doctest.DocTestParser().get_doctest(block.code, names, block.place, None, 0)
        assert doctest.DocTestRunner(verbose=False).run(session).failed == 0


@pytest.mark.slow
@pytest.mark.parametrize("block", list(blocks()), ids=lambda block: block.place)
def test_the_block_runs(block, request, tmp_path):
    if block.is_fragment:
        compiled(block.code, block.place)
    elif "def test_" in block.code:
        (tmp_path / "test_block.py").write_text(block.code)
        python("-m", "pytest", tmp_path)
    elif block.code.startswith(">>>"):
        run_session(request.getfixturevalue("box"), block)
    else:
        asyncio.run(run_program(request.getfixturevalue("box"), block))


def test_the_reference_has_every_public_name():
    listed = re.findall(r"(?m)^::: spreadbook\.(\w+)$", (PROJECT / "docs/reference.md").read_text())
    assert sorted(listed) == sorted(spreadbook.__all__)
