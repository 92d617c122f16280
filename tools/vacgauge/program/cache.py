"""Keeps the results of slow steps on disk, under a checksum of all that went into them."""

import hashlib
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile

from platformdirs import user_cache_path

_MOST_FILES = 4000
_DIGEST_BYTES = 32


def cached(inputs: Iterable[bytes], make: Callable[[], bytes]) -> bytes:
    """What `make` returns. A cache that is damaged or cannot be written only costs time."""
    key = hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in inputs))
    path = _folder() / key.hexdigest()[:32]
    with suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
            path.touch()
            return stored[_DIGEST_BYTES:]
    result = make()
    with suppress(OSError):
        with NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(hashlib.sha256(result).digest() + result)
        os.replace(file.name, path)
    return result


@cache
def _folder() -> Path:
    folder = user_cache_path("vacgauge") / "build"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if len(files := list(folder.iterdir())) > _MOST_FILES:
            for path in sorted(files, key=os.path.getmtime)[: -_MOST_FILES // 2]:
                path.unlink()
    return folder
