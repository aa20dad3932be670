"""The parts of trading that need no server: risk, the store, and a stream's backlog."""

from pathlib import Path

import pytest

from spreadbook.clients import ConnectionFailed
from spreadbook.clients.broker.trading.ledger.blotter import Blotter
from spreadbook.clients.broker.trading.ledger.risk import risk_of
from spreadbook.clients.broker.trading.ledger.store import Opened, Store
from spreadbook.clients.broker.trading.updates import MOST_UNSENT_BYTES, Reader
from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.reports import Accepted

GOLDEN = (Path(__file__).parents[2] / "golden/broker-v1.jsonl").read_bytes()


def option(kind, strike, month=7):
    return f"XYZ26{month:02}17{kind}{strike:05}000"


@pytest.mark.parametrize(
    ("quantities", "uncovered", "dollars"),
    [
        ({option("C", 30): 1, option("C", 35): -1}, 0, 0),  # the debit has been paid
        ({option("C", 30): -2, option("C", 35): 2}, 0, 1000),
        (
            {option("P", 20): 1, option("P", 25): -1, option("C", 30): -1, option("C", 32): 1},
            0,
            500,
        ),
        ({option("C", 25): 1, option("C", 30): -2, option("C", 35): 1}, 0, 0),
        ({option("P", 30): -1, option("P", 30, 8): 1}, 0, 0),
        ({option("P", 30): 1, option("P", 30, 8): -1}, 0, 3000),  # its cover expires first
        ({option("C", 30): -1, option("C", 32, 8): 1}, 0, 200),
        ({option("C", 30): -1, option("C", 30, 8): -1, "XYZ": 200}, 0, 0),
        ({option("C", 30): -1, option("C", 30, 8): -1, "XYZ": 100}, 100, 3000),
        ({"XYZ": -10}, 0, 580),
    ],
)
def test_the_greatest_loss(quantities, uncovered, dollars):
    assert risk_of(quantities, 29 * DOLLAR) == (uncovered, dollars * DOLLAR)


def test_the_first_format_opens_and_a_torn_line_is_dropped(tmp_path):
    (tmp_path / "broker.jsonl").write_bytes(GOLDEN + b'{"type":"order","us')
    with Store(tmp_path) as store:
        store.add(Opened("bob", 1, 2))
    with Store(tmp_path) as store:
        assert store.entries["bob"] == [Opened("bob", 1, 2)]
        opened, spread, *_ = entries = store.entries["ann"]
    assert opened.cash == 25_000 * DOLLAR
    blotter = Blotter("ann", entries, lambda *_: None)
    assert [order.status for order in blotter.orders] == ["replaced", "canceled"]
    terms = spread.instrument, "buy", 2, 6000, "day", "customer", False, False
    blotter.receive(Accepted(5, 77, 1, 9, *terms))
    assert blotter.by_client_id["spread"].order.ticket.is_market


def test_a_later_line_of_reports_replaces_an_earlier(tmp_path):
    (tmp_path / "broker.jsonl").write_bytes(GOLDEN.partition(b'{"type":"reports"')[0])
    with Store(tmp_path) as store:
        store.save_reports("ann", 1, [b"one", b"two", b"lost"])
        store.save_reports("ann", 2, [b"two"])  # as in a replay
        store.forget_reports_after("ann", 2)
        store.save_reports("ann", 3, [b"three"])
    assert (tmp_path / "broker.jsonl").read_bytes() == GOLDEN
    with Store(tmp_path) as store:
        assert store.reports["ann"] == [b"one", b"two", b"three"]


def test_an_order_that_was_stored_and_never_sent_names_no_other(tmp_path):
    (tmp_path / "broker.jsonl").write_bytes(GOLDEN)
    with Store(tmp_path) as store:
        blotter = Blotter("ann", store.entries["ann"], lambda *_: None)
    blotter.receive(Accepted(5, 3, 1, 9, option("C", 30), "buy", 1, 100, "day", "bd", False, False))
    assert len(blotter.open) == 1
    assert "spread" not in blotter.by_client_id


@pytest.mark.parametrize(
    ("data", "words"), [(b'{"version":2}\n', "a later release"), (GOLDEN + b"?\n", "line 10")]
)
def test_a_store_that_cannot_be_read_is_left_as_it_is(tmp_path, data, words):
    (tmp_path / "broker.jsonl").write_bytes(data)
    with pytest.raises(ConnectionFailed, match=words), Store(tmp_path):
        pass
    assert (tmp_path / "broker.jsonl").read_bytes() == data


async def test_a_reader_is_dropped_only_once_it_falls_behind():
    drops, half = [], bytes(MOST_UNSENT_BYTES // 2)
    reader = Reader(lambda: drops.append(True))
    reader.put(half)
    reader.put(half)
    await reader.take()
    reader.put(half)
    assert not drops
    reader.put(b"x")
    assert drops
