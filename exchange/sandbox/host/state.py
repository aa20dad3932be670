"""What a sandbox stores beside its journal. Add fields only with defaults."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Final

import msgspec
from msgspec import Meta, Struct, field

from spreadbook.clients.market.state import ClassState, MakerSettings
from spreadbook.protocol.text import decode_text

from ...config.creating import replace_files
from ...process.errors import UserError

STATE_FILE: Final = "sandbox.json"
VERSION: Final = 1
OPERATOR: Final = "sim-op"  # the controls' own login


class Holdings(Struct):
    """Everyone's positions as of one record of the journal, since expiry needs them."""

    records: int = 0
    by_user: dict[str, dict[str, int]] = {}  # signed quantities by symbol


class Trouble(Struct):
    """What a test has arranged. It outlasts a crash, and not a stop."""

    timer_holds: int = 0
    delays: dict[str, float] = {}  # seconds, by participant


class SandboxState(Struct):
    version: int
    now: Annotated[int, Meta(ge=0, le=2**63 - 1)]  # nanoseconds since 1970
    next_close: date
    seed: int
    live: bool
    passwords: dict[str, str]  # of the simulated participants and the controls
    maker: MakerSettings
    classes: dict[str, ClassState]
    holdings: Holdings = field(default_factory=Holdings)
    crashed_with: Trouble | None = None
    cash: Decimal | None = None  # of a new account at the broker API, if not its default


class _Versioned(Struct):
    version: int


def save_state(folder: Path, state: SandboxState) -> None:
    replace_files([(folder / STATE_FILE, msgspec.json.encode(state).decode(), 0o600)])


def remove_drafts(folder: Path) -> None:
    """A kill in the middle of a save leaves one."""
    for draft in folder.glob(f".{STATE_FILE}.*.draft"):
        draft.unlink(missing_ok=True)


def load_state(folder: Path) -> SandboxState:
    path = folder / STATE_FILE
    try:
        text = decode_text(path.read_bytes())
        if msgspec.json.decode(text, type=_Versioned).version > VERSION:
            raise UserError(f"a later release wrote {path}; install that release")
        return msgspec.json.decode(text, type=SandboxState)
    except (msgspec.DecodeError, ValueError) as error:
        raise UserError(f"{path} is damaged ({error}); restore it, or name a new folder") from None
