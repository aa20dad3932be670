"""The first release's own code, taken from git, to hold our promises against."""

import io
import subprocess
import sys
import tarfile

import pytest

from support.servers import PROJECT

RELEASE = "fdba132"


def released_source(folder):
    """Unpacks the release into `folder`, where its top-level packages hide today's aliases."""
    command = ["git", "-C", PROJECT, "archive", RELEASE, "clients", "exchange", "protocol"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout's history does not reach back to {RELEASE}")
    folder.mkdir(exist_ok=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
    return folder


def run_released(folder, program, *arguments):
    """Runs a program on the released library, and gives what it printed."""
    command = [sys.executable, "-c", program, *map(str, arguments)]
    cwd = released_source(folder)
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=100)
    assert result.returncode == 0, result.stderr
    return result.stdout
