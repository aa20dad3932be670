"""Adds or removes a participant, or resets a password, and leaves the rest as it was typed."""

import fcntl
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from spreadbook.protocol.folder import CONFIG_FILE, CREDENTIALS_FILE
from spreadbook.protocol.text import decode_text

from ..process.errors import UserError
from ..process.syncing import sync_folder
from .creating import participant_table, write_folder
from .passwords import hash_password, new_password
from .reading import REMOVED, check_user_name, load_config, parse_config
from .values import read_toml


def add_user(folder: Path, name: str, roles: Sequence[str], copies: Sequence[str] = ()) -> None:
    def edit(text: str, password: str) -> str:
        check_user_name(name)
        if name in _participants(text):
            raise ValueError(f"{name} exists already; `spreadbook user reset` gives a new password")
        if alike := [each for each in _participants(text) if each.lower() == name.lower()]:
            raise ValueError(f"{alike[0]} exists already, and a login may be typed in any case")
        return text.replace(_removal_note(name), "") + participant_table(
            name, roles, password, copies
        )

    _change(folder, name, edit)


def reset_password(folder: Path, name: str) -> None:
    def edit(text: str, password: str) -> str:
        if name not in _participants(text):
            raise ValueError(f"there is no participant {name!r}; `spreadbook user add` makes one")
        document: Any = tomlkit.parse(text)
        document["participants"][name]["password-hash"] = hash_password(password)
        return tomlkit.dumps(document)

    _change(folder, name, edit)


def remove_user(folder: Path, name: str) -> None:
    def edit(text: str, password: str) -> str:
        if name not in _participants(text):
            raise ValueError(f"there is no participant {name!r}; `spreadbook user list` names them")
        edited = _without_table(text, name)
        try:
            parse_config(folder, edited)
        except ValueError as error:
            parse_config(folder, text)  # a fault that was there already is told as it is
            raise ValueError(f"{name} is still named elsewhere. Without it: {error}") from None
        return edited

    _change(folder, name, edit)


def _without_table(text: str, name: str) -> str:
    """The comments after its last key stay, as they are about what follows."""
    header = rf"""^[ \t]*\[ *participants *\. *["']?{re.escape(name)}["']? *\].*\n"""
    keys = r"(?:(?:[ \t]*(?:#.*)?\n)*[ \t]*[^\s#\[].*\n)*"
    edited, found = re.subn(header + keys, _removal_note(name), text.rstrip() + "\n", flags=re.M)
    if found:
        return edited
    document: Any = tomlkit.parse(text)  # it is an inline table, or has dotted keys
    del document["participants"][name]
    return f"{tomlkit.dumps(document)}\n{_removal_note(name)}"


def _removal_note(name: str) -> str:
    return f"{REMOVED}[participants.{name}]\n"


def _change(folder: Path, name: str, edit: Callable[[str, str], str]) -> None:
    path, password = folder / CONFIG_FILE, new_password()
    if not path.is_file():
        load_config(folder)  # for its message
    lock = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two at once would each drop the other's password
        text = edit(decode_text(path.read_bytes()), password)
        passwords = _passwords(folder) | {name: password}
        if name not in parse_config(folder, text).participants:
            del passwords[name]
        write_folder(folder, text, passwords)
        sync_folder(folder)  # which holds the files' new names
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
    finally:
        os.close(lock)


def _participants(text: str) -> list[str]:
    return list(read_toml(text).get("participants", ()))


def _passwords(folder: Path) -> dict[str, str]:
    path = folder / CREDENTIALS_FILE
    try:
        text = decode_text(path.read_bytes()) if path.exists() else ""
        document = read_toml(text)
        passwords = document.get("passwords", {})
        # The file is written anew, so what is not understood would be lost.
        if document.keys() - {"version", "passwords"} or not isinstance(passwords, dict):
            raise ValueError("every password belongs under the heading [passwords]")
        for name, password in passwords.items():
            check_user_name(name)
            if not isinstance(password, str):
                raise ValueError(f"put the password of {name} in quotes")
        return passwords
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
