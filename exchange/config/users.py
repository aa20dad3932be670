"""Adds a participant or resets a password, and leaves the rest of the config as it was typed."""

import fcntl
import os
import stat
import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from spreadbook.protocol.folder import CONFIG_FILE, CREDENTIALS_FILE
from spreadbook.protocol.text import decode_text

from ..process.errors import UserError
from .creating import participant_table, replace_file, write_credentials
from .passwords import hash_password, new_password
from .reading import check_user_name, load_config, parse_config


def add_user(folder: Path, name: str, roles: Sequence[str], copies: Sequence[str] = ()) -> None:
    def edit(text: str, password: str) -> str:
        check_user_name(name)
        if name in _participants(text):
            raise ValueError(f"{name} exists already; `spreadbook user reset` gives a new password")
        return text + participant_table(name, roles, password, copies)

    _change(folder, name, edit)


def reset_password(folder: Path, name: str) -> None:
    def edit(text: str, password: str) -> str:
        if name not in _participants(text):
            raise ValueError(f"there is no participant {name!r}; `spreadbook user add` makes one")
        document: Any = tomlkit.parse(text)
        document["participants"][name]["password-hash"] = hash_password(password)
        return tomlkit.dumps(document)

    _change(folder, name, edit)


def _change(folder: Path, name: str, edit: Callable[[str, str], str]) -> None:
    path, password = folder / CONFIG_FILE, new_password()
    if not path.is_file():
        load_config(folder)  # for its message
    lock = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two at once would each drop the other's password
        text = edit(decode_text(path.read_bytes()), password)
        parse_config(folder, text)
        write_credentials(folder, _passwords(folder) | {name: password})
        replace_file(path, text, stat.S_IMODE(path.stat().st_mode))
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
    finally:
        os.close(lock)


def _participants(text: str) -> list[str]:
    return list(tomllib.loads(text).get("participants", ()))


def _passwords(folder: Path) -> dict[str, str]:
    path = folder / CREDENTIALS_FILE
    try:
        text = decode_text(path.read_bytes()) if path.exists() else ""
        return dict(tomllib.loads(text).get("passwords", {}))
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
