"""What a file leaves open is asked about, and what is wrong in it is named."""

import gzip

import pytest

from spreadbook.exchange.cli.main import main
from support.chains import C30, C32, CHAIN, LAYOUTS

PLAIN = "root,type,strike,expiry,bid,ask\n"
DATED = "symbol,quote_date,bid,ask\n"
METRICS = "ticker,exdate,cp_flag,strike_price,best_bid,best_offer\n"
ONE = {C30: CHAIN[C30]}


@pytest.mark.parametrize(
    ("table", "flags", "symbol"),
    [
        (PLAIN + "XYZ,C,30,07/08/2026,2.2,2.4", "--dates day-first", "XYZ260807C00030000"),
        (PLAIN + "XYZ,C,30,07/08/2026,2.2,2.4", "--dates month-first", "XYZ260708C00030000"),
        (PLAIN + "XYZ,C,30,31-07-26,2.2,2.4", "--dates day-first", "XYZ260731C00030000"),
        ("type,strike,expiry,bid,ask\nC,30,2026-07-17,2.2,2.4", "--symbol XYZ", C30),
        ("root,type,strike,bid,ask\nXYZ,C,30,2.2,2.4", "--expiry 2026-07-17", C30),
        (DATED + f"{C30},2026-05-28,1,2\n{C30},2026-05-29,2.2,2.4", "--date 2026-05-29", C30),
        (
            DATED + f"{C30},5/29/2026 3:59 PM,2.2,2.4\n{C30},5/29/2026 9:31 AM,1,2",
            "--date 2026-05-29",
            C30,
        ),
        (
            f"symbol,fetched_at,bid,ask\n{C30},1779984000,1,2\n{C30},1780070400,2.2,2.4",
            "--date 2026-05-29",
            C30,
        ),
        (f"symbol;bid;ask\n{C30};2,200;2,400", "--decimal comma", C30),
        (f"symbol;bid;ask\n{C30};2.200;2.400", "--decimal point", C30),
        (METRICS + "XYZ,20260717,C,30000,2.2,2.4", "--strikes thousandths", C30),
        (METRICS + "XYZ,20260717,C,3000,2.2,2.4", "--strikes dollars", "XYZ260717C03000000"),
    ],
)
def test_a_doubt_names_the_flag_that_settles_it(chain, table, flags, symbol):
    asked = chain(table)
    assert (asked.status, asked.quotes) == (1, {})
    assert flags.split()[0] in asked.said.split()
    assert chain(table, *flags.split()).quotes == {symbol: CHAIN[C30]}


def test_one_clear_date_settles_those_in_other_tables(chain):
    table = f"{PLAIN}XYZ,C,30,07/08/2026,,\n{PLAIN}XYZ,C,30,17/07/2026,,\n"
    assert list(chain(table).quotes) == ["XYZ260807C00030000", C30]


@pytest.mark.parametrize(
    ("strike", "symbol"), [("2950000", "XYZ260717C02950000"), ("30", C30), ("32.5", C32)]
)
def test_strikes_that_can_be_in_only_one_unit(chain, strike, symbol):
    assert list(chain(f"{METRICS}XYZ,20260717,C,{strike},1,2").quotes) == [symbol]


@pytest.mark.parametrize(
    "expiry",
    [
        *("2026-07-17 00:00:00", "2026-07-17T16:00:00-04:00", "2026/7/17", "20260717.0", "46220"),
        *("7/17/26", "17.07.2026", "17-Jul-26", "17JUL2026", "Friday, July 17th, 2026"),
        *("1784246400", "1784246400000", "1784246400000000000"),
    ],
)
def test_date_spellings(chain, expiry):
    assert chain(f'{PLAIN}XYZ,C,30,"{expiry}",2.2,2.4').quotes == ONE


def test_symbol_picks_one_of_several_underlyings(chain):
    table = PLAIN + "XYZ,C,30,2026-07-17,2.2,2.4\nABC,C,35,2026-07-17,1,2\n"
    assert list(chain(table).quotes) == [C30, "ABC260717C00035000"]
    assert chain(table, "--symbol", "XYZ") == (0, ONE, "passed over 1 quote of other underlyings\n")


