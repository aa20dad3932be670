import csv
from decimal import Decimal

import pytest

from spreadbook.exchange.cli.main import main
from spreadbook.exchange.config.reading import load_config
from support.chains import C30, CHAIN, LAYOUTS
from support.servers import outside

BEFORE_2010 = """\
XYZ (XYZ INDEX),903.25,+12.61,
Nov 28 2008 @ 16:15 ET,
Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int,
08 Dec 900.00 (XYB LT-E),0,pc,40.10,42.00,0,0,08 Dec 900.00 (XYB XT-E),0,pc,38.00,39.50,0,0,
09 Aug 1000.00 (XYQ HT-E),0,pc,5.00,6.00,0,0,09 Aug 1000.00 (XYQ TT-E),0,pc,0,120.00,0,0,
"""


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_chain(chain, layout):
    assert chain(LAYOUTS[layout], "--symbol", "xyz").quotes == CHAIN


@pytest.mark.parametrize("layout", ["cboe", "cboe-2020", "yfinance", "quantmod", "nasdaq-2018"])
def test_a_clean_file_needs_no_flag_and_draws_no_note(chain, layout):
    assert chain(LAYOUTS[layout]) == (0, CHAIN, "")


@pytest.mark.parametrize(
    ("layout", "note"),
    [
        ("cboe-2011", "passed over 2 quotes of single exchanges"),
        ("broker", "line 2: passed over 'Xyz Corp XYZ $31.20 $31.30'"),
        ("datashop", "took the bid from 'bid_eod'"),
        ("thinkorswim", "line 4: passed over a table"),
        ("thinkorswim", "left of the strike as the calls'"),
        ("barchart", "line 4: passed over 'Downloaded"),
    ],
)
def test_what_is_passed_over_or_assumed_is_said(chain, layout, note):
    assert note in chain(LAYOUTS[layout], "--symbol", "XYZ").said


def test_prices_show_when_the_puts_are_on_the_left(chain):
    table = "bid,ask,expiry,strike,bid,ask\n,.05,7/17/26,30,2.2,2.4\n3,,7/17/26,32.5,1.1,1.25\n"
    shown = chain(table, "--symbol", "XYZ")
    assert shown == (0, CHAIN, "took the prices right of the strike as the calls'\n")
    assert "check the headings" in chain("Calls,,,,Puts\n" + table, "--symbol", "XYZ").said


def test_a_heading_may_put_the_puts_on_the_left(chain):
    table = "Puts,,,,Calls\nbid,ask,expiry,strike,bid,ask\n,0.05,2026-07-17,30,2.20,2.40\n"
    assert chain(table, "--symbol", "XYZ").quotes[C30] == CHAIN[C30]


@pytest.mark.parametrize(
    "name",
    [
        "26 Jul 30.00 (XYZ2617G30-E)",
        f"2026 Jul 30.00 ({C30})",
        "XYZ2617G30",
        "XYZ 17JUL26 30 C",
        "XYZ Jul 17 2026 $30.00 Call",
        "XYZ|20260717|30.00C",
        "XYZ US 07/17/26 C30 Equity",
    ],
)
def test_vendors_names_for_an_option(chain, name):
    assert chain(f"option,bid,ask\n{name},2.2,2.4\n").quotes == {C30: CHAIN[C30]}


def test_symbols_from_before_2010_expire_on_the_usual_saturday(chain):
    shown = chain(BEFORE_2010)
    assert shown.quotes == {
        "XYB081220C00900000": ("40.10", "42.00"),
        "XYB081220P00900000": ("38.00", "39.50"),
        "XYQ090822C01000000": ("5.00", "6.00"),
        "XYQ090822P01000000": (None, "120.00"),
    }
    assert "Saturday after its third Friday" in shown.said


@pytest.mark.parametrize("root", ["ROOT", "SUM", "EXP", "CP"])
def test_a_ticker_is_not_taken_for_a_label(chain, root):
    shown = chain(f"ticker,type,strike,expiry,bid,ask\n{root},C,30,2026-07-17,2.2,2.4\n")
    assert shown == (0, {C30.replace("XYZ", root): CHAIN[C30]}, "")


def test_a_list_of_symbols_has_no_prices(chain):
    shown = chain("\n".join(CHAIN))
    assert shown.quotes == dict.fromkeys(CHAIN, (None, None))
    assert "no column headed bid or ask" in shown.said


def test_the_summary(tmp_path, capsys):
    (tmp_path / "old.dat").write_text(BEFORE_2010)
    assert main(["chain", str(tmp_path / "old.dat")]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "XYZ: 4 series, tick 0.05/0.10, roots XYB, XYQ",
        "  expiry      calls   puts  no bid  no ask  strikes",
        "  2008-12-20      1      1       0       0  900.00 to 900.00",
        "  2009-08-22      1      1       1       0  1000.00 to 1000.00",
    ]


def test_init_lists_what_chain_shows_with_weeklies_in_their_class(tmp_path):
    weekly, other = "XYZW260710C00030000", "XY260717C00030000"
    (tmp_path / "chain.csv").write_text("\n".join(["symbol", C30, weekly, other]))
    assert main(["init", str(tmp_path / "venue"), "--chain", str(tmp_path / "chain.csv")]) == 0
    assert load_config(tmp_path / "venue").series == {"XYZ": [C30, weekly], "XY": [other]}


@pytest.mark.parametrize(
    ("name", "series", "columns"),
    [
        ("cboe_spy_2025-05-16.csv", 3_160, [(1, 4, 5), (12, 15, 16)]),
        ("yfinance_aapl_2025-09-28.csv", 2_122, [(0, 4, 5)]),
    ],
)
def test_every_price_of_a_real_file(chain, name, series, columns):
    text = outside(f"data/{name}").read_text()
    rows = [row for row in csv.reader(text.splitlines()) if len(row) > 20][1:]
    expected = {
        row[symbol]: tuple(f"{Decimal(p):.2f}" if p and Decimal(p) else None for p in prices)
        for row in rows
        for symbol, bid, ask in columns
        for prices in [(row[bid], row[ask])]
    }
    assert len(expected) == series
    assert chain(text) == (0, expected, "")
