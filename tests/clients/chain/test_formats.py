"""One chain as JSON in the structures that brokers and pandas give, as Parquet and as .xls."""

import io
import json
import sys
from datetime import date, datetime
from decimal import Decimal

import pyarrow
import pyarrow.parquet
import pytest
import xlwt

from support.chains import C30, CHAIN, P30

EXPIRY, EPOCH = "2026-07-17", 1_784_246_400
ROWS = [
    (symbol, {"C": "call", "P": "put"}[symbol[9]], int(symbol[10:]) / 1_000, *prices)
    for symbol, (bid, ask) in CHAIN.items()
    for prices in [(float(bid or 0), float(ask or 0))]
]
STOCK = {"symbol": "XYZ", "bid": 31.2, "ask": 31.3}
FLAT = [
    {"ticker": "XYZ", "type": kind, "strike": strike, "expiry": EPOCH * 1_000, "bid": b, "ask": a}
    for _, kind, strike, b, a in ROWS
]
LABELS = list(FLAT[0])
VALUES = [list(row.values()) for row in FLAT]


def each(make, kind=None):
    return [make(*row) for row in ROWS if kind in (None, row[1])]


def named(symbol, kind, strike, bid, ask):
    return {"contractSymbol": symbol, "strike": strike, "bid": bid, "ask": ask}


def formatted(*row):
    return {k: v if v == row[0] else {"raw": v, "fmt": "?"} for k, v in named(*row).items()}


def by_strike(kind):
    def contract(symbol, kind, strike, bid, ask):
        deliverables = [{"symbol": "XYZ", "assetType": "STOCK", "deliverableUnits": 100}]
        return str(strike), [{"bid": bid, "ask": ask, "optionDeliverablesList": deliverables}]

    return {f"{EXPIRY}:49": dict(each(contract, kind))}


def polygon(symbol, kind, strike, bid, ask):
    return {
        "day": {"close": 9, "last_updated": EPOCH},
        "details": {"contract_type": kind, "strike_price": strike, "ticker": f"O:{symbol}"},
        "last_quote": {"bid": bid, "bid_size": 3, "ask": ask, "timeframe": "DELAYED"},
        "last_trade": {"price": 9, "conditions": [209]},
        "underlying_asset": {"price": 31.25, "ticker": "XYZ"},
    }


def tradier(symbol, kind, strike, bid, ask):
    names = {"symbol": symbol, "description": f"XYZ Jul 17 2026 ${strike:.2f} {kind}"}
    others = {"type": "option", "bid_date": EPOCH, "bidexch": "C", "greeks": {"bid_iv": 0.3}}
    return names | others | {"bid": bid or None, "ask": ask, "root_symbol": "XYZ"}


def alpaca(symbol, kind, strike, bid, ask):
    return symbol, {"latestQuote": {"ap": ask, "as": 4, "bp": bid}, "latestTrade": {"p": 9}}


def deribit(symbol, kind, strike, bid, ask):
    name = f"XYZ-17JUL26-{strike:g}-{symbol[9]}"
    return {"instrument_name": name, "bid_price": bid, "ask_price": ask, "underlying_price": 31}


def pairs(call, put):
    return [
        {"strike": c[2], call: {"bid": c[3], "ask": c[4]}, put: {"bid": p[3], "ask": p[4]}}
        for c, p in (ROWS[:2], ROWS[2:])
    ]


def yahoo(make):
    options = [{"expirationDate": EPOCH, "calls": each(make, "call"), "puts": each(make, "put")}]
    result = {"underlyingSymbol": "XYZ", "strikes": [30, 32.5], "quote": STOCK, "options": options}
    return {"optionChain": {"result": [result], "error": None}}


DOCUMENTS = {
    "schwab": {
        "symbol": "$XYZ.X",
        "underlying": STOCK,
        "callExpDateMap": by_strike("call"),
        "putExpDateMap": by_strike("put"),
    },
    "tradier": {"options": {"option": each(tradier)}},
    "polygon": {"results": each(polygon), "status": "OK"},
    "alpaca": {"snapshots": dict(each(alpaca)), "next_page_token": None},
    "parts that repeat the name": {
        symbol: {"quote": {"symbol": symbol, "bid": b, "ask": a}, "trade": {"symbol": symbol}}
        for symbol, _, _, b, a in ROWS
    },
    "yahoo": yahoo(named),
    "yahoo formatted": yahoo(formatted),
    "cboe": {"timestamp": "2026-05-29 16:15:00", "data": STOCK | {"options": each(named)}},
    "deribit": {"jsonrpc": "2.0", "result": each(deribit)},
    "pairs": {"symbol": "XYZ", "expiration": EXPIRY, "straddles": pairs("Call", "Put")},
    "keyed by ticker": {"XYZ": {EXPIRY: pairs("CE", "PE")}},
    "keyed by id": {f"id-{n}": row for n, row in enumerate(FLAT)},
    "lists": {"s": "ok"} | {label: [row[label] for row in FLAT] for label in LABELS},
    "labels apart": {"header": {"format": LABELS}, "response": VALUES},
    "header first": [LABELS, *VALUES],
    "pandas records": FLAT,
    "pandas columns": {k: {n: row[k] for n, row in enumerate(FLAT)} for k in LABELS},
    "pandas by symbol": {"bid": {r[0]: r[3] for r in ROWS}, "ask": {r[0]: r[4] for r in ROWS}},
    "pandas index": dict(enumerate(FLAT)),
    "pandas split": {"columns": LABELS, "index": [0, 1, 2, 3], "data": VALUES},
    "pandas table": {"schema": {"fields": [{"name": k} for k in LABELS]}, "data": FLAT},
}


