"""Logons, restarts and resends, against the whole server."""

import asyncio
import json
import ssl
import time

import pytest
import trustme

from spreadbook import ConnectionFailed
from support.fix import FixClient, timestamp
from support.servers import A, spreadbook, until

BUY = f"55={A}|60=NOW|40=2|54=1|38=5|44=2.30"


async def test_a_stranger_is_refused_and_uses_up_no_number(live):
    for user in "ann", "nobody":
        stranger = FixClient(live, user)
        await stranger.log_on(password="wrong")
        assert "Password (554)" in (await stranger.expect("5"))[58]
        assert await stranger.read() is None
    ann = FixClient(live, "ann")
    await ann.log_on()
    assert (await ann.expect("A"))[34] == "1"
    twin = FixClient(live, "ann")
    await twin.log_on("|141=Y")
    assert await twin.read() is None
    assert await ann.unread() == []


async def test_a_participant_has_one_seat_and_leaving_it_is_a_disconnect(venue):
    venue.grant("ann", 'cancel-on-disconnect = "all"')
    async with venue.in_process(), venue.subscriber() as market:
        async with venue.trader("ann") as binary, FixClient(venue, "ann") as ann:
            with pytest.raises(ConnectionFailed, match="logged in again"):
                await binary.sync()
            await ann.ask("D", f"11=a|{BUY}")
            await until(lambda: market.leg_market(A).bid)
        await until(lambda: not market.leg_market(A).bid)
        async with ann, venue.trader("ann"):
            assert "logged in again" in (await ann.expect("5"))[58]


@pytest.mark.parametrize("stop", ["kill", "stop"])
async def test_after_a_restart_every_fill_comes_once_and_no_order_trades_twice(venue, stop):
    venue.start()
    ann = FixClient(venue, "ann")
    async with ann, venue.trader("bob") as bob:
        await ann.ask("D", f"11=a|{BUY}")
        await bob.sell(1, A, "2.30")
        seen = await ann.expect("8")
        ann.writer.close()
        await bob.sell(2, A, "2.30")
        await asyncio.to_thread(getattr(venue, stop))
        await asyncio.to_thread(venue.start)
        await bob.sell(1, A, "2.30")
    again = f"43=Y|122={timestamp()}"
    async with ann:
        ann.send("D", f"11=a|{BUY}", number=2, header=again)
        ann.send("2", f"7={int(seen[34]) + 1}|16=0")
        resent = await ann.unread()
        fills = [each.of(43, 32, 14, 151) for each in resent if each[35] == "8"]
        assert fills == ["Y 2 3 2", "Y 1 4 1"]
        assert resent[-1].of(35, 123) == "4 Y"
        (status,) = await ann.ask("D", f"11=a|{BUY}", header="97=Y")
        assert status.of(150, 14, 151) == "I 4 1"
    assert spreadbook("journal", "verify", venue.folder).returncode == 0
    shown = spreadbook("journal", "show", venue.folder, "--order", "ann:1").stdout
    trail = [json.loads(line) for line in shown.splitlines()]
    assert "|11=a|" in trail[0]["fix"]
    assert [each["type"] for each in trail].count("Sent") == 4
    assert venue.password("ann") not in spreadbook("journal", "show", venue.folder).stdout


async def test_numbers_go_on_until_a_reset_and_a_resend_never_reaches_behind_one(live):
    ann = FixClient(live, "ann")
    async with ann:
        await ann.ask("D", f"11=old|{BUY}")
        ann.send("5")
        await ann.expect("5")
    ann.number = 0
    await ann.log_on()
    assert "too low, expecting 5" in (await ann.expect("5"))[58]
    assert await ann.read() is None
    ann.number = 0
    await ann.log_on("|141=Y")
    assert (await ann.expect("A")).of(34, 141) == "1 Y"
    await ann.ask("D", f"11=new|{BUY}")
    assert [each.of(34, 35, 11) for each in await ann.ask("2", "7=1|16=0")] == [
        *("1 4 -", "2 8 new", "3 4 -")
    ]


async def test_a_long_resend_comes_whole_and_before_what_follows_it(live):
    async with FixClient(live, "ann") as ann:
        for name in range(600):
            ann.send("D", f"11={name}|{BUY}")
        ann.send("2", "7=2|16=0")
        ann.send("D", f"11=after|{BUY}")
        names = [each[11] for each in await ann.unread()]
    assert names == [*map(str, range(600))] * 2 + ["after"]


async def test_it_beats_tests_a_silent_peer_and_logs_out_when_it_stops(venue):
    async with venue.in_process():
        ann, bob = FixClient(venue, "ann"), FixClient(venue, "bob")
        await ann.log_on(interval=1)
        await bob.log_on()
        kinds = []
        while message := await ann.read():
            kinds.append(message[35])
        assert kinds in (["A", "0", "1"], ["A", "1"])
    await bob.expect("A")
    assert (await bob.expect("5"))[58] == "the exchange is stopping"


async def test_it_shares_the_tls_setting_and_can_be_switched_off(venue):
    authority, trust = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    authority.configure_trust(trust)
    pem = authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem
    pem.write_to_path(venue.folder / "server.pem")
    venue.edit("# [tls]", '[tls]\ncertificate = "server.pem"\nkey = "server.pem"')
    ann = FixClient(venue, "ann")
    async with venue.in_process():
        await ann.log_on(ssl=trust)
        await ann.expect("A")
        ann.writer.close()
    venue.set("enabled", False)
    async with venue.in_process():
        with pytest.raises(ConnectionRefusedError):
            await ann.log_on()


@pytest.mark.parametrize("lost", [0, 1], ids=["1 arrives", "2 arrives"])
@pytest.mark.parametrize("how", ["a close", "midnight"])
async def test_a_new_day_may_begin_again_from_one_without_saying_so(venue, how, lost):
    midnight = time.time_ns() // (86_400 * 10**9) * 86_400 * 10**9
    now = midnight - 10**9
    async with venue.in_process(lambda: now):
        async with FixClient(venue, "ann", clock=lambda: now / 1e9) as ann:
            ann.send("5")
            await ann.expect("5")
            assert await ann.read() is None
        if how == "midnight":
            now += 10**9
        else:
            await asyncio.to_thread(spreadbook, "admin", venue.folder, "close", "2026-01-05")
        ann.number = lost
        await ann.log_on()
        assert (await ann.expect("A"))[34] == "1"
        if lost:
            assert (await ann.expect("2"))[7] == "1"
