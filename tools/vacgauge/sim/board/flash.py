"""esp32.Partition over files on the host, with NOR flash rules, their times and power cuts.

Each method masks callbacks from its first jump to its last, since on the chip it is C.
"""

from . import host, interrupts, layout
from .host import config, count, libc, words
from .interrupts import mask, unmask
from .layout import CHIP_TIME, COUNT_MASK, FLASH_READS

if False:  # types only
    from typing import Any

_BLOCK = 4096
_LOW_ADDRESS = 0x1000_0000  # A larger one would need the heap on a 32-bit build.
_ENOENT = 2
_INVALID_SIZE = (-260, "ESP_ERR_INVALID_SIZE")
# Every operation stops both cores and their caches. The rates are typical of data sheets.
_OPERATION_US = 100
_READ_BYTES_PER_US = 10
_PROGRAM_US_PER_PAGE, _PAGE = 640, 256

_read = libc.func("l", "pread", "ipLl")
_write = libc.func("l", "pwrite", "iPLl")
_copy = libc.func("v", "memcpy", "pLL")
_length = len  # A built-in is found only after all of the globals have been searched.
_compare = libc.func("i", "memcmp", "PPL")
_blank = host.outside_heap(_BLOCK)
libc.func("v", "memset", "piL")(_blank, 0xFF, _BLOCK)
_cells = host.outside_heap(_BLOCK)


def _power_fails() -> bool:
    """Count one program or erase, and say whether the power fails halfway through it."""
    words[layout.FLASH_WRITES] += 1
    if words[layout.FLASH_WATCHED]:
        words[layout.FLASH_WATCHED] = 0
        host.emit(layout.FLASH_CHANGES, 0, 0)
    if not words[layout.CUT_AFTER]:
        return False
    words[layout.CUT_AFTER] -= 1
    return not words[layout.CUT_AFTER]


def _store(file: int, data: "Any", size: int, offset: int) -> None:
    if _power_fails():
        _write(file, data, size // 2, offset)
        host.power_off(layout.EXIT_POWER_CUT)
    _write(file, data, size, offset)


def _load(file: int, buffer: "Any", size: int, offset: int) -> None:
    # An app partition's file ends where its last write did.
    for index in range(max(0, _read(file, buffer, size, offset)), size):
        buffer[index] = 0xFF


def _spend_read_time(size: int) -> None:
    interrupts.spend(_OPERATION_US + size // _READ_BYTES_PER_US)


# By whether the time is switched on. `id` does nothing, and is quicker than a function of ours.
_AFTER_READ = (id, _spend_read_time)


def _erase(file: int, offset: int) -> None:
    count(layout.FLASH_ERASES)
    _store(file, _blank, _BLOCK, offset)
    interrupts.block(words[layout.ERASE_US])


def _program(file: int, data: "Any", offset: int) -> None:
    size = len(data)
    if size > _BLOCK:
        for start in range(0, size, _BLOCK):
            _program(file, memoryview(data)[start : start + _BLOCK], offset + start)
        return
    _load(file, _cells, size, offset)
    if _compare(_cells, _blank, size):
        for index in range(size):
            _cells[index] &= data[index]
        data = _cells
    count(layout.FLASH_PROGRAMS)
    _store(file, data, size, offset)
    interrupts.spend(_OPERATION_US + size * _PROGRAM_US_PER_PAGE // _PAGE)


def _change_boot_record() -> None:
    """An erase and a program. The record has two copies, so a cut leaves the old one."""
    for counter in (layout.FLASH_ERASES, layout.FLASH_PROGRAMS):
        count(counter)
        if _power_fails():
            host.power_off(layout.EXIT_POWER_CUT)
    interrupts.block(words[layout.ERASE_US])


class Partition:
    BOOT = 0
    RUNNING = 1
    TYPE_APP = 0
    TYPE_DATA = 1

    def __init__(self, id: "int | str") -> None:
        if id == Partition.BOOT:
            id = host.call("bootloader.next_boot")
        elif id == Partition.RUNNING:
            id = config["running"]
        elif isinstance(id, int):
            raise ValueError
        if id not in config["partitions"]:
            raise OSError(_ENOENT)
        self._label = id
        self._file, self._type, self._subtype, self._address, self._size = config["partitions"][id]

    @staticmethod
    def find(type: int = 0, subtype: int = 0xFF, label: "str | None" = None) -> "list[Partition]":
        return [
            found
            for found in map(Partition, sorted(config["partitions"]))
            if found._type == type
            and subtype in (0xFF, found._subtype)
            and label in (None, found._label)
        ]

    def info(self) -> "tuple[int, int, int, int, int | str, bool]":
        return self._type, self._subtype, self._address, self._size, self._label, False

    def _locate(self, block: int, offset: int, size: int) -> int:
        start = block * _BLOCK + offset
        if not 0 <= start <= self._size:
            raise OSError(-258, "ESP_ERR_INVALID_ARG")
        if start + size > self._size:
            raise OSError(*_INVALID_SIZE)
        return start

    def _guard_running_image(self) -> None:
        if self._label == config["running"]:
            print("abort() was called: write to the running partition")
            host.power_off(layout.EXIT_RESET)

    def readblocks(self, block: int, buffer: "Any", offset: int = 0) -> None:
        mask()
        try:
            _load(self._file, buffer, len(buffer), self._locate(block, offset, len(buffer)))
            count(FLASH_READS)
            _spend_read_time(len(buffer))
        finally:
            unmask()

    def writeblocks(self, block: int, buffer: "Any", offset: "int | None" = None) -> None:
        mask()
        try:
            start = self._locate(block, offset or 0, len(buffer))
            self._guard_running_image()
            if offset is None:
                if len(buffer) % _BLOCK:
                    raise OSError(*_INVALID_SIZE)
                for sector in range(start, start + len(buffer), _BLOCK):
                    _erase(self._file, sector)
            _program(self._file, buffer, start)
        finally:
            unmask()

    def ioctl(self, command: int, argument: int) -> "int | None":
        mask()
        try:
            if command == 4:
                return self._size // _BLOCK  # type: ignore[no-any-return]
            if command == 5:
                return _BLOCK
            if command == 6:
                self._guard_running_image()
                _erase(self._file, self._locate(argument, 0, _BLOCK))
            return 0 if 1 <= command <= 6 else None
        finally:
            unmask()

    def get_next_update(self) -> "Partition":
        return Partition("ota_1" if self._label == "ota_0" else "ota_0")

    def set_boot(self) -> None:
        mask()
        try:
            host.call("bootloader.verify", self._label)
            _change_boot_record()
            host.call("bootloader.set_boot", self._label)
        finally:
            unmask()

    @classmethod
    def mark_app_valid_cancel_rollback(cls) -> None:
        mask()
        try:
            if host.call("bootloader.on_trial"):
                _change_boot_record()
                host.call("bootloader.mark_valid")
        finally:
            unmask()


class RootDevice(Partition):
    """littlefs reads in pieces of 32 bytes, and only inside the partition."""

    def __init__(self, id: str) -> None:
        super().__init__(id)
        self._mapped = host.map_file(self._file, self._size, _LOW_ADDRESS)

    def readblocks(self, block: int, buffer: "Any", offset: int = 0) -> None:
        # A boot comes here ten thousand times. Without a jump, it needs no mask.
        size = _length(buffer)
        _copy(buffer, self._mapped + block * _BLOCK + offset, size)
        words[FLASH_READS] = (words[FLASH_READS] + 1) & COUNT_MASK
        _AFTER_READ[words[CHIP_TIME]](size)
