"""alpaca-py's clients. Each is made here, so that none can be left pointing at Alpaca itself."""

from alpaca.data.historical import OptionHistoricalDataClient, StockHistoricalDataClient
from alpaca.data.live import OptionDataStream, StockDataStream
from alpaca.trading.client import TradingClient
from alpaca.trading.stream import TradingStream


class Alpaca:
    def __init__(self, url, key, secret):
        assert url.partition("://")[2].startswith("127.0.0.1:")
        self.url, self._keys = url, (key, secret)
        self.headers = {"APCA-API-KEY-ID": key, "APCA-API-SECRET-KEY": secret}
        self.trading = TradingClient(key, secret, url_override=url)
        self.options = OptionHistoricalDataClient(key, secret, url_override=url)
        self.stocks = StockHistoricalDataClient(key, secret, url_override=url)

    @classmethod
    def of(cls, box, user="ann"):
        return cls(box.broker_url, user, box.passwords[user])

    def trading_stream(self):
        return TradingStream(*self._keys, url_override=self._socket("/stream"))

    def option_stream(self):
        return OptionDataStream(*self._keys, url_override=self._socket("/v1beta1/indicative"))

    def stock_stream(self):
        return StockDataStream(*self._keys, url_override=self._socket("/v2/iex"))

    def _socket(self, path):
        return self.url.replace("http", "ws", 1) + path
