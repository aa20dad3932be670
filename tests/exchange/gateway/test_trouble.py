"""What a sandbox asks of a server: forced rejects, delays, disconnects, and a virtual clock."""

import asyncio
import time
from datetime import UTC, datetime

import pytest

from spreadbook import Refusal
from spreadbook.exchange.sequencing.image import dump_venue, load_venue
from spreadbook.protocol.commands import Adjust, RejectNext
from spreadbook.protocol.reports import Adjustment
from spreadbook.protocol.settings import SECOND
from support.fix import FixClient, timestamp
from support.raw import Raw, frame, login, message
from support.servers import QUOTES, A, until

BUY = f"55={A}|60=NOW|40=2|54=1|38=5|44=2.30"
SHARES = Adjustment("stock", (("XYZ", 100, 290_000),))


def order(number):
    return message(1, number, number, A, "buy", 1, 20_000)


def open_orders(venue, user="ann"):
    return list(venue.server.sequencer.venue.engine.account(user).orders)


async def reason_for(call):
    with pytest.raises(Refusal) as refused:
        await call
    return refused.value.reason


async def test_not_even_an_operator_may_send_the_commands(live):
    ops = await Raw.logged_in(live, "ops")
    ops.send(message(36, 1, "ann", ["stock", [["XYZ", 1, 1]], ""]), message(37, 2, "ann", "no"))
    assert [(await ops.report())[3] for _ in range(2)] == ["not_permitted"] * 2
    ops.close()


async def test_a_command_that_cannot_be_done_says_why_and_changes_nothing(live):
    venue = load_venue(dump_venue(live.server.sequencer.venue))
    for command, reason in (
        (RejectNext(0, "nobody", "no"), "unknown_participant"),
        (RejectNext(0, "exchange", "no"), "unknown_participant"),
        (RejectNext(0, "ann", ""), "unsupported"),
        (RejectNext(0, "ann", "a\x01b"), "unsupported"),
        (RejectNext(0, "ann", "x" * 201), "unsupported"),
        (Adjust(0, "nobody", SHARES), "unknown_participant"),
        (Adjust(0, "ann", Adjustment("gift", ())), "unsupported"),
        (Adjust(0, "ann", Adjustment("stock", (("not one", 1, 1),))), "unknown_series"),
        (Adjust(0, "ann", Adjustment("stock", (("XYZ", 1, -1),))), "bad_price"),
        (Adjust(0, "ann", Adjustment("stock", SHARES.changes * 501)), "too_many_entries"),
    ):
        told = venue.apply_own(command, 0).reports
        assert {name: [x.reason for x in told[name]] for name in told} == {"exchange": [reason]}
    assert venue.engine.account("ann").forced_rejects == []


async def test_forced_rejects_queue_up_and_outlive_a_restart(venue):
    reasons = ["margin", "halted", "no, thanks", "collar", "größe"]
    async with venue.in_process() as server, venue.trader("mm1") as maker:
        resting = await maker.buy(1, A, "1.00", tif="gtc")
        for reason in reasons:
            server.sequencer.submit_own(RejectNext(0, "mm1", reason))
        assert (await resting.why()).reason == "price"
        await maker.sync()
    # A clean stop leaves a snapshot, which is all that the next start reads.
    async with venue.in_process(), venue.trader("mm1") as maker, venue.trader("bob") as bob:
        await bob.buy(1, A, "0.50")
        assert [
            await reason_for(maker.buy(1, A, "1.00")),
            await reason_for(maker.cancel(resting.id)),
            await reason_for(maker.replace(resting.id, 9, "1.05")),
            await reason_for(maker.cross("buy", 1, A, "1.10")),
            await reason_for(maker.quote(QUOTES)),
        ] == reasons
        assert open_orders(venue, "mm1") == [resting.id]
        assert await maker.cancel(resting.id) == 1


async def test_fix_tells_of_forced_rejects_and_not_of_adjustments(live):
    submit = live.server.sequencer.submit_own
    quote = f"117=q|296=1|302=s|311=XYZ|304=1|295=1|299=e|55={A}|132=2.20|134=10"
    async with FixClient(live, "mm1") as maker:
        submit(Adjust(0, "mm1", SHARES))
        assert [each[150] for each in await maker.ask("D", f"11=a|{BUY}")] == ["0"]
        for reason, kind, body, tags, expected in (
            ("halted", "D", f"11=b|{BUY}", (35, 150, 103), "8 8 2"),
            ("no margin", "D", f"11=c|{BUY}", (35, 150, 103), "8 8 99"),
            ("too_late", "F", "11=d|41=a|60=NOW", (35, 39, 102), "9 0 0"),
            ("no margin", "G", f"11=e|41=a|{BUY}", (35, 39, 102), "9 0 99"),
            ("no margin", "i", quote, (35, 297, 300), "b 5 99"),
        ):
            submit(RejectNext(0, "mm1", reason))
            (answer,) = await maker.ask(kind, body)
            assert (answer.of(*tags), answer[58].partition(":")[0]) == (expected, reason)
        assert [each[150] for each in await maker.ask("F", "11=f|41=a|60=NOW")] == ["4"]


