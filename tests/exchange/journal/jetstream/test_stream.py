"""Leading, following, snapshots and moves, on a real three-node cluster."""

import asyncio
import json
import signal
from urllib.error import HTTPError
from urllib.request import urlopen

import nats
import pytest
import trustme

from spreadbook import ConnectionFailed, Subscriber, Trader
from spreadbook.exchange.bench.loopback.nats import LocalCluster
from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.journal.backends import stream_journal
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.journal.jetstream import entries
from spreadbook.exchange.journal.jetstream.moving import move
from spreadbook.exchange.journal.records import JournalError
from support.fix import FixClient
from support.quickfix_client import quickfix
from support.relay import Relay
from support.servers import QUOTES, SPREAD, A, B, spreadbook, until


def stream_of(pair):
    settings = load_config(pair.first.folder).nats
    settings.servers = pair.nats.urls
    return stream_journal(settings, pair.first.folder)


async def run(*arguments):
    return await asyncio.to_thread(spreadbook, *arguments)


@pytest.mark.slow
async def test_a_follower_serves_the_feed_and_takes_over_with_books_timers_and_numbers(pair):
    pair.first.edit("# crowd-time", 'cross-time = "3s"\n#')
    pair.first.grant("cat", 'cancel-on-disconnect = "all"')
    pair.first.set("peers", pair.addresses()[1:])
    await pair.start()
    password = pair.first.password("ann")
    with pytest.raises(ConnectionFailed, match="this server follows"):
        await Trader(pair.addresses()[1], "ann", password).__aenter__()
    with pytest.raises(HTTPError, match="503"):
        urlopen(f"http://127.0.0.1:{pair.second.port + 3}/readyz")
    async with (
        Subscriber(pair.addresses(1)[1], "ann", password) as market,
        pair.first.trader("mm1") as maker,
        pair.first.trader("ann") as ann,
        pair.first.trader("cat") as cat,
        FixClient(pair.first, "bob") as bob,
    ):
        await maker.quote(QUOTES)
        await bob.ask("D", f"11=a|55={A}|54=1|38=5|40=2|44=2.30|60=NOW")
        resting, leaving = await ann.buy(2, SPREAD, "1.00"), await cat.buy(1, B, "0.50")
        cross = await ann.cross("buy", 4, B, "1.15")
        await until(lambda: str(market.leg_market(B).bid) == "4@1.15")
        pair.first.kill()
        await ann.sell(1, A, "2.30")
        assert sum(fill.quantity for fill in await cross.done()) == 4
        assert await resting.cancel() == 2
        await leaving.done()
        assert leaving.cause == "disconnect"
        await until(lambda: str(market.leg_market(A).bid) == "4@2.30")
        assert market._feed.reconnects == 0
    bob.port = pair.second.port
    async with bob:
        assert [m.of(150, 14) for m in await bob.ask("2", "7=2|16=0") if m[35] == "8"] == [
            "0 0",
            "F 1",
        ]
    assert pair.second.stop() == 0
    assert "serve it with --nats" in (await run("serve", pair.second.folder)).stderr
    pair.second.set("stream", f"elsewhere-{pair.second.port}")
    assert "is empty" in (await run("serve", pair.second.folder, *pair.flags)).stderr


@pytest.mark.slow
async def test_quickfix_resumes_at_the_new_leader(pair):
    pytest.importorskip("quickfix", reason="quickfix-py has no wheel for this machine")
    await pair.start()
    async with quickfix(pair.first.folder, pair.second.port + 2) as ann, pair.trader("bob") as bob:
        ann.send(f"35=D|11=a|55={A}|54=1|38=3|40=2|44=2.30")
        assert (await ann.read())[150] == "0"
        pair.first.kill()
        await bob.sell(1, A, "2.30")
        assert await ann.read() == "logon"
        ann.send("35=F|11=b|41=a|54=1")
        assert [(await ann.read()).of(150, 14) for _ in range(2)] == ["F 1", "4 1"]


@pytest.mark.slow
async def test_a_new_follower_starts_from_a_snapshot_and_large_batches_are_whole(pair):
    pair.first.set("lease-seconds", 600)  # so only a resignation can hand over
    await pair.lead()
    async with pair.trader("ann") as ann:
        for _ in range(2):
            await asyncio.gather(*(ann.buy(1, SPREAD, "0.50") for _ in range(2_000)))
            assert (await run("admin", pair.first.folder, "snapshot")).returncode == 0
        await ann.cancel_all()  # one command, whose reports are several times NATS's limit
        assert "removed records 1 to" in await pair.journal("prune")
        await ann.buy(7, SPREAD, "0.60")
        await pair.follow()
        await pair.agree()
        assert pair.first.stop() == 0
        await ann.sync()
        assert [order.open for order in ann.orders.values()] == [7]
    assert not (await pair.journal("verify")).startswith("records 1 ")
    shown = (await pair.journal("show", "--order", "ann:1")).splitlines()
    assert [json.loads(line)["type"] for line in shown] == ["Cancelled"]
    await pair.journal("export", "--to", pair.first.folder / "study")
    assert (pair.first.folder / "study/bbo.csv").read_text().startswith("time,symbol,")


