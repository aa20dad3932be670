"""Fits the cap on connections to the files that the process may open."""

import resource
from contextlib import suppress
from typing import Final

from ..process.errors import UserError
from ..process.log import log

# For the journal and its snapshots, the metrics port, spare places, and sockets that are closing.
RESERVED_FILES: Final = 112
FEWEST_FILES: Final = 128


def allow_open_files(wanted: int) -> int:
    """Raise the soft limit towards `wanted`, and give how many of those may now be open."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    most = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    while most > soft:
        with suppress(ValueError, OSError):  # macOS has a ceiling below its hard limit
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
            return most
        most //= 2
    return soft


def affordable_connections(wanted: int, participants: int) -> int:
    """As many as leave the journal its files, since the server stops if it cannot open one.

    A participant that is catching up on its reports holds a file of the journal as well.
    """
    files = allow_open_files(max(2 * wanted + RESERVED_FILES, FEWEST_FILES))
    if files < FEWEST_FILES:
        raise UserError(f"only {files} files may be open; raise `ulimit -n` to {FEWEST_FILES}")
    free = files - RESERVED_FILES
    connections = min(wanted, max(free - participants, free // 2))
    if connections < wanted:
        log.warning(
            "lowered the cap on connections to fit the limit on open files; raise `ulimit -n`",
            connections=connections,
            open_files=files,
            needed=wanted + min(participants, wanted) + RESERVED_FILES,
        )
    return connections
