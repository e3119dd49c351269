"""Short hashes, by which a site knows what its files were made from."""

import hashlib
from collections.abc import Iterable

_PLAIN_TYPES = (str, bytes, int, float, bool, type(None))


def _check_is_plain(values: Iterable[object]) -> None:
    for value in values:
        if isinstance(value, tuple | list) and type(value) in (tuple, list):
            _check_is_plain(value)
        elif type(value) not in _PLAIN_TYPES:
            raise TypeError(f"a signature takes the fields of a {type(value).__name__}, one by one")


def digest_bytes(data: bytes) -> str:
    """Return the signature of a file's content."""
    return hashlib.sha256(data).hexdigest()[:24]


def signature_of(*parts: object) -> str:
    """Hash plain values, and tuples and lists of them.

    Signatures are stored, and some slugs end in one. So any other object is refused: the name or
    the fields of its class could change them.
    """
    _check_is_plain(parts)
    return digest_bytes(ascii(parts).encode())
