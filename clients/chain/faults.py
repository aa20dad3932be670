"""What is wrong with a row decides whether the rest of the file is still read."""


class StopError(ValueError):
    """Other rows may be misread in the same way without showing it, so the reading stops."""


class NotAnOptionError(ValueError):
    """The row is sound, but is of something else, such as a future. It is passed over."""


def excuse(faults: list[str], read: int, notes: list[str]) -> None:
    """Passes over a few damaged quotes. Many show that the file as a whole is not understood."""
    if len(faults) >= max(read, 1) or len({f.split(": ")[0] for f in faults}) > max(read // 20, 1):
        raise ValueError(faults[0])
    notes += [fault.replace(": ", ": passed over, since ", 1) for fault in faults]
