"""Turns the difference between the config file and the recovered engine into commands.

The engine never reads the config. An edit reaches it as journaled commands, so it applies from
now on, and what an old journal means can never change.
"""

import secrets
from collections.abc import Iterator

from spreadbook.protocol.commands import (
    Command,
    Disconnect,
    ListSeries,
    NameSession,
    Revise,
    SetClass,
    SetParticipant,
)
from spreadbook.protocol.settings import Participant
from spreadbook.protocol.symbols import parse_option

from ..config.sections import Config
from ..engine.state.accounts import SYSTEM
from ..engine.state.core import Core
from ..engine.state.revisions import LATEST
from ..process.errors import UserError


def changes(config: Config, core: Core) -> Iterator[Command]:
    if core.revision < LATEST:
        yield Revise(0, LATEST)
    # Whoever was connected when the last server stopped is not any more.
    if leavers := [name for name in core.accounts if cancels_on_disconnect(core, name)]:
        yield Disconnect(0, leavers)
    if not core.session:
        yield NameSession(0, secrets.token_hex(5).upper())
    yield from participant_changes(config, core)
    listings = core.listings
    for name, settings in config.classes.items():
        if name not in listings.classes or listings.classes[name].settings != settings:
            yield SetClass(0, settings)
        listed = {series.symbol for series in listings.classes[name].series}
        new = [
            symbol
            for symbol in config.series[name]
            if symbol not in listed
            and parse_option(symbol).expiry.isoformat() > listings.closed_through
        ]
        if new:
            yield ListSeries(0, name, new)


def participant_changes(config: Config, core: Core) -> Iterator[SetParticipant]:
    # A participant that has left the file keeps its history, and loses its roles and orders.
    gone = {name: Participant(name) for name in core.accounts if name != SYSTEM}
    for name, participant in (gone | config.participants).items():
        if name not in core.accounts or core.accounts[name].participant != participant:
            yield SetParticipant(0, participant)


def cancels_on_disconnect(core: Core, name: str) -> bool:
    return core.accounts[name].participant.cancel_on_disconnect != "off"


def refuse_removals(config: Config, core: Core) -> None:
    for name, option_class in core.listings.classes.items():
        kept = set(config.series.get(name, ()))
        for series in option_class.series:
            if series.configured and series.symbol not in kept:
                raise UserError(
                    f"{series.symbol} is listed but gone from [classes.{name}] in the config; "
                    "put it back, as only a close on or after its expiry delists a series"
                )
