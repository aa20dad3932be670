"""Reference and market data, as alpaca-py reads them. The sandbox's controls say what is true."""

from datetime import UTC, date, datetime, timedelta
from itertools import groupby, pairwise
from math import log, sqrt
from statistics import stdev

import pytest
import requests
from alpaca.common.exceptions import APIError
from alpaca.data import requests as data
from alpaca.data.timeframe import TimeFrame, TimeFrameUnit
from alpaca.trading.requests import GetAssetsRequest, GetCalendarRequest, GetOptionContractsRequest

from spreadbook import Sandbox
from support.alpaca import Alpaca

CALL = "XYZ260717C00030000"
XYZ = {"symbol_or_symbols": "XYZ"}
MAY = datetime(2026, 5, 1)


@pytest.fixture(scope="module")
def box():
    """No test here moves this one."""
    with Sandbox() as box:
        yield box


@pytest.fixture(scope="module")
def ann(box):
    return Alpaca.of(box)


def get(client, path, **parameters):
    return requests.get(client.url + path, parameters, headers=client.headers, timeout=10)


def contracts(client, **filters):
    request = GetOptionContractsRequest(**filters)
    return client.trading.get_option_contracts(request).option_contracts


def stock_bars(client, timeframe, **window):
    request = data.StockBarsRequest(**XYZ, timeframe=timeframe, **window)
    return client.stocks.get_stock_bars(request).data.get("XYZ", [])


def prices(bars):
    high, low = max(bar.high for bar in bars), min(bar.low for bar in bars)
    return bars[0].open, high, low, bars[-1].close, sum(bar.volume for bar in bars)


def test_the_clock_is_the_sandboxs_and_is_closed_in_a_halt(box, ann):
    clock = ann.trading.get_clock()
    assert (clock.timestamp, clock.is_open) == (box.now, True)
    assert clock.next_close.isoformat() == "2026-05-29T16:00:00-04:00"
    assert clock.next_open.isoformat() == "2026-06-01T09:30:00-04:00"
    box.halt()
    is_open = ann.trading.get_clock().is_open
    box.resume()
    assert not is_open


def test_the_calendar_has_weekdays(ann):
    days = ann.trading.get_calendar(GetCalendarRequest(start="2026-05-29", end="2026-06-02"))
    assert [day.close for day in days] == [
        datetime(2026, *day, 16) for day in ((5, 29), (6, 1), (6, 2))
    ]


def test_assets_and_contracts_are_found_by_symbol_or_id(ann):
    (stock,) = ann.trading.get_all_assets(GetAssetsRequest(attributes="options_enabled"))
    assert ann.trading.get_asset("XYZ") == ann.trading.get_asset(stock.id) == stock
    assert ann.trading.get_all_assets(GetAssetsRequest(asset_class="crypto")) == []
    contract = ann.trading.get_option_contract(CALL)
    assert ann.trading.get_option_contract(contract.id) == contract
    assert (contract.strike_price, contract.underlying_asset_id) == (30, stock.id)
    assert int(contract.open_interest) > 500
    with pytest.raises(APIError, match="40410000"):
        ann.trading.get_option_contract("XYZ260717C00099000")


def test_contracts_are_filtered(ann):
    strikes = {"strike_price_gte": "28.420000000000002", "strike_price_lte": "30"}
    found = contracts(ann, type="put", expiration_date="2026-07-17", root_symbol="XYZ", **strikes)
    assert [each.symbol for each in found] == ["XYZ260717P00029000", "XYZ260717P00030000"]
    assert {each.expiration_date for each in contracts(ann)} == {date(2026, 6, 19)}
    for nothing in {"style": "european"}, {"underlying_symbols": ["ABC"]}, {"status": "inactive"}:
        assert contracts(ann, **nothing) == []


