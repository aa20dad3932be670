"""Has another process take a snapshot, by recovering from the journal as a restart would.

Trading never pauses for it, as it would for a walk over the live books or even for a fork. It
also proves, each time, that the journal replays.
"""

import asyncio
import os
import subprocess
from contextlib import suppress
from pathlib import Path

import msgspec

from ...config.sections import NatsSection
from ...journal.records import JournalError
from ...process.children import python_command

NATS_VARIABLE = "SPREADBOOK_HELPER_NATS"  # not an argument, as a URL may hold a password


async def snapshot_in_helper(folder: Path, nats: NatsSection, number: int) -> None:
    # The helper ends when this pipe closes: if we are cancelled, and if this process is killed.
    lifeline, held = os.pipe()
    command = [
        *python_command("spreadbook.exchange.sequencing.snapshots.snapshotter"),
        str(folder),
        str(number),
    ]
    settings = {NATS_VARIABLE: msgspec.json.encode(nats).decode()}
    running = asyncio.ensure_future(asyncio.to_thread(_run, command, lifeline, settings))
    try:
        await asyncio.wait([running])
    finally:
        os.close(held)
        await asyncio.wait([running])
        os.close(lifeline)
        complaint = running.result()
    if complaint:
        raise JournalError(complaint)


def _run(command: list[str], lifeline: int, settings: dict[str, str]) -> str:
    """On a thread, since the loop's own way to start a process copies this one's page tables."""
    # A group of its own keeps Ctrl-C from it.
    with subprocess.Popen(
        command, stdin=lifeline, stderr=subprocess.PIPE, env=os.environ | settings, process_group=0
    ) as helper:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, helper.pid, 19)
        _, complaint = helper.communicate()
    return (complaint.decode(errors="replace").strip() or "it died") if helper.returncode else ""
