"""The command line under today's rules. Prices follow from docs/rules.md and the quotes here."""

import asyncio
import csv
import json
import re

import pytest

from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.console.player import Player
from spreadbook.clients.watch.jsonfeed import JsonFeed
from spreadbook.clients.watch.terminal import Screen
from spreadbook.exchange.cli.main import main
from spreadbook.exchange.config.reading import load_config
from spreadbook.protocol.notation import parse_instrument
from spreadbook.protocol.settings import RULE_SETS
from support.servers import QUOTES, SPREAD, A, B, C, spreadbook, until

BUY_WRITE = f"+100*XYZ -{A}"


@pytest.fixture
async def modern(venue):
    venue.modernize(auction_time="1h")
    async with venue.in_process():
        async with venue.trader("mm1") as maker:
            await maker.quote(QUOTES)
        yield venue


@pytest.fixture
def command(capsys):
    async def command(*words, status=0):
        capsys.readouterr()
        assert await asyncio.to_thread(main, list(map(str, words))) == status
        return capsys.readouterr().err if status else capsys.readouterr().out

    return command


@pytest.mark.parametrize("rules", RULE_SETS)
def test_init_writes_a_rule_set_with_its_own_defaults_in_comments(tmp_path, rules):
    (tmp_path / "abc.csv").write_text("type,strike,expiry,bid,ask\ncall,30,2027-01-15,1.00,1.05")
    chain = ["--chain", str(tmp_path / "abc.csv"), "--symbol", "ABC"]
    assert main(["init", str(tmp_path), "--rules", rules, *chain]) == 0
    assert load_config(tmp_path).classes["ABC"].in_force() == RULE_SETS[rules]
    text = (tmp_path / "spreadbook.toml").read_text()
    for key in "leg-prices", "auction-time", "legging-orders", "ignore-tags", "senders":
        assert f"\n# {key} = " in text
        text = text.replace(f"\n# {key} = ", f"\n{key} = ")
    (tmp_path / "spreadbook.toml").write_text(text)
    assert load_config(tmp_path).classes["ABC"].in_force() == RULE_SETS[rules]


async def test_admin_queues_and_opens_and_names_the_phase(modern, command):
    admin = "admin", modern.folder
    assert await command(*admin, "queue", "xyz") == "XYZ is queuing\n"
    async with modern.trader("ann") as ann:
        order = await ann.buy(4, A, "2.40")
        assert await command(*admin, "halt", "XYZ") == "XYZ is halted and queuing\n"
        assert "halted" in await command(*admin, "open", "XYZ", status=1)
        assert await command(*admin, "resume", "XYZ") == "XYZ is queuing\n"
        assert "XYZ: queuing, 126 series" in await command(*admin, "status")
        assert "one word" in await command(*admin, "open", "XYZ", "ABC", status=1)
        assert not order.fills
        assert await command(*admin, "open", "XYZ") == "XYZ is trading\n"
        assert [fill.quantity for fill in await order.done()] == [4]


async def test_admin_states_away_prices_and_names_a_bad_one(modern, command):
    away = "admin", modern.folder, "away"
    await command("user", "add", modern.folder, "prices", "--roles", "data")
    told = await command(*away, A, "2.25", "-", "xyz", "24.98", "25.02", "--user", "prices")
    assert told == "set 2 of 2 away markets\n"
    assert "bad_tick" in await command(*away, B, "1.105", "-,", C, "-", "0.60", status=1)
    assert "data role" in await command(*away, A, "1", "2", "--user", "ann", status=1)
    assert "write it like" in await command(*away, A, "1", status=1)
    async with modern.subscriber() as market:
        shown = [str(market.away(symbol)) for symbol in (A, B, C, "XYZ")]
    assert shown == ["2.25 | -", "- | -", "- | 0.60", "24.98 | 25.02"]


async def test_the_console_plays_every_new_word_and_the_journal_tells_it(modern, command):
    said = []
    player = Player(Folder(modern.folder), said.append)
    await player.look()
    script = f"""\
        series A {A}
        series B {B}
        away XYZ 24.98 25.02, B 1.105 -
        = reject away bad_tick
        ann buy 5 +A -B @ 1.20
        = auction ann
        why ann
        = why ann auction -
        mm2 respond ann - 5@1.15
        ann cancel
        = cancel ann 5
        ann buy 5 +A -B @ 1.20 no-auction
        show A
        = book 5@2.30 10@2.20 | 10@2.40
        why ann.id2
        = why ann.id2 price 1.30
        cat buy 1 +100*XYZ -A @ 22.82 no-auction
        bob sell 1 +100*XYZ -A @ 22.82 no-auction
        = trade XYZ 100 @ 25.02 cat bob
        = trade A 1 @ 2.20 bob cat
        queue XYZ
        bob.2 buy 3 A @ 2.40 iso
        opening A
        = opening 3@2.40
        open XYZ
        = trade A 3 @ 2.40 bob.2 ?"""
    lines = [line.strip() for line in script.splitlines()]
    for line in lines:
        await player.perform(line)
    await player.close()
    assert [line for line in said if line[0] == "="] == [line for line in lines if line[0] == "="]

    shown = await command("journal", "show", modern.folder)
    trail = {entry["type"]: entry for entry in map(json.loads, shown.splitlines())}
    assert trail["SetAway"]["entries"][0] == {"symbol": "XYZ", "bid": "24.98", "offer": "25.02"}
    assert (trail["Explained"]["limit"], trail["NewOrder"]["iso"]) == ("1.30", True)
    assert {"QueueClass", "OpenClass", "AskWhy", "Respond"} <= trail.keys()
    trades = csv.DictReader((await command("journal", "trades", modern.folder)).splitlines())
    assert ("XYZ", "100", "25.02") in [(t["symbol"], t["quantity"], t["price"]) for t in trades]


