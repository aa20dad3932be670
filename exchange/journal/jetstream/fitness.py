"""Whether a stream that someone else may have made, or edited, keeps all that it is given."""

from collections.abc import Iterator

from nats.js.api import DiscardPolicy, PersistMode, RetentionPolicy, StorageType, StreamConfig


def faults(found: StreamConfig, wanted: StreamConfig, replicas: int, largest: int) -> Iterator[str]:
    """Each setting that must change, by NATS's name. `largest` is our largest message, in bytes."""
    if found.retention != RetentionPolicy.LIMITS:
        yield "retention must be limits"
    if found.storage != StorageType.FILE:
        yield "storage must be file"
    if found.persist_mode == PersistMode.ASYNC:
        yield "persist_mode must be default"
    if (found.num_replicas or 1) < replicas:
        yield f"num_replicas is {found.num_replicas}, and the config's `replicas` is {replicas}"
    yield from _discarding_limits(found, wanted)
    if 0 < (found.max_msg_size or 0) < largest:
        yield f"max_msg_size must be at least {largest}"
    if found.subjects != wanted.subjects:
        yield f"subjects must be {' '.join(wanted.subjects or ())}"
    for name in "sealed", "no_ack", "discard_new_per_subject", "sources", "subject_transform":
        if getattr(found, name):
            yield f"{name} must not be set"


def _discarding_limits(found: StreamConfig, wanted: StreamConfig) -> Iterator[str]:
    if found.max_age:
        yield "max_age must be unlimited"
    # A full stream that refuses new messages stops the server as a full disk does, and loses none.
    for name, limit in ("max_msgs", found.max_msgs), ("max_bytes", found.max_bytes):
        if _is_set(limit) and found.discard != DiscardPolicy.NEW:
            yield f"{name} must be unlimited, unless discard is new"
    if _is_set(found.max_msgs_per_subject) and not _is_set(wanted.max_msgs_per_subject):
        yield "max_msgs_per_subject must be unlimited"


def _is_set(limit: int | None) -> bool:
    return (limit or 0) > 0