def test_symbol_overrules_a_column_that_is_not_the_root(chain):
    shown = chain(PLAIN + "Xerxes,C,30,2026-07-17,2.2,2.4\n", "--symbol", "^xyz")
    assert shown == (0, ONE, "listed XERXES under XYZ, as --symbol says\n")


def test_a_repeat_and_a_short_row_are_noted(chain):
    shown = chain(f"symbol,bid,ask\n{C30},2.2,2.4\n{C30},2.20,2.40\n{C32},1.1")
    assert shown.quotes == {**ONE, C32: ("1.10", None)}
    assert "line 4: it ends before its last price" in shown.said
    assert "passed over 1 quote already read" in shown.said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no options were found"),
        ("name,age\nann,3\n", "no options were found"),
        (f"symbol,bid,ask\n{C30},1,2\n{C32[:-1]},1,2", "line 3: 'XYZ260717C0003250' is not an"),
        (f"symbol,bid,ask\n{C30},1,2\nXYZ26717C35,1,2", "line 3: 'XYZ26717C35' is not an"),
        (f"symbol,bid,ask\n{C30},1,2\n{C30},1,3", "stands twice with different prices"),
        (f"symbol,bid,ask\n{C30},-1,2", "line 2: '-1' is not a price"),
        (f"symbol,bid,ask\n{C30},1 2,2", "line 2: '1 2' is not a price"),
        (f"symbol,bid,ask\n{C30},1.23456,2", "steps of 0.0001"),
        (f"symbol,bid,ask\n{C30},2,20,2,40", "line 2: it has more cells than the header"),
        (f'symbol,bid,ask,note\n{C30},1,2,"oh\n{C32},1,2,', "line 2: a quotation mark runs on"),
        (f"symbol bid ask\n{C30}     2.4", "line 2: spaces do not show"),
        (f"symbol,bid,bid,ask\n{C30},1,2,3", "line 1: it has 2 bid columns"),
        (PLAIN + "XYZ,future,30,2026-07-17,1,2", "line 2: 'future' is not a type"),
        (PLAIN + "XYZ,C,,2026-07-17,1,2", "line 2: '' is not a strike"),
        (PLAIN + "XYZ,C,30,2026-02-30,1,2", "line 2: '2026-02-30' is not a date"),
        (PLAIN + "XYZ,C,30,Jul 17,1,2", "line 2: 'Jul 17' is not a date"),
        ("root,strike,expiry\nXYZ,30,2026-07-17", "no type column"),
        ("<!DOCTYPE html><html>", "a web page"),
        (gzip.compress(LAYOUTS["cboe"].encode(), mtime=0), "unpack it"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (b"PK\x03\x04", "not a readable .xlsx"),
    ],
)
def test_a_fault_gets_one_sentence(chain, content, cause):
    status, quotes, said = chain(content)
    assert (status, quotes, said.count("\n")) == (1, {}, 1)
    assert cause in said


@pytest.mark.parametrize(
    ("layout", "flags", "advice"),
    [
        ("optionsdx", "--symbol XYZ --date 2026-01-02", "give --date one of 2026-05-29"),
        ("yfinance", "--date 2026-01-02", "leave out --date"),
        ("cboe", "--expiry 2026-01-02", "give --expiry one of 2026-07-17"),
        ("plain", "--symbol TOOLONG", "up to 6 letters"),
    ],
)
def test_a_flag_that_does_not_fit_the_file(chain, layout, flags, advice):
    shown = chain(LAYOUTS[layout], *flags.split())
    assert shown.status == 1
    assert advice in shown.said


def test_a_missing_file(tmp_path, capsys):
    assert main(["chain", str(tmp_path / "nothing.csv")]) == 1
    assert "is not a file; name a CSV" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("expiry", "day"),
    [
        ("2026-07-18T03:59:59Z", "260717"),  # 23:59:59 on Friday in New York, in summer
        ("2026-12-19 04:59:59.999+00:00", "261218"),  # and in winter
        ("2026-07-17T00:00:00Z", "260717"),  # a bare date, as programs store one
        ("2026-07-17T23:59:59Z", "260717"),
    ],
)
def test_an_expiry_at_the_end_of_new_yorks_day_keeps_that_day(chain, expiry, day):
    shown = chain(f"underlying,expiry,type,strike,bid,ask\nXYZ,{expiry},call,30,2.20,2.40\n")
    assert list(shown.quotes) == [f"XYZ{day}C00030000"]
