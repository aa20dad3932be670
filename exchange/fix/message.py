"""A FIX message as data. These are journaled, so fields are only ever appended."""

from msgspec import Struct

Fields = list[tuple[int, str]]  # tags and values, in the wire's order


class Part(Struct, array_like=True):
    """A message's fields, or those of one entry of a repeating group."""

    fields: dict[int, str] = {}
    groups: dict[int, list["Part"]] = {}  # by the tag that counts them

    def __getitem__(self, tag: int) -> str:
        """Empty if it is absent, which a value never is."""
        return self.fields.get(tag, "")

    def as_sent(self, tag: int) -> str:
        """For echoing, where a copy has respelt the value."""
        return self[tag]

    def is_set(self, tag: int) -> bool:
        """Many clients send a zero for a price or a size that they mean to leave out."""
        return bool(self[tag].strip("0."))

    def entries(self, tag: int) -> list["Part"]:
        return self.groups.get(tag, [])

    def flat(self) -> Fields:
        fields: Fields = []
        for tag, value in self.fields.items():
            fields += [(tag, value), *(f for entry in self.entries(tag) for f in entry.flat())]
        return fields


class Sent(Struct, array_like=True):
    """A message of ours, as it is kept for resending."""

    time: int
    number: int
    kind: str
    body: Fields
