"""Small files that a power cut leaves either old or new. Runs on CPython too."""

import os

DATA = "/data"


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def read(path: str, limit: int = 8192) -> "bytes | None":
    """The file's content, or None if it is missing, unreadable or over `limit` bytes."""
    try:
        size = os.stat(path)[6]
        if size > limit:
            return None
        with open(path, "rb") as file:
            return file.read(size)  # type: ignore[no-any-return]
    except OSError:
        return None


def write(path: str, content: "bytes | bytearray") -> None:
    """Replace the file in one step. On the device, call it under `system.hold`."""
    with open(path + ".tmp", "wb") as file:
        file.write(content)
    os.rename(path + ".tmp", path)


def write_in_place(path: str, content: "list[bytes]") -> None:
    """littlefs keeps the old file until the close, and for good after a failed write.

    Any other exception would close it half written, so nothing here allocates.
    """
    left = iter(content)
    with open(path, "wb") as file:
        try:
            for piece in left:
                file.write(piece)
        except KeyboardInterrupt:  # from the console
            for piece in left:
                file.write(piece)
            raise


def remove(path: str) -> None:
    """Delete the file, if it is there."""
    try:
        os.remove(path)
    except OSError:
        pass
