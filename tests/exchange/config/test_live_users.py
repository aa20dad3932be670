"""Participants change while the server runs, and a failed or half-made edit changes nothing."""

import asyncio
import errno
import os

import pytest

from spreadbook import LoginRefused, Trader
from spreadbook.exchange.cli.main import main
from spreadbook.exchange.sequencing.venue import Venue
from support.fix import FixClient
from support.journals import records
from support.servers import A, until


async def user(venue, action, *arguments):
    return await asyncio.to_thread(main, ["user", action, str(venue.folder), *arguments])


def orders_of(venue, name):
    return len(venue.server.sequencer.venue.engine.core.accounts[name].orders)


async def test_add_reset_and_remove_need_no_restart(venue, capsys):
    async with venue.in_process():
        assert await user(venue, "add", "dan") == 0
        async with venue.trader("dan") as dan:
            await dan.buy(1, A, "1.00", tif="gtc")
        old = venue.password("dan")
        assert await user(venue, "reset", "dan") == 0
        with pytest.raises(LoginRefused):
            await Trader(f"127.0.0.1:{venue.port}", "dan", old).__aenter__()
        async with venue.trader("dan") as dan:
            assert await user(venue, "remove", "dan") == 0
            assert orders_of(venue, "dan") == 0
            with pytest.raises(LoginRefused):
                await dan.sync()
    capsys.readouterr()
    assert await user(venue, "list") == 0
    listed = capsys.readouterr().out
    assert listed.startswith("ann     trader, customer\n")
    assert "dan" not in listed + (venue.folder / "credentials.toml").read_text()
    stored, replayed = await records(venue.folder), Venue()
    assert [replayed.replay(record) for record in stored] == stored


async def test_a_participant_deleted_by_hand_loses_its_fix_session_and_orders(live):
    async with FixClient(live, "cat") as fix:
        await fix.ask("D", f"11=a|55={A}|54=1|38=5|40=2|44=1.00|59=1|60=NOW")
        assert orders_of(live, "cat") == 1
        live.edit("[participants.cat]", "[participants.cy]")
        await until(lambda: orders_of(live, "cat") == 0)
        while await fix.read():
            pass


@pytest.mark.parametrize(
    "end", ["", "[participants.cat]", 'roles = ["trader"]', "[participants.dan]"]
)
async def test_a_config_that_is_cut_short_changes_nothing(live, end):
    assert await user(live, "add", "dan") == 0
    async with live.trader("dan") as dan:
        await dan.buy(1, A, "1.00")
        address, password = f"127.0.0.1:{live.port}", live.password("bob")
        text, commands = live.config_file.read_text(), live.server.sequencer.venue.commands
        live.config_file.write_text(text[: text.index(end)])
        async with Trader(address, "bob", password):
            assert live.server.sequencer.venue.commands == commands
        assert (await dan.buy(1, A, "1.00")).open == orders_of(live, "dan") - 1


async def test_a_removal_leaves_the_rest_of_the_file_as_it_was_typed(venue):
    venue.edit("\n[participants.mm1]", "\n# Our makers.\n[participants.mm1]")
    before = venue.config_file.read_text()
    assert await user(venue, "remove", "cat") == 0
    table = before[before.index("[participants.cat]") : before.index("\n# Our makers.")]
    assert venue.config_file.read_text() == before.replace(table, "# Removed: [participants.cat]\n")


@pytest.mark.parametrize("files_that_fit", [0, 1])
@pytest.mark.parametrize("change", ["add dan", "reset ann", "remove cat"])
async def test_a_full_disk_loses_nothing(venue, monkeypatch, capsys, change, files_that_fit):
    before = {path: path.read_bytes() for path in venue.folder.iterdir()}
    room = iter(range(files_that_fit))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    assert await user(venue, *change.split()) == 1
    assert "No space left on device); nothing was changed" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in venue.folder.iterdir()} == before