@pytest.mark.slow
async def test_a_file_journal_moves_to_the_stream_whole_or_not_at_all(pair):
    venue = pair.first
    async with venue.in_process(), venue.trader("mm1") as maker, venue.trader("ann") as ann:
        await maker.quote(QUOTES)
        await ann.buy(12, SPREAD, "1.30")
    trades = (await run("journal", "trades", venue.folder)).stdout
    assert "journal move" in (await run("serve", venue.folder, *pair.flags)).stderr

    def interrupt(record):
        if record.number == 3:
            raise InterruptedError

    files, stream = FileJournal.in_folder(venue.folder), stream_of(pair)
    with pytest.raises(InterruptedError):
        await move(files, stream, interrupt)
    await files.close()
    await stream.close()
    assert "part of a journal" in (await run("serve", venue.folder, *pair.flags)).stderr

    await pair.journal("move")
    assert "serve it with --nats" in (await run("serve", venue.folder)).stderr
    assert "already" in (await run("journal", "move", venue.folder, *pair.flags)).stderr
    await pair.lead()
    async with venue.trader("ann", replay=True) as ann:
        assert [order.open for order in ann.orders.values()] == [2]
    assert await pair.journal("trades") == trades
    await pair.journal("verify")


async def test_a_write_is_stored_once_and_only_after_what_its_writer_has_seen(pair):
    stream = stream_of(pair)
    await stream.create()
    ours, theirs = (entries.Entry(name, entries.Term.LEADING, 1) for name in ("ours", "theirs"))
    assert await stream.chain.add(ours, 0)
    assert await stream.chain.add(ours, 0)  # as when the first answer is lost
    assert not await stream.chain.add(theirs, 0)
    assert await stream.chain.last() == (1, ours)

    async def read_for_ever():
        while True:
            await stream.chain.fetch(1)

    for turns in range(40):  # a cancellation must not be lost, whichever reply it races with
        reader = asyncio.create_task(read_for_ever())
        await asyncio.sleep(turns / 10_000)
        reader.cancel()
        assert (await asyncio.wait([reader], timeout=30))[0]

    client = await nats.connect(pair.nats.urls)
    spoilt = entries.pack(ours).replace(b"ours", b"ourz")
    await client.jetstream().publish(f"{stream.chain.name}.journal", spoilt)
    with pytest.raises(JournalError, match="message 2 of the stream is damaged"):
        await anext(stream.read(1))
    await client.close()
    await stream.close()


@pytest.mark.slow
async def test_credentials_and_tls_are_settings(venue, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(venue.folder / "ca.pem")
    pem = venue.folder / "both.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    guarded = (
        f'tls {{ cert_file: "{pem}", key_file: "{pem}", ca_file: "{venue.folder}/ca.pem", '
        "verify: true }\nauthorization { user: venue, password: sesame }"
    )
    secret = venue.folder / "nats-password"
    secret.write_text("wrong\n")
    venue.edit(
        "[nats]\n",
        '[nats]\nuser = "venue"\npassword-file = "nats-password"\n'
        'ca = "ca.pem"\ncertificate = "both.pem"\n',
    )
    with LocalCluster(tmp_path / "nats", guarded) as cluster:
        venue.set("servers", cluster.urls)
        (complaint,) = (await run("serve", venue.folder)).stderr.splitlines()
        assert "Authorization Violation" in complaint
        secret.write_text("sesame\n")
        await asyncio.to_thread(venue.start)
        assert (await run("admin", venue.folder, "snapshot")).returncode == 0
        assert (await run("journal", "verify", venue.folder)).returncode == 0
        assert venue.stop() == 0


@pytest.mark.slow
async def test_a_subscriber_that_moves_to_the_follower_has_each_trade_once(pair):
    await pair.start()
    async with (
        Relay(pair.first.port + 1) as near,
        Relay(pair.second.port + 1) as far,
        Subscriber([near.address, far.address], "ann", pair.first.password("ann")) as market,
        pair.trader("ann") as ann,
        pair.trader("bob") as bob,
    ):
        trades = market.trades()
        await bob.sell(10, A, "2.00")
        pair.second.process.send_signal(signal.SIGSTOP)  # so that the subscriber is ahead of it
        await ann.buy(1, A, "2.00")
        await market.sync()
        await near.cut(market)
        await ann.buy(2, A, "2.00")
        pair.second.process.send_signal(signal.SIGCONT)
        await market.sync()
        await far.cut(market)
        pair.first.kill()
        await ann.buy(3, A, "2.00")
        far.up = True
        await market.sync()
        assert ([each.quantity for each in trades.unread], market.gap_count) == ([1, 2, 3], 0)
