"""The file system's way to the flash, which lets measuring and switching go on.

One call into littlefs can make thousands of reads and several erases. With MicroPython's own
block device, which is C, no callback runs until the last of them has ended. The functions here
run inside littlefs, so they neither allocate nor raise.
"""

from time import sleep_ms

from flashbdev import bdev

if False:  # types only
    from typing import Any

_ERASE = 6
_BOTH_HEADS_MS = 10
# littlefs walks a folder's log in pieces, thousands of them when it compacts one. Most of a read's
# time is its start, so the whole line that a piece lies in is read, and kept.
_PIECE_BYTES = 32
_LINE_BYTES = 128
_LINES_IN_BLOCK = 32
_NO_LINE = -1

interrupted = False  # Ctrl-C came inside littlefs, and has yet to be obeyed
_line = memoryview(bytearray(_LINE_BYTES))
_pieces = _line[:32], _line[32:64], _line[64:96], _line[96:]
_line_held = _NO_LINE


def remount() -> None:
    """Put these functions under the file system. A file that is open has to be opened again."""
    import vfs

    methods = {"readblocks": _read, "writeblocks": _write, "ioctl": _control}
    littlefs: Any = vfs.VfsLfs2
    # There is no clock, and without time stamps a folder is compacted half as often.
    # A larger `readsize` would save reads, but the classic chip has no heap for its caches. And
    # littlefs would keep longer files inside their folder's block: while an older release has
    # such a file open, its saves in that folder fail.
    filesystem = littlefs(type("", (), methods), mtime=False)
    vfs.umount("/")
    vfs.mount(filesystem, "/")


# Callbacks run at a jump. So does Ctrl-C, which must not leave littlefs half way. Hence the rest of
# this file jumps only inside a `try`, and chooses by an index instead of an `if`. Naming the
# exception would be another jump, and so would leaving the `try` by its end. A helper for the
# `try` would take stack that the callbacks need.


def _copy_piece(_: int, buffer: "Any", offset: int) -> None:
    buffer[:] = _pieces[offset % _LINE_BYTES // _PIECE_BYTES]


def _read_piece(block: int, buffer: "Any", offset: int) -> None:
    global _line_held
    _line_held = _NO_LINE  # in case the read fails
    bdev.readblocks(block, _line, offset & -_LINE_BYTES)
    _line_held = block * _LINES_IN_BLOCK + offset // _LINE_BYTES
    _copy_piece(block, buffer, offset)


_READERS = (bdev.readblocks, _read_piece, _copy_piece)  # not a piece; not held; held


def _read(block: int, buffer: "Any", offset: int) -> "Any":
    """littlefs reads back what it writes, so this also comes between two writes."""
    global interrupted
    _READERS[
        (len(buffer) == _PIECE_BYTES)
        << (block * _LINES_IN_BLOCK + offset // _LINE_BYTES == _line_held)
    ](block, buffer, offset)
    try:
        return buffer and None  # only for the jump: a buffer is never empty
    except:  # noqa: E722
        interrupted = True
        return None


def _write(block: int, buffer: "Any", offset: int) -> "Any":
    global _line_held
    _line_held = _NO_LINE
    return bdev.writeblocks(block, buffer, offset)


def _control(command: int, argument: int) -> "Any":
    """Both heads are read after an erase, so that no relay waits for two."""
    global interrupted, _line_held
    _line_held = _NO_LINE
    result = bdev.ioctl(command, argument)
    try:
        if command == _ERASE:
            sleep_ms(_BOTH_HEADS_MS)
        return result
    except:  # noqa: E722
        interrupted = True
        return result
