"""Plays a scenario on a venue, and gives each line's results."""

from collections import defaultdict
from collections.abc import AsyncIterator
from itertools import count

from msgspec.structs import replace

from spreadbook.clients.scenario.actions import Action, Query, Send, Wait
from spreadbook.clients.scenario.check import differences
from spreadbook.clients.scenario.names import OPERATOR, Names, answer, participant_of
from spreadbook.clients.scenario.parser import Line
from spreadbook.protocol.commands import (
    AskWhy,
    Command,
    Disconnect,
    Kill,
    Restore,
    SetClass,
    SetParticipant,
)

from .scenario_venues import EVERY_ROLE, ScenarioVenue, open_venue


class Runner:
    def __init__(self, lines: list[Line], wire: bool = False) -> None:
        self._lines = lines
        self._wire = wire
        order_ids: dict[str, count[int]] = defaultdict(lambda: count(1))
        self._names = Names(lambda participant: next(order_ids[participant]))
        # A scenario's names may be any length, and a login's may not.
        sends = [line.action for line in lines if isinstance(line.action, Send)]
        senders = [*map(participant_of, sends), *filter(None, map(_subject, sends))]
        self._logins = {name: f"p{n}" for n, name in enumerate(dict.fromkeys([OPERATOR, *senders]))}
        self._participants = {login: name for name, login in self._logins.items()}

    async def play(self) -> AsyncIterator[tuple[Line, list[str]]]:
        async with open_venue(list(self._participants), self._wire) as venue:
            venue.books.on_auction = lambda started: self._names.auctions.append(started.ref)
            for line in self._lines:
                yield line, await self._perform(venue, line.action) if line.action else []

    async def check(self) -> list[tuple[Line, list[str]]]:
        """The lines whose results are not the expected ones, each with its differences."""
        played = [each async for each in self.play()]
        found = [(line, differences(line, got, self._names.aliases)) for line, got in played]
        return [(line, problems) for line, problems in found if problems]

    async def _perform(self, venue: ScenarioVenue, action: Action) -> list[str]:
        if isinstance(action, Query):
            return [answer(action, venue.books)]
        if isinstance(action, Wait):
            word, told = "wait", await venue.wait(action.duration)
        else:
            login = self._logins[participant_of(action)]
            word, told = action.word, await venue.send(login, self._command(action))
        return self._names.results(
            word, [(self._participants[login], report) for login, report in told]
        )

    def _command(self, send: Send) -> Command:
        command = self._names.command(send)
        if isinstance(command, SetClass):
            lmm = self._logins.get(command.settings.lmm or "")
            return SetClass(0, replace(command.settings, lmm=lmm))
        login = self._logins.get(_subject(send), "")
        if isinstance(command, SetParticipant):
            return SetParticipant(0, replace(command.participant, name=login, roles=EVERY_ROLE))
        if isinstance(command, AskWhy):
            return replace(command, participant=login)
        if isinstance(command, Disconnect):
            return Disconnect(0, [login])
        return type(command)(0, login) if isinstance(command, Kill | Restore) else command


def _subject(send: Send) -> str:
    """The participant that an operator's line is about, if any."""
    match send.command:
        case Kill(_, name) | Restore(_, name) | Disconnect(_, [name]) | AskWhy(_, _, name):
            return name
        case SetParticipant(_, participant):
            return participant.name
    return ""
