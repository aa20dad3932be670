"""Files in the shape of vendors' exports. The numbers are invented, and copied here by hand."""

from pathlib import Path

import pytest

from spreadbook.exchange.cli.main import main

EXPORTS = Path(__file__).with_name("exports")
SIX = {
    "XYZ260717C00027500": ("3.10", "3.25"),
    "XYZ260717C00030000": ("1.35", "1.45"),
    "XYZ260717C00032500": ("0.45", "0.55"),
    "XYZ260717P00027500": ("0.40", "0.50"),
    "XYZ260717P00030000": ("1.15", "1.25"),
    "XYZ260717P00032500": ("2.70", "2.90"),
}
C27, C30, C32, P27, P30, P32 = SIX
PLAIN = "root,type,strike,expiry,bid,ask\n"
UNFIT = "line 4: passed over, since its root '2XYZ'"


def some(*symbols):
    return {symbol: SIX[symbol] for symbol in symbols}


def plain(*rows):
    """Each row is a type, a strike, a bid and an ask."""
    return PLAIN + "".join("XYZ,{},{},2026-07-17,{},{}\n".format(*row.split()) for row in rows)


CASES = {
    "optionmetrics_strike_thousandths.csv --strikes thousandths": (some(C27, C30, P27, P30), ""),
    "optionmetrics_k_thousandths.csv --strikes thousandths": (some(C27, C30, P30), ""),
    "barchart_no_quotes.csv --symbol XYZ --expiry 2026-07-17": (
        dict.fromkeys(SIX, (None, None)),
        "no column headed bid or ask",
    ),
    "optionmetrics_old_roots.csv": (
        {
            "XYQ070616C00095000": ("11.20", "11.50"),
            "XYQ070616P00095000": ("0.35", "0.45"),
            "XZW070616C00105000": ("3.60", "3.80"),
            "XZW070616P00105000": ("2.55", "2.70"),
        },
        "put the root XZW in the class of its ticker, XYZ",
    ),
    "ibkr_trading_class.csv": (some(C30, P30), UNFIT),
    "ibkr_trading_class.csv --symbol XYZ": (some(C30, P30), UNFIT),
    "ibkr_digit_root.csv": (some(C30, P30), UNFIT),
    "ibkr_expiry_label.csv": (some(C30, P30) | {"XYZ260821C00030000": ("1.90", "2.05")}, ""),
    "deribit_names.csv": (
        {
            "BTC260703C80000000": ("0.061", "0.064"),
            "BTC260703P80000000": ("0.032", "0.0345"),
            "BTC260731C90000000": ("0.027", "0.029"),
        },
        "check that both are in dollars",
    ),
    "deribit_large_strike.csv --symbol BTC": (
        {
            "BTC260731C90000000": ("2210.00", "2375.00"),
            "BTC260731C95000000": ("1265.00", "1390.00"),
        },
        "line 4: passed over, since its strike 100000.00 does not fit a symbol",
    ),
    "thinkorswim_title.csv": (SIX, "took the root XYZ from the title"),
    "schwab_chain.json": (some(C27, C30) | {P27: (None, "0.50")}, ""),
    "ameritrade_as_csv.csv": (some(C30, P30) | {"XYZ260724C00030000": ("1.50", "1.65")}, ""),
    "orats_strikes.json": (SIX, ""),
    "intrinio_close_quotes.csv": (some(C27, C30, P30), ""),
    "bloomberg_short_names.csv": (some(C27, C30, P30), ""),
    "bloomberg_price_noise.csv": (some(C27, C30, P30), ""),
}


@pytest.mark.parametrize("command", CASES)
def test_an_export(chain, command):
    name, *flags = command.split()
    quotes, note = CASES[command]
    shown = chain((EXPORTS / name).read_bytes(), *flags)
    assert (shown.status, shown.quotes) == (0, quotes)
    assert note in shown.said if note else shown.said == ""


def test_old_roots_make_one_class(capsys):
    assert main(["chain", str(EXPORTS / "optionmetrics_old_roots.csv")]) == 0
    assert capsys.readouterr().out.startswith("XYZ: 4 series, tick 0.05/0.10, roots XYQ, XZW\n")


@pytest.mark.parametrize(
    "table",
    [
        (EXPORTS / "optionmetrics_strike_thousandths.csv").read_text(),
        (EXPORTS / "optionmetrics_k_thousandths.csv").read_text(),
        plain("C 20000 10 11", "P 40000 10 11"),  # The two would pay 20,000 for a cost of 22.
        plain("C 90000 80 81", "C 170000 5 6"),
        "root,type,strike,expiry,underlying_price\nXYZ,C,3000,2026-07-17,30.12\n",
    ],
    ids=["strike", "k", "too cheap", "too wide", "underlying"],
)
def test_strikes_that_cannot_be_dollars_are_asked_about(chain, table):
    shown = chain(table)
    assert (shown.status, shown.quotes) == (1, {})
    assert "--strikes thousandths" in shown.said


