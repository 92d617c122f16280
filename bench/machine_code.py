"""Runs the CRC as the ESP32's own machine code, checks it, and counts its instructions.

mpy-cross compiles it for Xtensa (ESP32, S3) and RISC-V (C3). The function is called as
MicroPython would call it, but every runtime helper just returns its first argument, so that
arguments and result stay raw numbers. Instructions are not cycles.
"""

import random
import re
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mpy_cross
import unicorn
from unicorn import riscv_const

from bench import mpy_file
from modbus_rtu import crc16, crc_table
from vacgauge.errors import UserError
from vacgauge.source import ROOT

_MOST_XTENSA_INSTRUCTIONS = 30
_SIZES = (0, 6, 255, 256)

# Where things lie in the emulated memory.
_BASE = 0x400000
_FUNCTION, _CONTEXT, _OBJECTS, _HELPERS = (_BASE + 0x100 * n for n in (1, 2, 3, 4))
_ARGUMENTS, _RESULT, _TABLE, _DATA = _BASE + 0x800, _BASE + 0x820, _BASE + 0x900, _BASE + 0xB00
_HELPER, _START, _CODE, _END = _BASE + 0xD00, _BASE + 0xE00, _BASE + 0x1000, _BASE + 0x4000

Emulator = Callable[[dict[int, bytes]], tuple[int, int]]


def run() -> dict[str, Any]:
    return {"xtensawin": measure("xtensawin", _xtensa), "rv32imc": measure("rv32imc", _risc_v)}


def rows(result: dict[str, Any]) -> list[tuple[str, str, str, bool]]:
    """(work, measured, target, whether it was met)"""
    text = "{per_byte:g} a byte, {per_call} a call, {code_bytes} bytes of code"
    xtensa, most = result["xtensawin"], _MOST_XTENSA_INSTRUCTIONS
    return [
        ("CRC, Xtensa instructions", text.format(**xtensa), f"{most}", xtensa["per_byte"] <= most),
        ("CRC, RISC-V instructions", text.format(**result["rv32imc"]), "", True),
    ]


def measure(architecture: str, emulate: Emulator) -> dict[str, float]:
    source = ROOT / "lib" / "modbus_rtu" / "octets_viper.py"
    command = [mpy_cross.mpy_cross, f"-march={architecture}", "-"]
    compiled = subprocess.run(command, input=source.read_bytes(), capture_output=True, check=True)
    code = mpy_file.functions(compiled.stdout)[0]
    data, counts = random.Random(1).randbytes(259), {}
    for size in _SIZES:
        value, counts[size] = emulate(
            {
                _FUNCTION: _words(0, _CONTEXT),
                _CONTEXT: _words(0, 0, 0, _OBJECTS),
                _OBJECTS: _words(_HELPERS) * 16,
                _HELPERS: _words(_HELPER) * 128,
                _ARGUMENTS: _words(_DATA, 3, 3 + size, _TABLE),
                _TABLE: bytes(crc_table()),
                _DATA: data,
                _CODE: code,
            }
        )
        if value != crc16(data, 3, 3 + size, crc_table()):
            raise RuntimeError(f"the {architecture} CRC of {size} bytes is wrong: {value:#x}")
    per_byte = (counts[256] - counts[0]) / 256
    return {"per_byte": per_byte, "per_call": counts[0], "code_bytes": len(code)}


def _risc_v(memory: dict[int, bytes]) -> tuple[int, int]:
    make: Any = unicorn.Uc  # type: ignore[attr-defined]
    processor = make(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
    processor.mem_map(_BASE, _END - _BASE)
    for address, content in {**memory, _HELPER: _words(0x00008067)}.items():  # ret
        processor.mem_write(address, content)
    registers = {"A0": _FUNCTION, "A1": 4, "A2": 0, "A3": _ARGUMENTS, "SP": _END, "RA": _START}
    for name, value in registers.items():
        processor.reg_write(getattr(riscv_const, f"UC_RISCV_REG_{name}"), value)
    executed: list[int] = []
    processor.hook_add(unicorn.UC_HOOK_CODE, lambda _, address, *__: executed.append(address))
    processor.emu_start(_CODE, _START, count=100_000)
    return processor.reg_read(riscv_const.UC_RISCV_REG_A0), sum(at >= _CODE for at in executed)


def _xtensa(memory: dict[int, bytes]) -> tuple[int, int]:
    """qemu runs a Linux program, on a core with register windows like the ESP32's."""
    qemu = shutil.which("qemu-xtensa")
    if not qemu:
        raise UserError("running Xtensa code needs qemu-xtensa, from the package qemu-user")
    helper = _instructions(0x004136, 0x000090)  # entry a1, 32; retw
    program = _elf({**memory, _HELPER: helper, _START - 16: _xtensa_start()})
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder, "crc"), Path(folder, "log")
        path.write_bytes(program)
        path.chmod(0o700)
        usage = subprocess.run([qemu, "-h"], capture_output=True, text=True).stdout
        single = "-one-insn-per-tb" if "-one-insn-per-tb" in usage else "-singlestep"
        command = [qemu, "-cpu", "dc233c", single, "-d", "exec,nochain", "-D", str(log), str(path)]
        output = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
        executed = re.findall(r"^Trace .*?\[\w+/(\w+)/", log.read_text(), re.MULTILINE)
    return int.from_bytes(output, "little"), sum(int(at, 16) >= _CODE for at in executed)


def _xtensa_start() -> bytes:
    """Four constants, and then code that calls the function, writes its result out and exits."""
    constants = (_FUNCTION, _ARGUMENTS, _CODE, _RESULT)

    def load(register: int, constant: int, index: int) -> int:  # l32r, as instruction `index`
        words_back = (3 * index + 3) // 4 + 4 - constants.index(constant)
        return (0x10000 - words_back) << 8 | register << 4 | 1

    def move(register: int, value: int) -> int:  # movi
        return value << 16 | 0xA002 | register << 4

    syscall = 0x005000
    return _words(*constants) + _instructions(
        *(load(10, _FUNCTION, 0), load(13, _ARGUMENTS, 1), load(8, _CODE, 2), load(3, _RESULT, 3)),
        *(move(11, 4), move(12, 0), 0x0008E0),  # callx8 a8
        0x0063A2,  # s32i a10, a3, 0
        *(move(2, 13), move(6, 1), move(4, 4), syscall),  # write(1, a3, 4)
        *(move(2, 118), move(6, 0), syscall),  # exit(0)
    )


def _elf(memory: dict[int, bytes]) -> bytes:
    """An Xtensa executable whose one segment holds this memory."""
    size = _END - _BASE
    header = b"\x7fELF\1\1\1".ljust(16, b"\0")
    header += struct.pack("<HHIIIIIHHHHHH", 2, 94, 1, _START, 52, 0, 0, 52, 32, 1, 0, 0, 0)
    header += _words(1, 0, _BASE, _BASE, size, size, 7, 0x1000)
    image = bytearray(size)
    for address, content in {_BASE: header, **memory}.items():
        image[address - _BASE : address - _BASE + len(content)] = content
    return bytes(image)


def _words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}I", *values)


def _instructions(*values: int) -> bytes:
    return b"".join(value.to_bytes(3, "little") for value in values)


if __name__ == "__main__":
    from bench.report import main

    main(lambda: rows(run()))
