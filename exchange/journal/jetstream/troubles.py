"""Tells the failures of NATS that pass, such as an election, from those that need a person."""

import re
import ssl
from typing import Final

from nats.errors import MaxPayloadError, NoRespondersError, SecureConnWantedError
from nats.js.errors import APIError

# The numbers are from the NATS server's errors.json.
_PERMANENT: Final = {
    10002,  # the account's resources are used up
    10027,  # the account may have no more streams
    10047,  # there is not enough storage
    10052,  # the stream's config is not valid
    10054,  # the message is larger than the stream allows
    10065,  # the subjects overlap with another stream's
    10109,  # the stream is sealed
    10110,  # the stream may not be purged
    10113,  # the account requires max_bytes
    10120,  # the account has no limits for that many replicas
}
_STORE_FAILED: Final = 10077  # which a node that is shutting down says too
_BAD_LOGIN: Final = re.compile(
    "authorization violation|authentication (expired|revoked)", re.IGNORECASE
)


def is_permanent(error: BaseException) -> bool:
    """Whether the same request would fail again."""
    if isinstance(error, APIError):
        is_full = error.err_code == _STORE_FAILED and "maximum" in describe(error)
        return is_full or error.err_code in _PERMANENT
    return isinstance(error, MaxPayloadError)


def is_refusal(error: BaseException) -> bool:
    """Whether a connection failed because one side does not accept who the other is."""
    if isinstance(error, ssl.SSLError):
        return "certificate" in str(error).lower()
    return isinstance(error, SecureConnWantedError) or bool(_BAD_LOGIN.search(str(error)))


def is_denial(error: BaseException) -> bool:
    """Whether our user lacks a permission. The request that needed it only times out."""
    return "permissions violation" in str(error).lower()


def describe(error: BaseException) -> str:
    """The cause, in a few words."""
    if isinstance(error, APIError) and error.description:
        return error.description
    if isinstance(error, NoRespondersError | APIError):
        return "no node answers for it"
    return str(error).removeprefix("nats: ") or "no answer"
