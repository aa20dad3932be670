"""Keeps a running server's participants in step with its config file.

The file is looked at before each login, and a few times a second. The rest of it still applies
only from the next start.
"""

import asyncio
from typing import Final

from ..config.reading import file_stamp, load_config
from ..config.sections import Config
from ..process.errors import UserError
from ..process.log import log
from ..sequencing.reconcile import participant_changes
from ..sequencing.sequencer import Sequencer
from .connections import Connections

_POLL_SECONDS: Final = 0.2


class Roster:
    def __init__(self, config: Config, sequencer: Sequencer, connections: Connections) -> None:
        self.config = config
        self._sequencer = sequencer
        self._connections = connections
        self._leads = False
        self._reading = asyncio.Lock()

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            await self.refresh()

    async def refresh(self) -> None:
        """Take up what has changed. A file that does not pass every check changes nothing."""
        if not self.config.stamp:
            return  # this config was not read from a file
        async with self._reading:
            stamp = file_stamp(self.config.folder)
            if stamp == self.config.stamp:
                return
            try:
                edited = await asyncio.to_thread(load_config, self.config.folder)
            except (UserError, OSError) as error:
                log.warning("passed over an edit of the config", cause=str(error))
                self.config.stamp = stamp
            else:
                self._take_up(edited)

    def lead(self) -> None:
        """Journal the changes from now on. A follower only changes who may log in."""
        self._leads = True
        self._journal()

    def _take_up(self, edited: Config) -> None:
        config = self.config
        self._keep_those_cut_off(edited)
        config.stamp, config.last_table = edited.stamp, edited.last_table
        config.participants, config.password_hashes = edited.participants, edited.password_hashes
        config.without_welcome, config.fix.senders = edited.without_welcome, edited.fix.senders
        if self._leads:
            self._journal()
        for connection in list(self._connections.open):
            if connection.user and connection.user not in config.participants:
                connection.drop(f"{connection.user} is no longer a participant")

    def _keep_those_cut_off(self, edited: Config) -> None:
        """A file that is half saved can be valid, and that must cost nobody its orders."""
        config = self.config
        if config.last_table in edited.tables:
            return
        gone = config.participants.keys() - edited.participants.keys()
        kept = sorted(name for name in gone if f"participants.{name}" not in edited.tables)
        for name in kept:
            edited.participants[name] = config.participants[name]
            edited.password_hashes[name] = config.password_hashes[name]
        if kept:
            edited.last_table = config.last_table
            edited.without_welcome |= config.without_welcome.intersection(kept)
            log.warning("the config has lost its end; these stay until a restart", users=kept)

    def _journal(self) -> None:
        for command in participant_changes(self.config, self._sequencer.venue.engine.core):
            log.info("changed a participant", user=command.participant.name)
            self._sequencer.submit_own(command)
