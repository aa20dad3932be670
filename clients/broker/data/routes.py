"""Adds every route of this folder to an application."""

from aiohttp import web

from ..keys import Keys
from .market import Market
from .options import OptionRoutes
from .reference import ReferenceRoutes
from .stocks import StockRoutes
from .streams import StreamRoutes


def add_data_routes(application: web.Application, market: Market, keys: Keys) -> None:
    for part in ReferenceRoutes(market), OptionRoutes(market), StockRoutes(market):
        application.add_routes(part.routes())
    application.add_routes(StreamRoutes(market, keys).routes())