async def test_the_console_announces_a_strangers_auction_for_a_maker_to_answer(modern):
    said = []
    player = Player(Folder(modern.folder), said.append)
    await player.look()
    relaying = asyncio.create_task(player.relay_reports())
    async with modern.trader("ann") as ann, modern.trader("bob") as bob:
        await ann.buy(5, SPREAD, "1.20")
        await until(lambda: said)
        ref = said[0].removeprefix("= auction ")
        assert said[1] == f"# auction {ref}: buy 5 {SPREAD} @ 1.20"
        await player.perform(f"mm2 respond {ref} - 5@1.15")
        await bob.buy(1, SPREAD, "1.20", auction=False)  # which ends it early
        await until(lambda: len(said) == 4)
    relaying.cancel()
    await player.close()
    assert [line.split()[1:4] for line in said[2:]] == [["trade", A, "5"], ["trade", B, "5"]]


async def trade_a_buy_write_in_an_auction(trader):
    await trader.buy(1, BUY_WRITE, "22.82")
    await trader.sell(1, BUY_WRITE, "22.82", auction=False)
    await trader.buy(1, BUY_WRITE, "22.82", tif="ioc")  # which ends the auction early


async def test_json_keeps_the_new_events_of_one_strategy_however_it_is_written(modern):
    market = modern.subscriber()
    events, entries = market.events(), JsonFeed(parse_instrument(f"+{A} -100*XYZ"))
    async with market, modern.trader("ops") as ops, modern.trader("cat") as cat:
        await ops.set_away({"XYZ": ("24.98", "25.02"), C: ("0.50", None)})
        await cat.buy(1, SPREAD, "1.20")
        await trade_a_buy_write_in_an_auction(cat)
        await cat.sync()
        await market.sync()
    kept = [entry async for event in events if (entry := entries.entry(event))]

    def told(kind, *fields):
        return [[each[field] for field in fields] for each in kept if each["type"] == kind]

    assert told("AwayChanged", "symbol", "bid") == [["XYZ", "24.98"]]
    assert told("AuctionStarted", "legs", "price") == [[BUY_WRITE, "22.82"]]
    assert told("AuctionEnded", "legs") == [[BUY_WRITE]]
    assert told("StockTraded", "symbol", "shares", "price") == [["XYZ", 100, "25.02"]]


def test_sold_shares_are_not_taken_for_a_flag(venue, capsys):
    assert main(["watch", str(venue.folder), "-100*XYZ", f"+{A}"]) == 1
    assert "`spreadbook serve` is running" in capsys.readouterr().err


async def last_view(market, capsys, focus, acting):
    showing = asyncio.create_task(Screen(market, "", focus).show())
    await acting
    await market.sync()
    await market.sync()  # a round trip in which the screen takes up what the first brought
    capsys.readouterr()
    showing.cancel()
    await asyncio.wait([showing])
    return " ".join(capsys.readouterr().out.split())


async def test_the_terminal_shows_what_todays_rules_add(modern, capsys):
    async def trade():
        await ops.set_away({"XYZ": ("24.98", "25.02"), A: ("2.15", None)})
        await cat.buy(5, SPREAD, "1.20", auction=False)
        await trade_a_buy_write_in_an_auction(cat)
        await cat.buy(7, BUY_WRITE, "22.70")

    async def queue():
        await asyncio.to_thread(main, ["admin", str(modern.folder), "queue", "XYZ"])
        await cat.buy(3, A, "2.40")

    async with (
        modern.subscriber() as market,
        modern.trader("ops") as ops,
        modern.trader("cat") as cat,
    ):
        view = await last_view(market, capsys, "", trade())
        assert re.search(r"running \d+ buy 7@22.70 .* ended \d+ buy 1@22.82", view)
        assert "30C 10@2.20 10@2.40 5@2.30 | - 2.15 | -" in view
        assert re.search(r"XYZ shares 24.98 \| 25.02 .* XYZ shares an order \S+ 100 25.02", view)
        assert "leg market 22.58 22.82" in await last_view(market, capsys, BUY_WRITE, cat.sync())
        view = await last_view(market, capsys, A, queue())
        assert re.search(r"XYZ is queuing .* opening .* 2.15 \| - 3@2.40", view)


@pytest.mark.slow
def test_load_loses_nothing(venue):
    venue.set("rules", "modern")
    venue.start()
    result = json.loads(spreadbook("load", venue.folder, "--seconds", 1, "--json").stdout)
    assert (result["lost"], result["duplicated"]) == (0, 0)
    assert result["answered"] > 10 * result["rejected"]
    assert result["contracts_bought"] > 0
    assert spreadbook("journal", "verify", venue.folder).returncode == 0
