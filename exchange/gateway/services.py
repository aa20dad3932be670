"""What the server offers to each of its connections."""

from collections.abc import Callable

from ..config.sections import Config
from ..marketdata.publisher import Publisher
from ..sequencing.sequencer import Sequencer
from .connections import Connections
from .logins import Logins
from .open_files import affordable_connections
from .roster import Roster


class Services:
    def __init__(self, config: Config, sequencer: Sequencer, publisher: Publisher) -> None:
        self.config = config
        self.sequencer = sequencer
        self.publisher = publisher
        limit = affordable_connections(config.limits.connections, len(config.participants))
        self.connections = Connections(sequencer, limit)
        self.roster = Roster(config, sequencer, self.connections)
        self.logins = Logins(self.roster)
        self.delays: dict[str, float] = {}  # seconds by which a participant's input is held back
        self.why_closed: Callable[[bool], str] = lambda trades: ""  # to order entry, or to the feed

    @property
    def session(self) -> str:
        return self.sequencer.venue.engine.core.session
