"""Adds every route of this folder to an application."""

from aiohttp import web

from ..keys import Keys
from ..venue import Venue
from .market import Market
from .options import OptionRoutes
from .reference import ReferenceRoutes
from .stocks import StockRoutes
from .streams import StreamRoutes


def add_data_routes(application: web.Application, venue: Venue, keys: Keys) -> None:
    """Call it before the venue's feed connects, so that no listing is missed."""
    market = Market(venue)
    for part in ReferenceRoutes(market), OptionRoutes(market), StockRoutes(market):
        application.add_routes(part.routes())
    application.add_routes(StreamRoutes(market, keys).routes())