def test_pages_of_contracts_hold_each_once(box, ann):
    request, symbols = GetOptionContractsRequest(expiration_date_lte="2027-01-01", limit=50), []
    for _ in range(3):
        page = ann.trading.get_option_contracts(request)
        symbols += [each.symbol for each in page.option_contracts]
        request.page_token = page.next_page_token
    assert (symbols, request.page_token) == ([row.symbol for row in box.market().chain()], None)


def test_the_chain_has_the_sandboxs_quotes_and_greeks(box, ann):
    chain = ann.options.get_option_chain(data.OptionChainRequest(underlying_symbol="XYZ"))
    assert len(chain) == 126
    for row in box.market().chain():
        quote, greeks = chain[row.symbol].latest_quote, chain[row.symbol].greeks
        assert (quote.bid_price, quote.ask_price) == (float(row.bid or 0), float(row.ask))
        assert chain[row.symbol].implied_volatility == row.iv
        assert (greeks.delta, greeks.gamma, greeks.theta, greeks.vega, greeks.rho) == row[-5:]


def test_the_made_up_past_ends_at_the_spot_and_has_its_volatility(box, ann):
    closes = [bar.close for bar in stock_bars(ann, TimeFrame.Day, start=datetime(2025, 5, 29))]
    realized = stdev(log(b / a) for a, b in pairwise(closes)) * sqrt(252)
    assert closes[-1] == 29
    assert realized == pytest.approx(box.market().volatility, rel=0.15)  # three standard errors


def test_timeframes_agree(ann):
    minutes = stock_bars(ann, TimeFrame.Minute, start=datetime(2026, 5, 18))
    for timeframe, period in (
        (TimeFrame(15, TimeFrameUnit.Minute), lambda t: t.timestamp() // 900),
        (TimeFrame.Hour, lambda t: t.timestamp() // 3600),
        (TimeFrame.Day, datetime.date),
        (TimeFrame.Week, lambda t: t.isocalendar().week),
    ):
        groups = groupby(minutes, lambda bar, period=period: period(bar.timestamp))
        bars = stock_bars(ann, timeframe, start=datetime(2026, 5, 18))
        assert [prices([bar]) for bar in bars] == [prices(list(each)) for _, each in groups]


@pytest.mark.parametrize("sort", ["asc", "desc"])
def test_pages_of_bars_hold_each_once(ann, sort):
    asked = {"symbols": "XYZ", "timeframe": "1Day", "start": "2026-05-01", "sort": sort}
    whole, paged, token = get(ann, "/v2/stocks/bars", **asked).json()["bars"]["XYZ"], [], None
    for _ in range(3):
        page = get(ann, "/v2/stocks/bars", **asked, limit=7, page_token=token).json()
        paged, token = paged + page["bars"]["XYZ"], page["next_page_token"]
    assert (paged, token) == (whole, None)
    assert whole[0 if sort == "asc" else -1]["t"] == "2026-05-01T04:00:00Z"


def test_an_options_last_made_up_day_closes_at_its_close_price(ann):
    request = data.OptionBarsRequest(symbol_or_symbols=CALL, timeframe=TimeFrame.Day, start=MAY)
    yesterday = ann.options.get_option_bars(request)[CALL][-2]
    contract = ann.trading.get_option_contract(CALL)
    assert yesterday.timestamp.date() == contract.close_price_date
    assert yesterday.close == float(contract.close_price)


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/v1beta1/options/quotes/latest", 400, "symbols is required"),
        ("/v1beta1/options/snapshots?symbols=XYZ", 400, "invalid symbol"),
        ("/v1beta1/options/snapshots/XYZ?limit=1001", 400, "invalid limit"),
        ("/v2/options/contracts?strike_price_gte=NaN", 422, "invalid strike_price_gte"),
        ("/v2/options/contracts?page_token=x", 422, "invalid page_token"),
        ("/v2/stocks/bars?symbols=XYZ&timeframe=0Min", 400, "invalid timeframe"),
        ("/v2/stocks/bars?symbols=XYZ&timeframe=1D&start=0001-01-01", 400, "invalid start"),
        ("/v2/stocks/XYZ/bars?timeframe=1D&start=2026-02-01&end=2026-01-01", 400, "before start"),
        ("/v2/stocks/ABC/trades/latest", 404, "no trade"),
    ],
)
def test_a_bad_parameter_is_named(ann, path, status, words):
    response = get(ann, path)
    assert response.status_code == status
    assert words in response.json()["message"]