@pytest.mark.parametrize(
    ("table", "note"),
    [
        (plain("C 5000 9 10"), "strikes such as 5000.00 are out of scale"),
        (plain("C 27.5 3 4", "C 30000 1 2"), "line 3: the strike 30000.00 is out of scale"),
        (plain("P 0.03 1.15 1.25"), "line 2: the strike 0.03 is out of scale"),
        (plain("C 30000 - -"), "no prices to check them by"),
        ("symbol,bid,ask\nXYZ260717C30000,1.35,1.45", "out of scale"),
    ],
)
def test_a_strike_that_may_be_right_is_listed_with_a_note(chain, table, note):
    shown = chain(table)
    assert shown.status == 0
    assert note in shown.said


def test_an_index_has_high_strikes_and_draws_no_note(chain):
    assert chain(plain("C 5900 120 121", "P 6000 95 96", "C 7000 0 0.05")).said == ""


def test_strikes_in_cents(chain):
    assert chain(plain("C 3000 1.35 1.45"), "--strikes", "cents") == (0, some(C30), "")


@pytest.mark.parametrize(
    "name",
    [
        *("XYZ_071726C30", "XYZ Jul 17 2026 30 Call (Weekly)", "XYZ 7/17/26 C30"),
        *("XYZ-17JUL26-30-C", "XYZ_USDC-17JUL26-30d0-C", "XYZ-USD-260717-30-C", "XYZ-260717-30-C"),
        *("XYZ $30 Call 7/17/2026", "XYZ 17JUL26 C 30"),
    ],
)
def test_more_names_for_an_option(chain, name):
    assert chain(f"name,bid,ask\n{name},1.35,1.45\n") == (0, some(C30), "")


@pytest.mark.parametrize(
    "title", ["Option chain for XYZ", "Symbol:,XYZ", "Xyz Corp (XYZ) Option Chain", "XYZ Options"]
)
def test_a_title_names_the_root_until_the_next_title(chain, title):
    table = "type,strike,expiry,bid,ask\nC,30,2026-07-17,1.35,1.45\n"
    shown = chain(f"{title}\n{table}{title.replace('XYZ', 'ABC')}\n{table}")
    assert list(shown.quotes) == [C30, "ABC260717C00030000"]


@pytest.mark.parametrize("header", ["Last,Strike,Last", "Call OI,Strike,Put OI", "c_iv,K,p_iv"])
def test_both_sides_are_listed_without_prices(chain, header):
    assert list(chain(f"root,expiry,{header}\nXYZ,2026-07-17,1,30,2\n").quotes) == [C30, P30]


@pytest.mark.parametrize("title", ["Expiration date: 17 {} 2026", "17 {} 26  (49)  100"])
def test_a_title_gives_the_expiry_of_its_rows(chain, title):
    header = "root,type,strike,bid,ask\n"
    july, august = title.format("JUL"), title.format("AUG")
    table = f"{july}\n{header}XYZ,C,30,1.35,1.45\n{august}\n{header}XYZ,C,35,1,2\n"
    assert list(chain(table).quotes) == [C30, "XYZ260817C00035000"]
    assert chain(table, "--expiry", "2026-07-17").quotes == some(C30)


def test_a_column_of_roots_overrules_a_description(chain):
    rows = (f"XYZ 17JUL26 30 C,{root},1\n" for root in ("XYZ", "XYZW", "2XYZ"))
    shown = chain("description,tradingClass,bid\n" + "".join(rows))
    assert list(shown.quotes) == [C30, "XYZW260717C00030000"]
    assert UNFIT in shown.said


def test_a_plain_label_is_preferred(chain):
    table = f"symbol,close_bid,bid,underlying.ask,quote.ask\n{C30},9,1.35,30,1.45\n"
    assert chain(table) == (0, some(C30), "")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("XYZ,C,100000,2026-07-17,,,100", "its strike 100000.00 does not fit"),
        ("XYZ,C,30.0625,2026-07-17,1,2,100", "its strike 30.0625 does not fit"),
        ("XYZMINI,C,30,2026-07-17,1,2,100", "its root 'XYZMINI' does not fit"),
        ("XYZ,C,30,2026-07-17,1,2,10", "its multiplier is 10"),
        ("XYZ,stock,,,30.11,30.13,1", "'stock' is not a type of option"),
        ("XYZ,C,35,2026-02-30,1,2,100", "'2026-02-30' is not a date"),
        ("XYZ,C,35,2026-07-17,#REF!,2,100", "'#REF!' is not a price"),
    ],
)
def test_one_row_that_cannot_be_listed_is_passed_over(chain, row, cause):
    good = "XYZ,C,30,2026-07-17,1.35,1.45,100\nXYZ,P,30,2026-07-17,1.15,1.25,100"
    shown = chain(f"{PLAIN.strip()},multiplier\n{good}\n{row}\n")
    assert (shown.status, shown.quotes) == (0, some(C30, P30))
    assert f"line 4: passed over, since {cause}" in shown.said


@pytest.mark.parametrize(("good", "status"), [(40, 0), (39, 1)])
def test_more_than_one_damaged_row_to_twenty_stops_the_reading(chain, good, status):
    rows = [f"C {30 + n} 1 2" for n in range(good)]
    assert chain(plain(*rows, "C 20 x 2", "C 21 x 2")).status == status


def test_minus_one_is_no_price_at_interactive_brokers(chain):
    table = "conId,symbol,right,strike,expiry,bid,ask\n1,XYZ,C,30,20260717,-1.0,0.05\n"
    assert chain(table) == (0, {C30: (None, "0.05")}, "")
