"""Programs that make the calls of alpaca-py's published options examples, in the same order,
against `spreadbook sandbox` as a process of its own.
"""

import asyncio
import queue
import threading
from contextlib import contextmanager
from datetime import datetime, timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from alpaca.common.exceptions import APIError
from alpaca.data import requests as data
from alpaca.data.timeframe import TimeFrame
from alpaca.trading import requests as ask

from spreadbook import Sandbox
from spreadbook.exchange.sandbox.folders import free_port
from support.alpaca import Alpaca
from support.sandboxes import eventually
from support.servers import outside, serving

pytestmark = pytest.mark.slow

MARKETS = {
    "made-up": lambda: [],
    "today": lambda: ["--symbol", "SPY", "--spot", 600, "--start", "today"],
    "real": lambda: ["--chain", outside("data/cboe_spy_2025-05-16.csv")],
}
# Each leg is a side, a kind, and how far its strike is from the stock, in listed strikes.
SPREADS = {
    "bull call": [("buy", "call", -1), ("sell", "call", 1)],
    "bear put": [("buy", "put", 1), ("sell", "put", -1)],
    "bull put": [("buy", "put", -2), ("sell", "put", 0)],
    "straddle": [("buy", "call", 0), ("buy", "put", 0)],
    "iron butterfly": [
        *(("buy", "put", -2), ("sell", "put", 0), ("sell", "call", 0), ("buy", "call", 2))
    ],
    "iron condor": [
        *(("buy", "put", -2), ("sell", "put", -1), ("sell", "call", 1), ("buy", "call", 2))
    ],
}


class Bot(Alpaca):
    """The steps that the examples share."""

    def __init__(self, url, box):
        super().__init__(url, "ann", box.passwords["ann"])
        self.box, self.stock = box, box.underlyings[0]

    @property
    def today(self):
        return self.box.now.date()

    def spot(self):
        request = data.StockLatestTradeRequest(symbol_or_symbols=self.stock)
        return self.stocks.get_stock_latest_trade(request)[self.stock].price

    def contracts(self, kind, days=(14, 60), reach=0.25):
        """Those with open interest, page by page."""
        spot, found = self.spot(), []
        request = ask.GetOptionContractsRequest(
            underlying_symbols=[self.stock],
            root_symbol=self.stock,
            type=kind,
            style="american",
            strike_price_gte=str(spot * (1 - reach)),
            strike_price_lte=str(spot * (1 + reach)),
            expiration_date_gte=self.today + timedelta(days[0]),
            expiration_date_lte=self.today + timedelta(days[1]),
        )
        while True:
            page = self.trading.get_option_contracts(request)
            found += page.option_contracts
            if not page.next_page_token:
                return [c for c in found if c.open_interest_date and int(c.open_interest) > 100]
            request.page_token = page.next_page_token

    def pick(self, kind, steps=0, days=(14, 60)):
        contracts, spot = self.contracts(kind, days), self.spot()
        expiry = min(each.expiration_date for each in contracts)
        row = [each for each in contracts if each.expiration_date == expiry]
        row.sort(key=lambda each: each.strike_price)
        return row[min(range(len(row)), key=lambda i: abs(row[i].strike_price - spot)) + steps]

    def quote(self, symbol):
        request = data.OptionLatestQuoteRequest(symbol_or_symbols=symbol)
        return self.options.get_option_latest_quote(request)[symbol]

    def snapshot(self, symbol):
        request = data.OptionSnapshotRequest(symbol_or_symbols=symbol)
        return self.options.get_option_snapshot(request)[symbol]

    def start_of(self, days_ago):
        return datetime.combine(self.today - timedelta(days_ago), datetime.min.time())

    def trade(self, side, symbol, quantity=1):
        request = ask.MarketOrderRequest(
            symbol=symbol, qty=quantity, side=side, time_in_force="day"
        )
        return self.filled(self.trading.submit_order(request))

    def trade_legs(self, legs):
        request = ask.MarketOrderRequest(qty=1, **mleg(legs))
        self.trading.submit_order(request)
        return self.filled(self.trading.get_order_by_client_id(request.client_order_id))

    def filled(self, order):
        order = self.trading.get_order_by_id(order.id)
        assert order.status == "filled"
        return order

    def held(self):
        return {each.symbol: int(each.qty) for each in self.trading.get_all_positions()}

    def cash(self):
        return Decimal(self.trading.get_account().cash)


def mleg(legs):
    return {
        "order_class": "mleg",
        "time_in_force": "day",
        "client_order_id": str(uuid4()),
        "legs": [ask.OptionLegRequest(symbol=s, side=side, ratio_qty=1) for side, s in legs],
    }