@pytest.mark.slow
def test_the_computers_last_minutes_are_the_sandboxs():
    with Sandbox(start="2024-03-04 11:00") as box:
        ann, present = Alpaca.of(box), datetime.now(UTC)
        recent = stock_bars(
            ann, TimeFrame.Minute, start=present - timedelta(minutes=20), end=present
        )
        assert 19 <= len(recent) <= 21
        assert box.now - recent[-1].timestamp <= timedelta(minutes=2)
        assert stock_bars(ann, TimeFrame.Minute, start=box.now + timedelta(minutes=1)) == []


@pytest.mark.slow
def test_an_empty_reply_is_explained_once_on_standard_error(capfd):
    with Sandbox(start="2024-03-04") as box:
        ann = Alpaca.of(box)
        assert contracts(ann, expiration_date=date(2024, 3, 5)) == []
        assert capfd.readouterr().err == ""
        for _ in range(2):
            assert contracts(ann, expiration_date_gte=date.today() + timedelta(14)) == []
            request = data.StockLatestTradeRequest(symbol_or_symbols="SPY")
            assert ann.stocks.get_stock_latest_trade(request) == {}
    dates, symbol = capfd.readouterr().err.splitlines()
    assert "2024-03-04" in dates
    assert "--start today" in dates
    assert "'SPY' is not listed" in symbol


@pytest.mark.slow
def test_data_follows_moves_trades_and_expiry_and_outlives_a_restart(tmp_path):
    with Sandbox(folder=tmp_path / "box", start="2024-03-04") as box:
        xyz = box.market()
        xyz.move(spot="31")  # before the broker has started
        xyz.move(spot="30")
        box.advance("1d")
        ann = Alpaca.of(box)
        xyz.move(spot="27")
        stock = ann.stocks.get_stock_snapshot(data.StockSnapshotRequest(**XYZ))["XYZ"]
        assert (stock.latest_trade.price, stock.latest_quote.ask_price) == (27, 27.01)
        assert (stock.previous_daily_bar.high, stock.previous_daily_bar.close) == (31, 30)
        assert prices([stock.daily_bar])[:4] == (30, 30, 27, 27)

        call = xyz.find("call")
        named = {"symbol_or_symbols": call}
        quote = ann.options.get_option_latest_quote(data.OptionLatestQuoteRequest(**named))[call]
        for quantity in 2, 3:
            box.trader("bob").buy(quantity, call, str(quote.ask_price))
        trades = ann.options.get_option_trades(data.OptionTradesRequest(**named))[call]
        assert [(x.size, x.price) for x in trades] == [(2, quote.ask_price), (3, quote.ask_price)]
        latest = ann.options.get_option_latest_trade(data.OptionLatestTradeRequest(**named))
        assert latest == {call: trades[-1]}
        bars = ann.options.get_option_bars(data.OptionBarsRequest(**named, timeframe=TimeFrame.Day))
        assert [bar.volume for bar in bars[call]] == [5]

        box.advance(to="2024-03-08 16:00")
        assert ann.trading.get_option_contract(call).status == "inactive"
        assert {each.expiration_date for each in contracts(ann)} == {date(2024, 3, 15)}
        recent = stock_bars(ann, TimeFrame.Day, start=datetime.now(UTC) - timedelta(days=28))
        assert 19 <= len(recent) <= 21
        assert recent[-1].timestamp.date() == date(2024, 3, 8)
        before = stock_bars(ann, TimeFrame.Hour, start=datetime(2024, 2, 26))
    with Sandbox(folder=tmp_path / "box") as box:
        assert stock_bars(Alpaca.of(box), TimeFrame.Hour, start=datetime(2024, 2, 26)) == before
