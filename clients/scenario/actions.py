"""What a line of a scenario asks for."""

from dataclasses import dataclass

from spreadbook.protocol import commands
from spreadbook.protocol.terms import Instrument


@dataclass
class Send:
    """A command whose ids are still names. `word` is the first word of its line."""

    word: str
    command: commands.Command
    by_operator: bool = False
    target: str = ""  # the request, auction or order that it is about
    alias: str = ""  # the short name of the series that it lists


@dataclass
class Wait:
    duration: int


@dataclass
class Query:
    word: str  # show, name or opening
    instrument: Instrument


Action = Send | Wait | Query
