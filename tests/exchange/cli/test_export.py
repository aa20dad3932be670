"""`spreadbook journal export`, read back as its users read it."""

import sys
from datetime import date
from decimal import Decimal

import pandas
import pytest

from spreadbook.exchange.cli.export import exporting
from spreadbook.exchange.cli.main import main
from spreadbook.exchange.journal.records import pack
from spreadbook.exchange.journal.segments import SEGMENT_HEADER, segment_name
from spreadbook.exchange.sequencing.venue import Venue
from spreadbook.protocol import commands as c
from spreadbook.protocol.codec import encode
from spreadbook.protocol.settings import ClassSettings, Participant
from support import modern
from support.servers import PROJECT, A, B, spreadbook

RELEASED = PROJECT / "tests/golden/v1"
TIME = 1_750_000_000 * 10**9  # 2025-06-15T15:06:40Z
MARKET = "symbol", "bid_size", "bid", "offer_size", "offer"


def export(folder, to, *flags):
    return main(["journal", "export", str(folder), "--to", str(to), *flags])


def rows(path, *columns):
    table = pandas.read_csv(path, dtype=str).fillna("-")
    return [" ".join(row) for row in table[list(columns)].to_numpy()]


def write_batch(folder, commands, spoil=lambda record: None):
    """A journal whose second record holds all of ann's commands, from TIME on."""
    venue = Venue()
    venue.apply_own(c.SetParticipant(0, Participant("ann", ("trader", "maker", "operator"))), 1)
    venue.apply_own(c.SetClass(0, ClassSettings("XYZ")), 2)
    venue.apply_own(c.ListSeries(0, "XYZ", [A]), 3)
    listing = venue.seal()
    venue.apply("ann", [encode(each) for each in commands], TIME)
    spoil(batch := venue.seal())
    (folder / "journal").mkdir()
    (folder / "journal" / segment_name(1)).write_bytes(SEGMENT_HEADER + pack(listing) + pack(batch))


BATCH = [
    c.NewOrder(1, 1, A, "sell", 5, 20_000),
    c.NewOrder(2, 2, A, "sell", 5, 21_000),  # behind the best
    c.NewOrder(3, 3, A, "buy", 12, 21_000),  # takes both, and rests
    c.Quote(4, [c.QuoteEntry(A, 0, None, 3, 25_000)]),
    c.Quote(5, [c.QuoteEntry(A, 0, None, 3, 25_000)]),  # the same again
    c.CloseDay(6, "2026-07-17"),  # the series expires
]


def test_a_batch_has_a_row_for_each_command_that_changed_the_best_prices(tmp_path, monkeypatch):
    monkeypatch.setattr(exporting, "ROWS_AT_A_TIME", 3)
    write_batch(tmp_path, BATCH)
    assert export(tmp_path, tmp_path / "out") == 0
    assert rows(tmp_path / "out/bbo.csv", "time", *MARKET) == [
        f"2025-06-15T15:06:40.000000000Z {A} 0 - 5 2.00",
        f"2025-06-15T15:06:40.000000002Z {A} 2 2.10 0 -",
        f"2025-06-15T15:06:40.000000003Z {A} 2 2.10 3 2.50",
        f"2025-06-15T15:06:40.000000005Z {A} 0 - 0 -",
    ]
    assert rows(tmp_path / "out/trades.csv", "quantity", "price") == ["5 2.00", "5 2.10"]

    assert export(tmp_path, tmp_path / "typed", "--format", "parquet") == 0
    best = pandas.read_parquet(tmp_path / "typed/bbo.parquet")
    assert [time.value - TIME for time in best.time] == [0, 2, 3, 5]
    assert list(best.time) == list(pandas.to_datetime(rows(tmp_path / "out/bbo.csv", "time")))
    assert list(best.bid) == [None, Decimal("2.10"), Decimal("2.10"), None]
    assert list(best.loc[0, "expiry":"strike"]) == [date(2026, 7, 17), "call", 30]
    assert pandas.read_parquet(tmp_path / "typed/complex_trades.parquet").empty


def test_the_first_releases_journal_exports_with_no_flags(tmp_path, monkeypatch):
    """tests/golden/make.py has its orders."""
    monkeypatch.chdir(tmp_path)
    assert main(["journal", "export", str(RELEASED)]) == 0
    out = tmp_path / "v1-export"
    assert rows(out / "trades.csv", "match_id", "symbol", "quantity", "price", "is_leg") == [
        f"1 {A} 3 2.40 true",
        f"1 {B} 3 1.10 true",
        f"2 {A} 40 2.30 false",
    ]
    assert rows(out / "complex_trades.csv", "match_id", "legs", "units", "net_price") == [
        f"1 buy 1 {A} / sell 1 {B} 3 1.30"
    ]


async def test_a_running_servers_legging_orders_and_stock_legs(venue, tmp_path):
    modern.use_modern_rules(venue)
    async with venue.in_process():
        await modern.leave_things_running(venue)
        await modern.finish_what_was_left(venue)
        assert spreadbook("journal", "export", venue.folder, "--to", tmp_path / "o").returncode == 0
    contracts = [each.rsplit(" ", 2)[0] for each in modern.TRADES if not each.startswith("XYZ ")]
    traded = rows(tmp_path / "o/trades.csv", "symbol", "quantity", "price")
    assert sorted(traded) == sorted(contracts)
    complex_trades = rows(tmp_path / "o/complex_trades.csv", "units", "shares", "stock_price")
    assert complex_trades == ["4 0 -", "6 0 -", "2 0 -", "1 100 31.00"]
    best = rows(tmp_path / "o/bbo.csv", *MARKET)
    assert f"{B} 5 1.12 10 1.25" in best  # the legging bid, which is in no level


async def test_a_pruned_journal_starts_with_its_oldest_snapshots_books(venue, tmp_path):
    venue.set("segment-bytes", 1)
    for _ in range(3):
        async with venue.in_process(), venue.trader("ann") as ann:
            await ann.buy(1, A, "1.00")
    assert "removed records" in spreadbook("journal", "prune", venue.folder).stdout
    result = spreadbook("journal", "export", venue.folder, "--to", tmp_path / "out")
    assert "starts from the snapshot" in result.stderr
    assert rows(tmp_path / "out/bbo.csv", "bid_size", "bid") == ["2 1.00", "3 1.00"]


def test_nothing_is_overwritten(tmp_path, capsys):
    (tmp_path / "trades.csv").write_text("mine")
    assert export(RELEASED, tmp_path) == 1
    assert "overwrites nothing" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("file_format", ["csv", "parquet"])
def test_a_journal_that_replays_otherwise_leaves_no_files(tmp_path, capsys, file_format):
    write_batch(tmp_path, BATCH, spoil=lambda record: record.inputs[0].commands.pop())
    assert export(tmp_path, tmp_path / "out", "--format", file_format) == 1
    assert "record 2 of the journal replays to other events" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["journal"]


def test_parquet_without_pyarrow_says_what_to_install(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert export(RELEASED, tmp_path / "out", "--format", "parquet") == 1
    assert 'pip install "spreadbook[parquet]"' in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
