"""The console at a terminal: history, completion, and reports above the line being typed."""

import os
import re
from collections.abc import AsyncIterator, Iterable, Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, InMemoryHistory
from prompt_toolkit.patch_stdout import patch_stdout

from ..scenario.words import FLAGS
from .player import Player

HISTORY_FILE = ".console-history"


class Words(Completer):
    def __init__(self, player: Player) -> None:
        self._player = player

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        *before, word = document.text_before_cursor.lstrip().split(" ")
        stem = re.sub(r"^[+-](\d+\*)?", "", word)  # a leg's sign and ratio stay as they are
        for choice in self._choices(before):
            if choice.lower().startswith(stem.lower()):
                yield Completion(choice, -len(stem))

    def _choices(self, before: list[str]) -> Iterable[str]:
        player, parser = self._player, self._player.parser
        if not before:
            names = [*player.folder.passwords(), *player.names.ids]
            return dict.fromkeys([*parser.keywords, "help", "quit", *names])
        if len(before) == 1 and before[0] not in parser.keywords:
            return parser.verbs
        if before == ["why"] or before[1:] == ["respond"]:
            return player.names.ids
        if "@" in " ".join(before) and before[1] != "quote":
            return ["market"] if before[-1] == "@" else FLAGS
        return [*parser.names, *player.books.classes, *player.books.by_symbol]


async def typed_lines(player: Player) -> AsyncIterator[str]:
    path = player.folder.path / HISTORY_FILE
    session: PromptSession[str] = PromptSession(
        "spreadbook> ",
        history=FileHistory(path) if os.access(path.parent, os.W_OK) else InMemoryHistory(),
        completer=Words(player),
        complete_while_typing=False,
        auto_suggest=AutoSuggestFromHistory(),
    )
    print(
        f"{len(player.books.series)} series are listed. Tab completes, help helps, Ctrl-D leaves."
    )
    while True:
        try:
            with patch_stdout():
                line = await session.prompt_async()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        yield line