async def test_delayed_input_keeps_its_order_when_the_delay_is_removed(live):
    delays, ann = live.server.gateway.delays, await Raw.logged_in(live, "ann")
    async with live.trader("bob") as bob:
        delays["ann"], sent_at = 0.2, time.time_ns()
        ann.send(order(1))
        await bob.sync()  # by now the server has read the order
        del delays["ann"]
        ann.send(order(2))
        first, second = await ann.report(), await ann.report()
    assert (first[2], second[2]) == (1, 2)
    assert first[1] - sent_at >= 0.199 * SECOND
    ann.close()


async def test_what_comes_with_the_login_is_delayed_too(live):
    live.server.gateway.delays["ann"] = 0.2
    ann, sent_at = await Raw.connect(live.port), time.time_ns()
    ann.send(login("ann", live.password("ann")), order(1))
    assert [(await ann.packet())[0] for _ in range(2)] == [b"A", b"U"]
    assert (await ann.report())[1] - sent_at >= 0.199 * SECOND
    ann.close()


@pytest.mark.parametrize("last_words", [b"", frame(b"O")], ids=["close", "logout"])
async def test_what_was_sent_before_closing_takes_effect_ahead_of_a_new_login(live, last_words):
    ann = await Raw.logged_in(live, "ann")
    live.server.gateway.delays["ann"] = 0.1
    ann.send(*map(order, range(1, 1001)), last_words)  # more than one turn's worth
    ann.close()
    again = await Raw.logged_in(live, "ann")
    assert (again.welcome[1], len(open_orders(live))) == (1000, 1000)
    again.close()


async def test_a_fix_order_outlasts_its_connection_and_the_next_logon_waits(live):
    async with FixClient(live, "ann") as ann:
        live.server.gateway.delays["ann"] = 0.1
        ann.send("D", f"11=a|{BUY}")
    await ann.log_on()
    await ann.expect("A")
    assert open_orders(live) == [1]
    ann.writer.close()


@pytest.mark.slow
async def test_a_delay_costs_a_fix_session_neither_its_heartbeats_nor_its_sending_time(live):
    # Silence would end it after 2.4 seconds, and its clock is within 2 of the limit of 120.
    ann = FixClient(live, "ann", clock=lambda: time.time() - 118)
    await ann.log_on(interval=1)
    await ann.expect("A")
    live.server.gateway.delays["ann"] = 3
    ann.send("D", f"11=a|{BUY}")
    while (answer := await ann.read())[35] == "0":
        ann.send("0")
    assert answer.of(35, 150) == "8 0"
    ann.writer.close()


async def test_a_disconnect_is_a_network_fault(venue):
    venue.grant("ann", 'cancel-on-disconnect = "all"')
    async with venue.in_process() as server, venue.trader("ann") as ann:
        feed, bob = await Raw.logged_in(venue, "ann", feed=True), await Raw.logged_in(venue, "bob")
        resting = await ann.buy(1, A, "1.00")
        server.gateway.disconnect("ann")
        assert open_orders(venue) == []
        await until(lambda: resting.cause == "disconnect")  # it has reconnected by itself
        with pytest.raises((asyncio.IncompleteReadError, ConnectionError)):
            await feed.packet()
        bob.send(order(1))
        assert (await bob.report())[0] == 40
        feed.close()
        bob.close()


@pytest.mark.parametrize("year", [2009, 2040])
async def test_fix_keeps_the_wall_clock_beside_one_that_stands_still(venue, year):
    still = int(datetime(year, 3, 2, 15, tzinfo=UTC).timestamp())
    days = [0]

    def wall():
        return time.time() + days[0] * 86_400

    async with venue.in_process(lambda: still * SECOND, wall_clock=lambda: int(wall() * SECOND)):
        began = timestamp(wall())
        ann = FixClient(venue, "ann", clock=wall)
        await ann.log_on("|141=Y")
        await ann.expect("A")
        (accepted,) = await ann.ask("D", f"11=a|{BUY}")
        assert accepted[60].startswith(timestamp(still))
        (resent,) = await ann.ask("2", "7=2|16=2")
        assert resent.of(11, 43, 60) == f"a Y {accepted[60]}"
        assert began <= accepted[52] <= resent[52] <= timestamp(wall() + 1)
        assert began <= resent[122] <= resent[52]
        assert b"spreadbook_open_orders 1.0" in venue.server.monitor.metrics()

        # Going back to 1 without saying so is allowed only once the wall clock has a new day.
        for days[0], answer in (0, "5"), (1, "A"):
            venue.server.gateway.disconnect("ann")
            ann.writer.close()
            ann = FixClient(venue, "ann", clock=wall)
            await ann.log_on()
            await ann.expect(answer)
        ann.writer.close()
