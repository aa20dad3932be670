"""Quote times, and files of many. New York is 4 hours behind UTC in May, and 5 in January."""

import json
import random
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from spreadbook.clients.chain.reader import Hints, read_chain, read_history
from spreadbook.clients.chain.times import NEW_YORK, start_of

CALL, PUT, NEW = "XYZ260717C00030000", "XYZ260717P00030000", "XYZ260821C00030000"
DATA = Path(__file__).parents[4] / "shared" / "data"


def may(day, *clock):
    return datetime(2026, 5, day, *clock, tzinfo=NEW_YORK)


@pytest.fixture
def saved(tmp_path):
    def save(*lines):
        path = tmp_path / "chain.csv"
        path.write_text("\n".join(lines))
        return path

    return save


@pytest.mark.parametrize(
    ("labels", "cells", "expected"),
    [
        ("quote_date", "2026-05-29", may(29, 10)),
        ("DataDate", "5/29/2026", may(29, 10)),
        ("date", "20260529", may(29, 10)),
        ("date", "2026-05-29 00:00:00", may(29, 10)),
        ("date", "1780012800000", may(29, 10)),  # midnight in UTC, as pandas stores a date
        ("date", "46171.65625", may(29, 15, 45)),
        ("trade_date", "2026-05-29", may(29, 10)),
        ("quote_datetime", "2026-05-29 15:45:00", may(29, 15, 45)),
        ("timestamp", "2026-05-29T19:45:00.250Z", may(29, 15, 45, 0, 250_000)),
        ("timestamp", "2026-05-29T00:00:00+00:00", may(28, 20)),
        ("timestamp", "2026-01-29 14:45:00-06:00", datetime(2026, 1, 29, 20, 45, tzinfo=UTC)),
        ("timestamp", "20260529-15:45:00", may(29, 15, 45)),
        ("timestamp_utc", "2026-05-29 19:45:00", may(29, 15, 45)),
        ("[QUOTE_UNIXTIME]", "1780083900", may(29, 15, 45)),
        ("[QUOTE_DATE],[QUOTE_READTIME]", "2026-05-29,2026-05-29 15:45", may(29, 15, 45)),
        ("[QUOTE_DATE],[QUOTE_TIME_HOURS]", "2026-05-29,15.750000", may(29, 15, 45)),
        ("Date,Time", "05/29/2026,3:45 PM", may(29, 15, 45)),
        ("quote_time,quote_date", "14:45:00 CT,2026-05-29", may(29, 15, 45)),
        ("date,time", "20260529,93000", may(29, 9, 30)),
        ("date,ms_of_day", "20260529,56700000", may(29, 15, 45)),
        ("lastTradeDate,date", "2026-05-20 14:00:00+00:00,2026-05-29", may(29, 10)),
        ("date,trade_time", "2026-05-29,15:45:00", may(29, 10)),
        ("trade_date,bid_date", "1779900000000,1780083900000", may(29, 15, 45)),
        ("lastTradeDate", "2026-05-20 14:00:00+00:00", None),
        ("Time", "05/20/26", None),
    ],
)
def test_columns(saved, labels, cells, expected):
    path = saved(f"symbol,bid,ask,{labels}", f"{CALL},1,2,{cells}", f"{PUT},1,2,{cells}")
    chain = read_chain(path, Hints())
    assert (chain.quoted_at, chain.notes) == (expected, [])
    assert read_history(path, Hints()) == [chain]


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ('"Date: May 29, 2026 at 7:23 PM EDT",Bid: 30.1,Ask: 30.2', may(29, 19, 23)),
        ("May 29 2026 @ 14:03 ET,Bid,30.1,Ask,30.2", may(29, 14, 3)),
        ("Stock quote and option quote for XYZ on 5/29/26 11:02:03", may(29, 11, 2, 3)),
        ("XYZ options as of 05-29-2026 02:45pm CDT", may(29, 15, 45)),
        ("Expiration Date: 2026-07-17", None),
    ],
)
def test_titles(saved, title, expected):
    assert read_chain(saved(title, "symbol,bid,ask", f"{CALL},1,2"), Hints()).quoted_at == expected