def parquet(table):
    file = io.BytesIO()
    pyarrow.parquet.write_table(table, file)
    return file.getvalue()


def xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("chain")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            if value == "#REF!":
                sheet.row(number).set_cell_error(column, value)
            else:
                sheet.write(number, column, value)
    sheet.write(0, 5, "expiry")
    as_date = xlwt.easyxf(num_format_str="D-MMM-YY")
    sheet.write_merge(1, len(rows) - 1, 5, 5, date(2026, 7, 17), as_date)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("shape", DOCUMENTS)
def test_json(chain, shape):
    assert chain(json.dumps(DOCUMENTS[shape], indent=1)) == (0, CHAIN, "")


def test_json_lines(chain):
    assert chain("\n".join(map(json.dumps, FLAT)).encode("utf-16")) == (0, CHAIN, "")


def test_json_pasted_with_its_fence(chain):
    assert chain(f"```json\n// my chain\n{json.dumps(FLAT)}\n```\n") == (0, CHAIN, "")


@pytest.mark.parametrize(
    "document",
    [
        dict(enumerate([*FLAT, FLAT[0] | {"strike": None}])),
        dict([*each(alpaca), alpaca(C30[:-1], "call", 30, 1, 2)]),
    ],
)
def test_a_damaged_contract_under_a_key_is_noted(chain, document):
    shown = chain(json.dumps(document))
    assert shown.quotes == CHAIN
    assert shown.said.startswith("record 5: passed over, since")


def test_a_contract_does_not_take_the_stocks_prices(chain):
    shown = chain(json.dumps(STOCK | {"options": [{"option": C30}]}))
    assert shown.quotes == {C30: (None, None)}


def test_a_record_that_is_no_contract_is_noted(chain):
    shown = chain(
        json.dumps([*each(deribit), {"instrument_name": "XYZ-PERPETUAL", "bid_price": 3}])
    )
    assert shown == (0, CHAIN, "record 5: passed over, since 'XYZ-PERPETUAL' is a future\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"options": [\n{"strike": 3', "line 2, column 13: the JSON is broken or cut short"),
        ('{"error": "invalid token"}', "no options were found"),
        ('{"strike": [30, 35], "bid": [1]}', "columns differ in length"),
        ("[" * 100_000, "nested too deeply"),
        ("\n", "the file is empty"),
        ("symbol,bid,ask\n", "the header has no rows under it"),
        (b"PAR1 and no more", "Parquet file is damaged"),
    ],
    ids=range(7),
)
def test_a_broken_file(chain, content, cause):
    shown = chain(content)
    assert shown.status == 1
    assert cause in shown.said


def test_parquet_with_the_types_that_pandas_writes(chain):
    columns = {
        "ticker": pyarrow.array(["XYZ"] * 4).dictionary_encode(),
        "type": [row[1] for row in ROWS],
        "strike": [Decimal(str(row[2])) for row in ROWS],
        "expiry": [datetime(2026, 7, 17)] * 4,
        "quote_time": pyarrow.array([EPOCH * 10**9 + 1] * 4, pyarrow.timestamp("ns", "UTC")),
        "bid": pyarrow.array([row[3] or None for row in ROWS], pyarrow.float32()),
        "ask": [row[4] or float("nan") for row in ROWS],
    }
    assert chain(parquet(pyarrow.table(columns))) == (0, CHAIN, "")


def test_parquet_with_nested_columns(chain):
    assert chain(parquet(pyarrow.Table.from_pylist(each(polygon)))) == (0, CHAIN, "")


def test_xls(chain):
    rows = [["root", "type", "strike", "bid", "ask"], *(["XYZ", *row[1:]] for row in ROWS)]
    assert chain(xls(rows)) == (0, CHAIN, "")
    rows[2][3] = "#REF!"
    shown = chain(xls(rows))
    assert shown.quotes.keys() == CHAIN.keys() - {P30}
    assert "sheet 'chain' row 3: passed over, since '#REF!' is not a price" in shown.said


@pytest.mark.parametrize(
    ("module", "content", "extra"),
    [("pyarrow", b"PAR1", "parquet"), ("xlrd", b"\xd0\xcf\x11\xe0", "xls")],
)
def test_a_missing_extra_is_named(chain, monkeypatch, module, content, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install "spreadbook[{extra}]"' in chain(content).said
