"""Where the parts of a file disagree, or mark a contract as unusual, that is never silent."""

import json
from datetime import UTC, datetime

import pytest

from spreadbook.clients.chain.reader import Hints, read_chain, read_history
from support.chains import C30, C32, CHAIN

PLAIN = "root,expiry,type,strike,bid,ask"
ONE = {C30: CHAIN[C30]}  # quoted at 2.20 and 2.40


def plain(*rows, more=""):
    return f"{PLAIN}{more}\n" + "".join(f"XYZ,2026-07-17,{row}\n" for row in rows)


def saved(folder, table):
    (folder / "chain.csv").write_text(table)
    return folder / "chain.csv"


@pytest.mark.parametrize(
    ("table", "note"),
    [
        # A stock at 25 with strikes of 2.50 and 5, and one at 5 with its strikes in cents.
        (plain("C,2500,22.4,22.7", "C,5000,19.9,20.2"), "say so with --strikes"),
        (plain("C,250,2.45,2.6", "C,400,1.05,1.15", "P,500,0.35,0.45"), "say so with --strikes"),
        (f"symbol,bid,ask,underlying_price\n{C30},220,240,31", "the call's bid is out of scale"),
        (plain("C,30,2.4,2.2", "C,35,1.25,1.1"), "most bids are above their asks"),
        (f"symbol,strike,bid,ask\n{C30},32.5,2.2,2.4", f"is not that of {C30}"),
        (f"symbol,type,bid,ask\n{C30},put,2.2,2.4", f"is not that of {C30}"),
    ],
)
def test_figures_that_disagree_are_noted(chain, table, note):
    shown = chain(table)
    assert (shown.status, note in shown.said) == (0, True)


@pytest.mark.parametrize(
    "table",
    [
        plain("C,700,4.1,4.3", "C,750,1.6,1.8"),  # far out of the money
        plain("C,30,2.4,2.2", "C,35,1.1,1.25", "C,40,0.5,0.6"),
        f"symbol,strike,type,bid,ask\n{C30},30000,call,2.2,2.4",
        "symbol,strike,bid,ask\nXYZ260717C00033333,33.33,2.2,2.4",
    ],
)
def test_figures_that_can_all_be_right_are_not(chain, table):
    assert chain(table).said == ""


def test_a_historys_strikes_are_checked_within_each_day(tmp_path):
    """The stock rose from 300 to 310, and one series had no bid on the second day."""
    rows = "C,300,1,1.1,2026-05-28", "P,310,1,1.1,2026-05-29", "C,310,0.1,0.2,2026-05-28"
    table = plain(*rows, "C,310,,1.1,2026-05-29", more=",quote_date")
    chain_notes = [each.notes for each in read_history(saved(tmp_path, table), Hints())]
    assert not any("scale" in note for notes in chain_notes for note in notes)


def test_a_column_settles_the_unit_of_a_symbols_strike(chain):
    assert chain("symbol,strike,bid,ask\nXYZ260717C30000,30,2.2,2.4") == (0, ONE, "")


@pytest.mark.parametrize(
    ("label", "usual", "unusual"),
    [("nonStandard", "False", "True"), ("ss_flag", "0", "1"), ("Mult", "100", "10")],
)
def test_an_adjusted_contract_does_not_pass_for_a_standard_one(chain, label, usual, unusual):
    shown = chain(plain(f"C,30,2.2,2.4,{usual}", f"C,31,1,9,{unusual}", more=f",{label}"))
    assert (shown.quotes, shown.said.startswith("line 3: passed over")) == (ONE, True)


@pytest.mark.parametrize("size", ["50/100 (US$ 12.5)", "100 (US$ 3)", "10 (Mini)"])
def test_nor_does_one_under_a_title_that_says_what_it_delivers(chain, size):
    header = "Type,Strike,Bid,Ask"
    shown = chain(
        f"17 JUL 26  (49)  100 (Weeklys)\n{header}\nC,30,2.2,2.4\n"
        f"17 JUL 26  (49)  {size}\n{header}\nC,31,1,9\n",
        *("--symbol", "XYZ"),
    )
    assert (shown.quotes, "line 6: passed over" in shown.said) == (ONE, True)


def test_each_group_of_rows_takes_the_expiry_of_its_title(chain):
    shown = chain(
        "Type,Strike,Bid,Ask\nXYZ Jul 17 '26 (49 days)\nC,30,2.2,2.4\n"
        "XYZ Aug 21 '26 (84 days)\nC,30,3,3.2\n",
        *("--symbol", "XYZ"),
    )
    assert shown.quotes == ONE | {"XYZ260821C00030000": ("3.00", "3.20")}


LEG = {"Symbol": "XYZ 260717C30", "StrikePrice": "30", "Expiration": "2026-07-17"}


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"Bid": "2.2", "Ask": "2.4", "Side": "Call", "Legs": [LEG]}),
        json.dumps({"quotes": [{"symbol": "XYZ17Jul26C30.00", "bidPrice": 2.2, "askPrice": 2.4}]}),
        "UNDL_TICKER,CF_BID,CF_ASK,STRIKE_PRC,PUTCALLIND,EXPIR_DATE\nXYZ,2.2,2.4,30,CALL,2026-07-17",
    ],
    ids=["one leg", "no spaces", "abbreviated"],
)
def test_other_vendors_spellings(chain, content):
    assert chain(content) == (0, ONE, "")


def test_the_quote_time_is_not_when_the_series_was_listed(tmp_path):
    table = f"symbol,created_at,updated_at\n{C32},2026-01-02T03:00:00Z,2026-05-29T19:59:59Z\n"
    path = saved(tmp_path, table)
    assert read_chain(path, Hints()).quoted_at == datetime(2026, 5, 29, 19, 59, 59, tzinfo=UTC)
