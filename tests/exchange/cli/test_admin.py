import asyncio
import json
import signal
from datetime import date, timedelta

import pytest

from spreadbook import Refusal
from spreadbook.exchange.cli.main import main
from support.servers import QUOTES, SPREAD, A, spreadbook


def admin(venue, *arguments):
    result = spreadbook("admin", venue.folder, *arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.slow
async def test_a_halt_and_a_block_outlast_a_crash_until_they_are_lifted(venue):
    venue.start()
    async with venue.trader("ann") as ann, venue.trader("bob") as bob, venue.subscriber() as market:
        await ann.buy(1, SPREAD, "1.00")
        doomed = await bob.buy(1, A, "1.00", tif="gtc")
        assert admin(venue, "halt", "xyz") == "XYZ is halted\n"
        admin(venue, "kill", "bob")
        assert (await doomed.done(), doomed.cause) == ([], "killed")
        venue.stop(signal.SIGKILL)
        venue.start()
        status = json.loads(admin(venue, "status", "--json"))
        assert [(c["halted"], c["series"], c["complex_levels"]) for c in status["classes"]] == [
            (True, 126, 1)
        ]
        assert "ann: 1 open orders\nbob: 0 open orders, blocked\n" in admin(venue, "status")
        with pytest.raises(Refusal, match="halted"):
            await ann.buy(1, A, "1.00")
        assert market.halted() == ["XYZ"]
        admin(venue, "resume", "XYZ")
        with pytest.raises(Refusal, match="blocked"):
            await bob.buy(1, A, "1.00")
        admin(venue, "restore", "bob")
        assert (await bob.buy(1, A, "1.00")).status == "open"


@pytest.mark.slow
async def test_it_lists_a_chain_cancels_snapshots_and_closes(venue, tmp_path):
    rows = [f"call,{strike},2027-01-15,1.00,1.05" for strike in range(1, 1502)]
    (tmp_path / "abc.csv").write_text("\n".join(["type,strike,expiry,bid,ask", *rows]))
    venue.start()
    listed = admin(venue, "list", tmp_path / "abc.csv", "--symbol", "ABC")
    assert listed == "added ABC\nlisted 1,501 series of ABC\n"
    async with venue.trader("ann") as ann, venue.trader("mm1") as maker:
        await maker.quote(QUOTES)
        with pytest.raises(Refusal, match="price_check"):
            await ann.buy(1, "+ABC270115C1 -ABC270115C2", "1.15")
        kept = await ann.buy(1, "ABC270115C1501", "1.00", tif="gtc")
        gone, day = await ann.buy(1, A, "1.00"), await ann.sell(1, A, "3.00")
        admin(venue, "cancel", "*", "--class", "XYZ", "--side", "buy")
        assert "took a snapshot" in admin(venue, "snapshot")
        assert len(list(venue.folder.glob("journal/*.snapshot"))) == 1
        closed = admin(venue, "close", "2026-07-17")
        assert closed == "closed 2026-07-17\nXYZ: 84 series expired, and 42 remain\n"
        await ann.sync()
        assert [order.cause for order in (kept, gone, day)] == ["", "operator", "close"]
    venue.stop()
    venue.start()
    assert "ABC: trading, 1,501 series with 1 price levels" in admin(venue, "status")
    assert spreadbook("journal", "verify", venue.folder).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("status --user ann", "operator role"),
        ("kill ann --user ann", "operator role"),
        ("halt XYZ --user mm1", "operator role"),
        ("halt ABC", "no class 'ABC'"),
        ("kill zed", "no participant 'zed'"),
        ("close tomorrow", "not a date"),
        ("close --date 2026-06-01", "--date goes with `admin list`"),
        ("close 2962-07-17", "cannot be undone"),
        ("halt", "needs a class"),
    ],
)
def test_a_refusal_is_one_sentence(venue, arguments, cause):
    venue.start()
    result = spreadbook("admin", venue.folder, *arguments.split())
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (1, "", 1)
    assert cause in result.stderr


async def in_thread(venue, *arguments):
    return await asyncio.to_thread(main, ["admin", str(venue.folder), *map(str, arguments)])


def chain_file(folder, *days_from_today):
    rows = [f"call,30,{date.today() + timedelta(days)},1.00,1.05" for days in days_from_today]
    (folder / "abc.csv").write_text("\n".join(["type,strike,expiry,bid,ask", *rows]))
    return folder / "abc.csv"


@pytest.mark.parametrize(
    ("days", "status"), [((0,), 0), ((-7, 30), 0), ((-8, 30), 1), ((-2, -1), 1)]
)
async def test_a_close_with_no_day_does_not_delist_a_past_chain(venue, capsys, days, status):
    text = venue.config_file.read_text()
    venue.config_file.write_text(text[: text.index("[classes.XYZ]")])
    async with venue.in_process() as server:
        assert await in_thread(venue, "list", chain_file(venue.folder, *days), "--symbol=ABC") == 0
        assert await in_thread(venue, "close") == status
        assert ("name the day" in capsys.readouterr().err) == bool(status)
        assert bool(server.sequencer.venue.engine.core.listings.closed_through) != bool(status)
        assert await in_thread(venue, "close", date.today()) == 0


async def test_expired_rows_are_passed_over_with_a_note(live, capsys):
    assert await in_thread(live, "close", date.today()) == 0
    assert await in_thread(live, "list", chain_file(live.folder, -1, 0), "--symbol=ABC") == 1
    assert "every series has expired" in capsys.readouterr().err
    assert await in_thread(live, "list", chain_file(live.folder, -1, 0, 1), "--symbol=ABC") == 0
    said = capsys.readouterr()
    assert said.out.endswith("added ABC\nlisted 1 series of ABC\n")
    assert "passed over 2 expired series" in said.err