@contextmanager
def listening(stream):
    """Runs it as a bot does, and waits until it has subscribed."""
    thread = threading.Thread(target=stream.run, daemon=True)
    thread.start()
    eventually(lambda: stream._running)
    socket = stream._ws
    try:
        pong = asyncio.run_coroutine_threadsafe(_round_trip(socket), stream._loop)
        pong.result(10)
        yield
    finally:
        stream.stop()
        # Or it would see that only after five seconds of silence.
        asyncio.run_coroutine_threadsafe(socket.close(), stream._loop)
        thread.join()


async def _round_trip(socket):
    await (await socket.ping())


def into(heard):
    async def handler(message):
        heard.put(message)

    return handler


@pytest.fixture(scope="module", params=MARKETS)
def running_bot(request, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("bots") / "box", free_port()
    with (
        serving("sandbox", folder, "--still", "--port", port, *MARKETS[request.param]()),
        Sandbox.attach(folder) as box,
    ):
        yield Bot(f"http://127.0.0.1:{port + 5}", box)


@pytest.fixture
def bot(running_bot):
    yield running_bot
    running_bot.trading.close_all_positions(cancel_orders=True)
    assert running_bot.held() == {}


def open_and_close(bot, legs):
    """The examples close leg by leg, and some begin with the long one."""
    quotes, cash = {symbol: bot.quote(symbol) for _, symbol in legs}, bot.cash()
    at_the_legs = sum(
        quotes[symbol].ask_price if side == "buy" else -quotes[symbol].bid_price
        for side, symbol in legs
    )
    order = bot.trade_legs(legs)
    assert float(order.filled_avg_price) <= at_the_legs + 1e-9
    assert bot.cash() == cash - 100 * Decimal(order.filled_avg_price)
    assert bot.held() == {symbol: 1 if side == "buy" else -1 for side, symbol in legs}
    with pytest.raises(APIError) as refusal:
        bot.trading.cancel_order_by_id(order.id)
    assert refusal.value.status_code == 422
    for _, symbol in sorted(legs):
        bot.filled(bot.trading.close_position(symbol, ask.ClosePositionRequest(qty="1")))
    assert bot.held() == {}


def test_a_stocks_history_is_long_enough_for_indicators(bot):
    request = data.StockBarsRequest(
        symbol_or_symbols=[bot.stock], timeframe=TimeFrame.Day, start=bot.start_of(180)
    )
    closes = bot.stocks.get_stock_bars(request).df["close"]
    assert len(closes) > 120
    assert 0.05 < closes.pct_change().std() * 252**0.5 < 1
    assert closes.iloc[-1] == pytest.approx(bot.spot(), rel=0.1)


@pytest.mark.parametrize("name", SPREADS)
def test_a_spread(bot, name):
    assert float(bot.trading.get_account().buying_power) > 90_000
    legs = [(side, bot.pick(kind, steps).symbol) for side, kind, steps in SPREADS[name]]
    for _, symbol in legs:
        snapshot = bot.snapshot(symbol)
        assert 0 < abs(snapshot.greeks.delta) < 1
        assert 0.05 < snapshot.implied_volatility < 1
        request = data.OptionBarsRequest(
            symbol_or_symbols=symbol, timeframe=TimeFrame.Day, start=bot.start_of(30)
        )
        assert len(bot.options.get_option_bars(request).df) > 5
    open_and_close(bot, legs)


def test_a_calendar_spread(bot):
    near = bot.pick("call", days=(7, 30))
    later = bot.contracts("call", days=((near.expiration_date - bot.today).days + 1, 200))
    far = min(later, key=lambda each: abs(each.strike_price - near.strike_price))
    open_and_close(bot, [("sell", near.symbol), ("buy", far.symbol)])


def test_the_wheel(bot):
    put, call = bot.pick("put", -1), bot.pick("call", 1)
    power = float(bot.trading.get_account().options_buying_power)
    bot.trade("sell", put.symbol)
    held_back = power - float(bot.trading.get_account().options_buying_power)
    assert held_back == pytest.approx(100 * put.strike_price, rel=0.1)
    bot.filled(bot.trading.close_position(put.symbol))
    bot.trade("buy", bot.stock, 100)
    bot.trade("sell", call.symbol)
    assert bot.held() == {bot.stock: 100, call.symbol: -1}


def test_gamma_scalping(bot):
    heard, stream = queue.Queue(), bot.trading_stream()
    stream.subscribe_trade_updates(into(heard))
    call = bot.trading.get_option_contract(bot.pick("call").symbol)

    def position_after_fill():
        while (update := heard.get(timeout=10)).event != "fill":
            pass
        return update.order.symbol, update.position_qty

    with listening(stream):
        bot.trade("buy", call.symbol)
        assert position_after_fill() == (call.symbol, 1)
        shares = 0
        for move in "+2%", "-2%":
            bot.box.market().move(spot=move)
            change = -round(int(call.size) * bot.snapshot(call.symbol).greeks.delta) - shares
            bot.trade("buy" if change > 0 else "sell", bot.stock, abs(change))
            shares += change
            assert position_after_fill() == (bot.stock, shares)


def test_the_mleg_tour(bot):
    legs = [("buy", bot.pick("call").symbol), ("buy", bot.pick("put").symbol)]
    order = bot.trading.submit_order(ask.LimitOrderRequest(qty=1, limit_price=0, **mleg(legs)))
    leg = order.legs[0]
    assert bot.trading.get_order_by_client_id(leg.client_order_id).id == leg.id
    assert bot.trading.get_order_by_id(leg.id).symbol == leg.symbol
    larger = bot.trading.replace_order_by_id(order.id, ask.ReplaceOrderRequest(qty=2))
    assert (larger.replaces, float(larger.qty)) == (order.id, 2)
    with pytest.raises(APIError) as refusal:
        bot.trading.cancel_order_by_id(larger.legs[0].id)
    assert refusal.value.code == 42210000
    bot.trading.cancel_order_by_id(larger.id)
    assert bot.trading.get_order_by_id(larger.id).status == "canceled"


def test_the_basic_tour_of_trading(bot):
    trading = bot.trading
    assert trading.get_account().options_trading_level == 3
    assert trading.get_account_configurations().max_options_trading_level == 3
    assets = trading.get_all_assets(ask.GetAssetsRequest(attributes="options_enabled"))
    assert [each.symbol for each in assets] == [bot.stock]
    call = bot.pick("call", -1)
    assert trading.get_option_contract(call.id).symbol == call.symbol
    order = bot.trade("buy", call.symbol, 2)
    listed = trading.get_orders(ask.GetOrdersRequest(status="all", symbols=[call.symbol], limit=2))
    assert listed[0].id == order.id
    position = trading.get_open_position(call.id)
    assert Decimal(position.cost_basis) == 200 * Decimal(order.filled_avg_price)
    bot.filled(trading.close_position(call.symbol, ask.ClosePositionRequest(qty="1")))
    trading.exercise_options_position(call.symbol)
    assert bot.held() == {bot.stock: 100}


def test_the_basic_tour_of_data(bot):
    symbol, options = bot.pick("put").symbol, bot.options
    heard, stream = queue.Queue(), bot.option_stream()
    stream.subscribe_quotes(into(queue.Queue()), symbol)
    stream.subscribe_trades(into(heard), symbol)
    with listening(stream):
        price = float(bot.trade("buy", symbol).filled_avg_price)
        assert heard.get(timeout=10).price == price
    request = data.OptionLatestTradeRequest(symbol_or_symbols=symbol)
    latest = options.get_option_latest_trade(request)
    assert latest[symbol].price == price
    history = {"symbol_or_symbols": symbol, "start": bot.start_of(5)}
    assert options.get_option_trades(data.OptionTradesRequest(**history))[symbol][-1].price == price
    hours = data.OptionBarsRequest(timeframe=TimeFrame.Hour, limit=2, **history)
    assert len(options.get_option_bars(hours).df) == 2
    assert latest[symbol].exchange in options.get_option_exchange_codes()
    chain = options.get_option_chain(data.OptionChainRequest(underlying_symbol=bot.stock))
    assert chain.keys() == {row.symbol for row in bot.box.market().chain()}


def test_a_put_spread_on_its_last_day(bot):
    """It is the last of these, since it moves the clock."""
    bot.box.advance(to=next(day for day in bot.box.market().expiries if day > bot.today))
    days = bot.trading.get_calendar(ask.GetCalendarRequest(start=bot.today, end=bot.today))
    assert [day.date for day in days] == [bot.today]
    assert bot.trading.get_asset(bot.stock).tradable
    minutes = data.StockBarsRequest(
        symbol_or_symbols=bot.stock, timeframe=TimeFrame.Minute, start=bot.start_of(1)
    )
    assert len(bot.stocks.get_stock_bars(minutes).df) > 0
    long, short = (bot.pick("put", steps, days=(0, 0)).symbol for steps in (0, 1))
    open_and_close(bot, [("buy", long), ("sell", short)])
