import asyncio
from contextlib import suppress

from prometheus_client.parser import text_string_to_metric_families

from spreadbook import Refusal
from spreadbook.exchange import server
from spreadbook.exchange.monitoring.http import MAX_CONNECTIONS
from support.servers import QUOTES, SPREAD, A


async def get(venue, path, method="GET"):
    reader, writer = await asyncio.open_connection("127.0.0.1", venue.port + 3)
    writer.write(f"{method} {path} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
    head, _, body = (await reader.read()).decode().partition("\r\n\r\n")
    writer.close()
    return int(head.split()[1]), body


async def samples(venue):
    families = text_string_to_metric_families((await get(venue, "/metrics"))[1])
    return {
        (sample.name.removeprefix("spreadbook_"), *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


async def test_the_metrics_count_what_happened(live):
    before = await samples(live)
    async with live.trader("mm1") as maker, live.trader("ann") as ann:
        await maker.quote(QUOTES)
        await ann.buy(12, SPREAD, "1.30")
        with suppress(Refusal):
            await ann.buy(1, A, "0.001")
        after = await samples(live)
    grown = {key: value - before.get(key, 0) for key, value in after.items()}
    expected = {
        ("commands_total",): 3,
        ("trades_total",): 1,
        ("rejects_total", "bad_tick"): 1,
        ("sync_seconds_count",): 3,
        ("sequencing_seconds_count",): 3,
        ("connections",): 2,
        ("open_orders",): 1,
        ("series_levels", "XYZ"): 2,
        ("complex_levels", "XYZ"): 1,
    }
    assert {key: grown[key] for key in expected} == expected
    assert after["ready",] == 1


async def test_a_stalled_journal_is_alive_but_not_ready(live):
    assert await get(live, "/readyz?probe") == (200, "ok\n")
    journal, held = live.server.journal, []
    async with live.trader("ann") as ann:
        append, journal.append = journal.append, lambda *arguments: held.append(arguments)
        answer = asyncio.ensure_future(ann.sync())
        while (await get(live, "/readyz")) != (503, "the journal has stalled\n"):
            await asyncio.sleep(0.1)
        assert (await get(live, "/healthz"))[0] == 200
        journal.append = append
        append(*held[0])
        await answer
    assert (await get(live, "/readyz"))[0] == 200


async def test_idle_and_bad_visitors_do_not_keep_a_probe_out(live):
    idle = [
        await asyncio.open_connection("127.0.0.1", live.port + 3) for _ in range(MAX_CONNECTIONS)
    ]
    assert (await get(live, "/"))[0] == 404
    assert (await get(live, "/metrics", "POST"))[0] == 405
    assert await idle[0][0].read() == b""
    for _, writer in idle:
        writer.close()


async def test_there_are_metrics_during_recovery(venue, monkeypatch):
    recover, seen = server.recover, {}

    async def watched(journal):
        seen.update(await samples(venue))
        return await recover(journal)

    monkeypatch.setattr(server, "recover", watched)
    async with venue.in_process():
        assert (seen["ready",], (await samples(venue))["ready",]) == (0, 1)