def test_json_gives_its_time_to_the_contracts_inside(saved):
    document = {"timestamp": "2026-05-29 15:45:00", "options": [{"option": CALL, "bid": 1}]}
    assert read_chain(saved(json.dumps(document)), Hints()).quoted_at == may(29, 15, 45)


@pytest.mark.skipif(not DATA.is_dir(), reason="the real chains are not here")
def test_real_chains():
    spy = read_chain(DATA / "cboe_spy_2025-05-16.csv", Hints())
    aapl = read_chain(DATA / "yfinance_aapl_2025-09-28.csv", Hints())
    assert start_of(spy) == datetime(2025, 5, 16, 23, 23, tzinfo=UTC)
    assert start_of(aapl) == datetime(2025, 9, 28, 14, tzinfo=UTC)


def test_a_file_with_no_time(saved):
    path = saved("symbol,bid,ask", f"{NEW},1,2", f"{CALL},1,2")
    assert start_of(read_chain(path, Hints())) == datetime(2026, 7, 3, 10, tzinfo=NEW_YORK)
    hints = Hints(quote_date=date(2026, 5, 29))
    assert read_chain(path, hints).quoted_at == may(29, 10)
    assert read_history(path, hints) == [read_chain(path, hints)]


def test_a_doubtful_date_is_noted_in_a_chain_and_stops_a_history(saved):
    lines = "symbol,bid,ask,date", f"{CALL},1,2,05/06/2026"
    chain = read_chain(saved(*lines), Hints())
    assert chain.quoted_at is None
    assert "--dates day-first" in chain.notes[0]
    path = saved(*lines, f"{CALL},1,2,05/07/2026")
    with pytest.raises(ValueError, match=r"line 2: .*--dates day-first"):
        read_history(path, Hints())
    assert [c.quoted_at for c in read_history(path, Hints(day_first=False))] == [
        may(6, 10),
        may(7, 10),
    ]


def shown(history):
    return [(c.quoted_at, {q.option.symbol: q.bid // 10_000 for q in c.quotes}) for c in history]


def test_history_is_oldest_first_and_joins_rows_that_are_seconds_apart(saved):
    rows = [
        f"{CALL},1,9,2026-05-28,15:59:58",
        f"{PUT},2,9,2026-05-28,16:00:01",
        f"{NEW},3,9,2026-05-28,16:00:30",  # The next snapshot begins with a new series.
        f"{CALL},4,9,2026-05-28,16:00:31",
        f"{PUT},5,9,2026-05-29,09:30:00",
        f"{PUT},6,9,2026-05-29,09:30:01",
    ]
    random.Random(0).shuffle(rows)
    path = saved("symbol,bid,ask,date,time", *rows)
    expected = [
        (may(28, 16, 0, 1), {CALL: 1, PUT: 2}),
        (may(28, 16, 0, 31), {NEW: 3, CALL: 4}),
        (may(29, 9, 30), {PUT: 5}),
        (may(29, 9, 30, 1), {PUT: 6}),
    ]
    assert shown(read_history(path, Hints())) == expected
    one_day = read_history(path, Hints(quote_date=date(2026, 5, 29)))
    assert shown(one_day) == expected[2:]
    assert [chain.notes for chain in one_day] == [["passed over 4 quotes of other dates"], []]
    with pytest.raises(ValueError, match="give --date one of 2026-05-28, 2026-05-29"):
        read_history(path, Hints(quote_date=date(2026, 5, 30)))


def test_each_table_has_its_own_title(saved):
    path = saved(
        *("Date: 2026-05-29", "symbol,bid,ask", f"{CALL},2,9"),
        *("Date: 2026-05-28", "symbol,bid,ask", f"{CALL},1,9"),
    )
    expected = [(may(28, 10), {CALL: 1}), (may(29, 10), {CALL: 2})]
    assert shown(read_history(path, Hints())) == expected


def test_a_row_with_no_time_is_noted(saved):
    rows = f"{CALL},1,9,2026-05-28", f"{CALL},2,9,2026-05-29", f"{PUT},3,9,"
    first, _ = read_history(saved("symbol,bid,ask,date", *rows), Hints())
    assert first.notes[0].startswith("line 4: passed over, since it has no quote time")
