"""What the server offers to each of its connections."""

from collections.abc import Callable

from ..config.reading import Config
from ..marketdata.publisher import Publisher
from ..sequencing.sequencer import Sequencer
from .connections import Connections
from .logins import Logins


class Services:
    def __init__(self, config: Config, sequencer: Sequencer, publisher: Publisher) -> None:
        self.config = config
        self.sequencer = sequencer
        self.publisher = publisher
        self.logins = Logins(config.password_hashes)
        self.connections = Connections(sequencer, config.limits.connections)
        self.why_closed: Callable[[bool], str] = lambda trades: ""  # to order entry, or to the feed

    @property
    def session(self) -> str:
        return self.sequencer.venue.engine.core.session
