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

interrupted = False  # Ctrl-C came inside littlefs, and has yet to be obeyed


def remount() -> None:
    """Put these functions under the file system. A file that is open has to be opened again."""
    import vfs

    methods = {"readblocks": _read, "writeblocks": bdev.writeblocks, "ioctl": _control}
    littlefs: Any = vfs.VfsLfs2
    # There is no clock, and without time stamps a folder is compacted half as often.
    # A larger `readsize` would save reads, but the classic chip has no heap for its caches. And
    # littlefs would keep longer files inside their folder's block: while an older release has
    # such a file open, its saves in that folder fail.
    filesystem = littlefs(type("", (), methods), mtime=False)
    vfs.umount("/")
    vfs.mount(filesystem, "/")


# Callbacks run at a jump. So does Ctrl-C, which must not leave littlefs half way. Hence these two
# jump only inside a `try`. Naming the exception would be another jump, and so would leaving the
# `try` by its end. A shared helper would take stack that the callbacks need.


def _read(block: int, buffer: "Any", offset: int) -> "Any":
    """littlefs reads back what it writes, so this also comes between two writes."""
    global interrupted
    bdev.readblocks(block, buffer, offset)
    try:
        return buffer and None  # only for the jump: a buffer is never empty
    except:  # noqa: E722
        interrupted = True
        return None


def _control(command: int, argument: int) -> "Any":
    """Both heads are read after an erase, so that no relay waits for two."""
    global interrupted
    result = bdev.ioctl(command, argument)
    try:
        if command == _ERASE:
            sleep_ms(_BOTH_HEADS_MS)
        return result
    except:  # noqa: E722
        interrupted = True
        return result
