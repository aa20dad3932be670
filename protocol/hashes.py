"""The salted scrypt hashes that a config keeps in place of passwords."""

import hashlib
import hmac
import re

HASH = re.compile(r"scrypt\$([1-9]|1[0-5])\$((?:[0-9a-f]{2})+)\$([0-9a-f]{64})")


def salted_hash(password: str, salt: bytes, cost: int) -> str:
    secret = password.encode()
    digest = hashlib.scrypt(secret, salt=salt, n=1 << cost, r=8, p=1, maxmem=1 << 26, dklen=32)
    return f"scrypt${cost}${salt.hex()}${digest.hex()}"


def check_password(password: str, stored: str) -> bool:
    """Slow on purpose, so call it off the event loop."""
    match = HASH.fullmatch(stored)
    if match is None:
        return False
    salt, cost = bytes.fromhex(match[2]), int(match[1])
    return hmac.compare_digest(salted_hash(password, salt, cost), stored)
