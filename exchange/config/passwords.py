"""Random passwords, and the salted scrypt hashes that the server keeps in their place."""

import secrets
import string

from spreadbook.protocol.hashes import salted_hash
from spreadbook.protocol.login import PASSWORD_BYTES

# log2 of scrypt's N. Modest, because no person chooses a password: each has 51 random bits.
COST = 12


def new_password() -> str:
    """In lower case, so that a SoupBinTCP login in any case can be folded to it."""
    alphabet = string.ascii_lowercase + string.digits
    return "".join(secrets.choice(alphabet) for _ in range(PASSWORD_BYTES))


def hash_password(password: str, cost: int = COST) -> str:
    return salted_hash(password, secrets.token_bytes(16), cost)
