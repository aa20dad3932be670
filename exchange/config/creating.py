"""Writes a new exchange's folder: a commented config, and the clients' passwords beside it."""

import json
import os
import re
import secrets
import stat
from collections.abc import Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from spreadbook.protocol.folder import CONFIG_FILE, CREDENTIALS_FILE, VIEWER
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.settings import (
    DEFAULT_RULES,
    RULE_SETS,
    SECOND,
    ClassSettings,
    parse_class,
)
from spreadbook.protocol.terms import Role

from ..process.errors import UserError
from ..process.syncing import sync_file
from .passwords import COST, hash_password, new_password
from .reading import VERSION
from .sections import JournalSection, Limits, NatsSection

LOAD_BOTS = 32
MAX_ORDER_SIZE = 1_000_000
PROTECTIONS = {
    "price-check": ("0.10", "how far beyond a strategy's possible value an order may be priced"),
    "collar": ("5.00/50%", "how far through the market: the wider of the two"),
    "maker-contracts": ("100000", "a maker's quotes are pulled once they trade this many,"),
    "maker-trades": ("10000", "or this many times,"),
    "maker-window": ("1s", "within this long"),
}
_COPIES = {"copy": ("ann", "bob")}
_PEOPLE: dict[str, tuple[Role, ...]] = {
    "ann": ("trader", "customer"),
    "bob": ("trader", "customer"),
    "cat": ("trader",),
    "mm1": ("trader", "maker"),
    "mm2": ("trader", "maker"),
    "fb": ("trader", "customer", "broker"),
    "ops": ("operator",),
    VIEWER: (),
    "copy": (),
    **{f"load{n}": ("trader", "customer", "maker") for n in range(1, LOAD_BOTS + 1)},
}

_CONFIG = """\
# A Spreadbook exchange. Edits never change history. Those of participants apply at once, and the
# others from the next start.
# A setting that is commented out shows its default.
version = {version}

[server]
host = {host}
port = {port}  # order entry; the other listeners are on the ports just above
# peers = ["127.0.0.1:7410"]  # the other servers, for this folder's clients to fail over to

# TLS for every listener. Paths are relative to this folder.
# [tls]
# certificate = "server.pem"
# key = "server.key"
# ca = "ca.pem"  # what this folder's clients trust; the certificate itself unless set

[fix]
enabled = true  # FIX 4.4, on port + 2
comp-id = "SPREADBOOK"  # a client's TargetCompID; its SenderCompID is its participant's name
# ignore-tags = []  # tags that a client's engine adds, to be passed over, such as [47, 9076]
# senders = {{}}  # SenderCompIDs that are not names, such as {{ LONG-COMP-ID = "ann" }}

[limits]
# connections = {limits.connections}
# login-seconds = {limits.login_seconds:g}
# messages-per-second = {limits.messages_per_second}  # a connection; beyond it, the sender waits
# unsent-bytes = {limits.unsent_bytes}  # a reader that falls this far behind is dropped

[journal]
# segment-bytes = {journal.segment_bytes}
# snapshot-every = {journal.snapshot_every}  # commands

# For failover, the journal can be a NATS JetStream stream that copies of this folder share.
[nats]
stream = "{stream}"  # this exchange's own; no other shard may have it
# servers = ["nats://127.0.0.1:4222"]  # or `spreadbook serve --nats`
# lease-seconds = {nats.lease_seconds:g}  # of a leader's silence, before a follower takes over

# Also send the feed as MoldUDP64, which has no login. Re-requests come to UDP port + 1.
# [mold]
# destination = "239.74.0.1:7500"  # a multicast group, or a plain address
# networks = ["127.0.0.0/8", "::1"]  # whose re-requests are answered
# requests-per-second = 1000  # from one address
# ttl = 1  # of a group's packets; 1 passes no router
# interface = "10.1.0.5"  # the address that a group is sent from; the server's host unless set

# Close each day by the wall clock, which also delists every series that has expired by then.
# [close]
# at = "16:15"
# zone = "America/New_York"

# Roles: trader (sends orders), customer (may mark them as customers'), maker (quotes), broker
# (works the floor), operator, data (states away prices). Anyone may read the feed.
# Passwords are in {credentials}.
# Also: cancel-on-disconnect = "day" (GTC orders stay) or "all"; and, for a drop-copy login with no
# roles, copies = [whose fills it is sent].
"""

_CLASS = """
[classes.{name}]
rules = "{rules}"  # or {other_rules}
tick = "{tick}"  # one throughout, or below 3.00 / from 3.00
lmm = "mm1"  # the Lead Market Maker
# leg-tick = "{leg_tick}"  # the step of net prices
# crowd-time = "3s"
# request-life = "30s"
# floor = []  # named strategies to send to the floor, such as ["box", "roll"]
# leg-prices = "{leg_prices}"  # between complex orders: the "first" that fit, or "fair" ones
# auction-time = "{auction_time}"  # of a complex order's auction; "0s" is off
# legging-orders = "{legging_orders}"  # whether complex orders show in their legs' books
{protections}series = [
{series}]
"""

_CREDENTIALS = f"""\
# Clear passwords, for clients. The server never reads this file; keep it private.
version = {VERSION}

[passwords]
"""

ListedClass = tuple[str, tuple[int, int], list[str]]  # name, tick, symbols


