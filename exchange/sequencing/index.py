"""Roughly where in the journal each participant's reports and the feed are, in bounded memory."""

from typing import Final

FEED: Final = "the feed"  # which is too long to be a participant's name

_EVERY_COMMANDS: Final = 5_000
_MAX_SIGNPOSTS: Final = 128

Signpost = tuple[int, int, int]  # a message's number, its record, and the commands up to there


class StreamIndex:
    def __init__(self) -> None:
        self.signposts: dict[str, list[Signpost]] = {}

    def note(self, name: str, number: int, record: int, commands: int) -> None:
        posts = self.signposts.setdefault(name, [])
        if posts and commands - posts[-1][2] < _EVERY_COMMANDS:
            return
        posts.append((number, record, commands))
        if len(posts) > _MAX_SIGNPOSTS:
            # Resends are nearly always of recent messages, so the old posts are thinned.
            half = _MAX_SIGNPOSTS // 2
            self.signposts[name] = posts[:half:2] + posts[half:]

    def record_at_or_before(self, name: str, number: int) -> int:
        record = 1
        for post in self.signposts.get(name, []):
            if post[0] <= number:
                record = post[1]
        return record
