"""Random passwords, and the salted scrypt hashes that the server keeps in their place."""

import hashlib
import hmac
import re
import secrets
import string

from spreadbook.protocol.login import PASSWORD_BYTES

HASH = re.compile(r"scrypt\$([1-9]|1[0-5])\$((?:[0-9a-f]{2})+)\$([0-9a-f]{64})")
# log2 of scrypt's N. Modest, because no person chooses a password: each has 51 random bits.
COST = 12


def new_password() -> str:
    """In lower case, so that a SoupBinTCP login in any case can be folded to it."""
    alphabet = string.ascii_lowercase + string.digits
    return "".join(secrets.choice(alphabet) for _ in range(PASSWORD_BYTES))


def hash_password(password: str, cost: int = COST) -> str:
    salt = secrets.token_bytes(16)
    return f"scrypt${cost}${salt.hex()}${_scrypt(password, salt, cost)}"


def check_password(password: str, stored: str) -> bool:
    """Slow on purpose, so call it off the event loop."""
    match = HASH.fullmatch(stored)
    if match is None:
        return False
    return hmac.compare_digest(_scrypt(password, bytes.fromhex(match[2]), int(match[1])), match[3])


def _scrypt(password: str, salt: bytes, cost: int) -> str:
    secret = password.encode()
    return hashlib.scrypt(secret, salt=salt, n=1 << cost, r=8, p=1, maxmem=1 << 26, dklen=32).hex()
