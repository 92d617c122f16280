"""What the ESP32 port does between reset and the prompt."""

import os
import sys

import vfs

from . import flash, heap, host, interrupts, layout, modules, orders
from .host import config, words

if False:  # types only
    from typing import Any


def _mount(partition: "Any") -> bool:
    littlefs: Any = vfs.VfsLfs2
    vfs.umount("/")
    try:
        filesystem = littlefs(partition)
    except OSError:
        first_block = bytearray(4096)
        partition.readblocks(0, first_block)
        if min(first_block) != 0xFF:
            print("The filesystem appears to be corrupted.")
            return False
        print("Performing initial setup")
        littlefs.mkfs(partition)
        filesystem = littlefs(partition)
    vfs.mount(filesystem, "/")
    os.chdir("/")
    return True


def _run_if_present(name: str, scope: "dict[str, object]") -> bool:
    if name in os.listdir("/"):
        try:
            execfile(name, scope)  # noqa: F821
        except (Exception, KeyboardInterrupt) as error:
            sys.print_exception(error)
            return False
    return True


def run(scope: "dict[str, object]") -> None:
    scope.pop("board", None)
    root = flash.RootDevice("vfs")
    modules.install(root)
    mounted = _mount(root)
    sys.path[:] = ["", ".frozen", "/lib"]
    sys.argv.clear()
    sys.atexit(lambda: host.power_off(layout.EXIT_SOFT_RESET))
    interrupts.watchers.append(orders.carry_out)
    interrupts.start()
    heap.leave_free(config["heap"])
    words[layout.PROGRESS] |= layout.RAN_MAIN
    try:
        if mounted and _run_if_present("boot.py", scope) and not config["raw_repl"]:
            _run_if_present("main.py", scope)
    except SystemExit:
        host.power_off(layout.EXIT_SOFT_RESET)
    words[layout.INTERRUPT] = 0
    words[layout.PROGRESS] |= layout.AT_PROMPT
