"""The scenario language's protections and controls."""

from collections.abc import Callable

from spreadbook.protocol import commands
from spreadbook.protocol.settings import (
    PARTICIPANT_WORDS,
    PROTECTION_WORDS,
    SECOND,
    Participant,
    read_words,
)

from .actions import Action, Send
from .words import match_words, read_settings, read_side


def _one_word(rest: str, usage: str) -> str:
    return match_words(r"(\S+)", rest, usage)[0]


def _of_class(word: str, command: Callable[[int, str], commands.Command]) -> Callable[[str], Send]:
    return lambda rest: Send(word, command(0, _one_word(rest, f"{word} XYZ").upper()), True)


def _of_person(word: str, command: Callable[[int, str], commands.Command]) -> Callable[[str], Send]:
    return lambda rest: Send(word, command(0, _one_word(rest, f"{word} ann")), True)


def _participant(rest: str) -> Send:
    match_words(r"\S.*", rest, "participant ann max-order-size=100")
    name, words = read_settings(rest)
    participant = Participant(name, **read_words(words, PARTICIPANT_WORDS))
    return Send("participant", commands.SetParticipant(0, participant), by_operator=True)


def _why(rest: str) -> Send:
    order = _one_word(rest, "why ann")
    return Send("why", commands.AskWhy(0, 0, order.partition(".")[0]), True, target=order)


def _mass_cancel(word: str, rest: str) -> Send:
    pattern = r"(?!(?:buy|sell) *$)(?:(\S+) ?)?(buy|sell)?|(buy|sell)"
    name, side, only_side = match_words(pattern, rest, f"{word} cancel-all XYZ buy")
    side = side or only_side
    return Send(word, commands.MassCancel(0, name.upper(), read_side(side) if side else None))


def _protect(word: str, rest: str) -> Send:
    match_words(r"\S+ .+", rest, f"{word} protect XYZ contracts=100 trades=10 window=1s")
    name, words = read_settings(rest)
    limits = {"contracts": 0, "trades": 0, "window": SECOND} | read_words(words, PROTECTION_WORDS)
    return Send(word, commands.Protect(0, name.upper(), **limits))


def _reset(word: str, rest: str) -> Send:
    return Send(word, commands.ResetProtection(0, _one_word(rest, f"{word} reset XYZ").upper()))


KEYWORDS: dict[str, Callable[[str], Action]] = {
    "halt": _of_class("halt", commands.Halt),
    "resume": _of_class("resume", commands.Resume),
    "queue": _of_class("queue", commands.QueueClass),
    "open": _of_class("open", commands.OpenClass),
    "why": _why,
    "kill": _of_person("kill", commands.Kill),
    "restore": _of_person("restore", commands.Restore),
    "disconnect": _of_person("disconnect", lambda _, name: commands.Disconnect(0, [name])),
    "participant": _participant,
}
VERBS: dict[str, Callable[[str, str], Send]] = {
    "cancel-all": _mass_cancel,
    "protect": _protect,
    "reset": _reset,
}
