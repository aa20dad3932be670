import asyncio
import subprocess

import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.console.player import Player
from spreadbook.clients.console.prompt import typed_lines
from support.servers import COMMAND, QUOTES, SPREAD, A, B, spreadbook

OPENING = f"class XYZ\nseries A {A}\nseries B {B}\n"


def console(venue, text):
    return spreadbook("console", venue.folder, stdin=text)


def test_a_piped_scenario_prints_what_it_would_on_a_fresh_engine(venue):
    scenario = OPENING + (
        "mm1 quote A 10@2.20 10@2.40, B 10@1.10 10@1.25\n"
        "ann buy 12 +A -B @ 1.30\nshow +A -B\nname +A -B\nann replace 15 @ 1.25\n"
        "bob sell 1 +A -B @ 1.25\nann cancel\nseries N XYZ300118C00030000\nshow N\n"
    )
    venue.start()
    live = console(venue, scenario)
    assert (live.returncode, live.stderr) == (0, "")
    assert live.stdout == spreadbook("run", "-", stdin=scenario).stdout
    assert "= trade A 10 @ 2.40 ann mm1\n" in live.stdout


async def test_fills_against_strangers_are_printed_as_they_come(venue):
    venue.start()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = await asyncio.create_subprocess_exec(COMMAND, "console", venue.folder, **pipes)
    process.stdin.write(f"{OPENING}ann buy 2 +A -B @ 1.30\nshow +A -B\n".encode())
    await process.stdout.readuntil(b"= book 2@1.30 |\n")
    async with venue.trader("mm1") as maker:
        await maker.quote(QUOTES)
    assert await process.stdout.readline() == b"= trade A 2 @ 2.40 ann ?\n"
    assert await process.stdout.readline() == b"= trade B 2 @ 1.10 ? ann\n"
    process.stdin.close()
    assert await process.wait() == 0


async def test_bad_lines_are_explained_and_the_rest_go_on(venue):
    venue.start()
    async with venue.trader("cat") as cat:
        earlier = await cat.buy(7, SPREAD, "1.00")
    lines = [
        *("ann bye 1 A @ 1", "zed buy 1 A @ 1", "ann buy 1 A @ 1.005", "ann buy 1 A @ 1"),
        *("ann buy 2 A @ 1", "ann cancel", "ann buy 3 A @ 1", f"cat.id{earlier.id} cancel"),
        *("help", "show A", "quit", "ann cancel"),
    ]
    result = console(venue, OPENING + "\n".join(lines))
    assert result.returncode == 2
    assert [line for line in result.stdout.splitlines() if line[:1] in "=#"] == [
        "= reject ann bad_tick",
        "# 1.005 is not a multiple of 0.01",
        "= cancel ann 1",
        "= cancel cat.id1 7",
        "= book 3@1.00 |",
    ]
    assert "a complex order, at a net price" in result.stdout
    misspelt, stranger, still_open = result.stderr.splitlines()
    assert "did you mean buy?" in misspelt
    assert "no password for 'zed'" in stranger
    assert "ann is still open" in still_open


async def test_the_prompt_completes_and_remembers(live):
    player = Player(Folder(live.folder), print)
    await player.look()

    async def typed(*keys):
        with create_pipe_input() as pipe, create_app_session(pipe, DummyOutput()):
            lines = typed_lines(player)
            line = asyncio.ensure_future(anext(lines))
            for each in keys:
                await asyncio.sleep(0.2)  # completions and history are found in the background
                pipe.send_text(each)
            return await line

    line = await typed("an\t", " se\t", f" 1 -2*{A[:-2].lower()}\t", " @ 1 gt\t", "\r")
    assert line == f"ann sell 1 -2*{A} @ 1 gtc"
    assert await typed("\x1b[A", "\r") == line


@pytest.mark.parametrize("command", ["console", "watch"])
def test_ordinary_mistakes_get_one_sentence(venue, tmp_path, command):
    def complaint(folder):
        result = spreadbook(command, folder, stdin="")
        assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
        return result.stderr

    assert "spreadbook init" in complaint(tmp_path / "nowhere")
    assert "check that `spreadbook serve` is running" in complaint(venue.folder)
    venue.start()
    credentials = venue.folder / "credentials.toml"
    credentials.write_text(credentials.read_text().replace(venue.password("viewer"), "wrong"))
    assert "check the name and password" in complaint(venue.folder)
