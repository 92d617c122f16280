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
# Twice the default, which halves the reads of a compaction. It does not change the format.
_READ_BYTES = 64

interrupted = False  # Ctrl-C came inside littlefs, and has yet to be obeyed


def remount() -> None:
    """Put these functions under the file system. A file that is open has to be opened again."""
    import vfs

    methods = {"readblocks": _read, "writeblocks": bdev.writeblocks, "ioctl": _control}
    littlefs: Any = vfs.VfsLfs2
    # There is no clock, and every time stamp makes a compaction longer.
    filesystem = littlefs(type("", (), methods), readsize=_READ_BYTES, mtime=False)
    vfs.umount("/")
    vfs.mount(filesystem, "/")


def _read(block: int, buffer: "Any", offset: int) -> None:
    """littlefs reads back what it writes, so this also comes between two writes."""
    bdev.readblocks(block, buffer, offset)
    _let_callbacks_run(0)


def _control(command: int, argument: int) -> "Any":
    result = bdev.ioctl(command, argument)
    # Both heads are read between two erases, so that no relay waits for both.
    _let_callbacks_run(_BOTH_HEADS_MS * (command == _ERASE))
    return result


def _let_callbacks_run(pause_ms: int) -> "Any":
    """They run at a jump. So does Ctrl-C, which must not leave littlefs half way.

    Hence the `and` is the only jump inside littlefs. Naming the exception would be another, and
    so would leaving the `try` by its end.
    """
    global interrupted
    try:
        return pause_ms and sleep_ms(pause_ms)  # type: ignore[func-returns-value]
    except:  # noqa: E722
        interrupted = True
        return None
