"""Checks a visitor's name and password, for programs that serve others."""

import asyncio
import tomllib

from spreadbook.protocol.folder import CONFIG_FILE, Listener
from spreadbook.protocol.login import name_meant
from spreadbook.protocol.text import decode_text

from .folder import Folder
from .soup import Connection


class _Knock(Connection):
    """A login at the feed's port, where checking a password displaces nobody."""

    def accepted(self, sequence: int) -> None:
        self.ready()


async def participant_of(folder: Folder, user: str, password: str) -> str:
    """The name as the exchange has it, so that `ANN` shares the session of `ann`.

    Raises LoginRefused, or ConnectionFailed if the exchange cannot be asked.
    """
    async with _Knock(folder.addresses(Listener.FEED), user, password, folder.tls()):
        pass
    return name_meant(user, await asyncio.to_thread(_participants, folder))


def _participants(folder: Folder) -> list[str]:
    try:
        config = tomllib.loads(decode_text((folder.path / CONFIG_FILE).read_bytes()))
    except (OSError, ValueError):
        return folder.participants  # it is being edited, so go by what it said before
    return list(config.get("participants", ()))