def create_folder(
    folder: Path, host: str, port: int, classes: Sequence[ListedClass], rules: str = DEFAULT_RULES
) -> None:
    config, passwords = draft_folder(folder, host, port, classes, {"rules": rules})
    folder.mkdir(parents=True, exist_ok=True)
    write_folder(folder, config, passwords)


def draft_folder(
    folder: Path,
    host: str,
    port: int,
    classes: Sequence[ListedClass],
    words: Mapping[str, str],
    cost: int = COST,
) -> tuple[str, dict[str, str]]:
    """A config and its passwords. `words` are settings for every class, the rules among them."""
    for name in CONFIG_FILE, CREDENTIALS_FILE, "journal":
        if (folder / name).exists():
            raise UserError(f"{folder / name} exists already; name a new folder")
    passwords = {name: new_password() for name in _PEOPLE}
    config = _CONFIG.format(
        version=VERSION,
        host=json.dumps(host),
        port=port,
        limits=Limits(),
        journal=JournalSection(),
        stream=f"spreadbook-{secrets.token_hex(4)}",
        nats=NatsSection(),
        credentials=CREDENTIALS_FILE,
    )
    config += "".join(
        participant_table(name, roles, passwords[name], _COPIES.get(name, ()), cost)
        for name, roles in _PEOPLE.items()
    )
    config += "".join(_with_words(_class_table(*x, words["rules"].lower()), words) for x in classes)
    return config, passwords


def usual_class(name: str, tick: tuple[int, int], rules: str = DEFAULT_RULES) -> ClassSettings:
    """With the protections that a new config turns on."""
    words = {key: text for key, (text, _) in PROTECTIONS.items()}
    return replace(parse_class(name, words), rules=rules, tick=_tick_under(rules, tick))


def _tick_under(rules: str, fitting: tuple[int, int]) -> tuple[int, int]:
    """The rule set's tick, or a finer one where a chain's prices need it."""
    usual = RULE_SETS[rules].tick
    return min(usual[0], fitting[0]), min(usual[1], fitting[1])


def participant_table(
    name: str, roles: Sequence[str], password: str, copies: Sequence[str] = (), cost: int = COST
) -> str:
    lines = [f"[participants.{name}]", f"roles = {json.dumps(list(roles))}"]
    if {"trader", "maker", "broker"} & set(roles):
        lines.append(f"max-order-size = {MAX_ORDER_SIZE}")
    if copies:
        lines.append(f"copies = {json.dumps(list(copies))}")
    return "\n".join(["", *lines, f'password-hash = "{hash_password(password, cost)}"', ""])


def write_credentials(folder: Path, passwords: dict[str, str]) -> None:
    replace_files([_credentials_file(folder, passwords)])


def write_folder(folder: Path, config: str, passwords: dict[str, str]) -> None:
    """Write the config and the passwords that go with it, or neither."""
    path = folder / CONFIG_FILE
    mode = stat.S_IMODE(path.stat().st_mode) if path.exists() else 0o644
    replace_files([_credentials_file(folder, passwords), (path, config, mode)])


def _credentials_file(folder: Path, passwords: dict[str, str]) -> tuple[Path, str, int]:
    lines = "".join(f"{name} = {json.dumps(password)}\n" for name, password in passwords.items())
    return folder / CREDENTIALS_FILE, _CREDENTIALS + lines, 0o600


def replace_files(files: list[tuple[Path, str, int]]) -> None:
    """Each has a path, a text and a mode. None is replaced until the disk has taken them all."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.draft") for path, _, _ in files}
    try:
        for path, text, mode in files:
            try:
                _write_new(drafts[path], text, mode)
            except OSError as error:
                cause = f"cannot write {path} ({error.strerror}); nothing was changed"
                raise UserError(cause) from None
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _write_new(path: Path, text: str, mode: int) -> None:
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        file.write(text.encode())
        file.flush()
        sync_file(file.fileno())


def _class_table(name: str, tick: tuple[int, int], symbols: list[str], rules: str) -> str:
    usual, tick = RULE_SETS[rules], _tick_under(rules, tick)
    return _CLASS.format(
        name=name,
        rules=rules,
        other_rules=" or ".join(f'"{other}"' for other in RULE_SETS if other != rules),
        leg_prices=usual.leg_prices,
        auction_time=f"{usual.auction_time * 1000 // SECOND}ms" if usual.auction_time else "0s",
        legging_orders="on" if usual.legging_orders else "off",
        tick="/".join(map(format_price, dict.fromkeys(tick))),
        leg_tick=format_price(min(tick)),
        protections="".join(
            f'{key} = "{text}"  # {why}\n' for key, (text, why) in PROTECTIONS.items()
        ),
        series="".join(f'    "{symbol}",\n' for symbol in symbols),
    )


def _with_words(table: str, words: Mapping[str, str]) -> str:
    """Each setting takes the place of its line, or of the comment that shows its default."""
    for key, text in words.items():
        line = f"{key} = {json.dumps(text)}"
        usual = re.search(rf'(?m)^(?:# )?{key} = (?:"[^"]*"|\[\])', table)
        if usual is None:
            table = table.replace("\nseries = [", f"\n{line}\nseries = [")
        else:
            table = table[: usual.start()] + line + table[usual.end() :]
    return table
