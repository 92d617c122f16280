"""A virtual board with what tests want around it. The fixtures are in conftest.py."""

import dataclasses
import json
import struct
import textwrap
import time
from functools import cache

import serial
from pymodbus.client import ModbusSerialClient

from vacgauge import bundle, image
from vacgauge.http import Device
from vacgauge.sim import Options, VirtualBoard
from vacgauge.sim.folder import name_board

PASSWORD = "correct-horse"
_RESULT = "result: "
_PRELUDE = f"def report(value): print({_RESULT!r} + __import__('json').dumps(value))"


def wait_until(condition, timeout=20, message=None):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(message() if message else f"not true within {timeout} s")
        time.sleep(0.01)
    return value


@cache
def shipped_bundle():
    return bundle.build()


_images = {}


def _fresh_image(path, size, installed, password):
    key = size, installed, password
    if key not in _images:
        image.create(path, installed, size)
        if password and installed:
            image.apply_settings(path, {}, password)
        _images[key] = path.read_bytes()
    path.write_bytes(_images[key])


class Board(VirtualBoard):
    """Not started yet. Keywords that are not named here are those of `vacgauge.sim.Options`.

    settings  saved before the first boot
    password  None leaves the device without one
    bundle    installed in place of this checkout's
    flash     the bytes or the path of a whole image to boot
    files     {"/path": bytes} to put into the image
    blank     MicroPython alone, with an empty file system
    script    source that runs as main.py on a blank board; it may call `report(value)`
    """

    def __init__(
        self,
        folder,
        settings=None,
        *,
        password=PASSWORD,
        bundle=None,
        flash=None,
        files=None,
        blank=False,
        script=None,
        **options,
    ):
        super().__init__(folder, Options(**{"scan_ms": 200, "join_ms": 100, **options}))
        self.password = password
        self._clients = []
        folder.mkdir(parents=True, exist_ok=True)
        files = dict(files or {})
        if script is not None:
            self.options = dataclasses.replace(self.options, serves=options.get("serves", False))
            files["/main.py"] = (_PRELUDE + "\n" + textwrap.dedent(script).lstrip("\n")).encode()
        if flash is not None:
            self.flash.write_bytes(flash if isinstance(flash, bytes) else flash.read_bytes())
        else:
            installed = None if blank or script is not None else bundle or shipped_bundle()
            _fresh_image(self.flash, self.options.filesystem_size, installed, password)
            if not blank:
                name_board(self.flash, self.options.board)
        if files:
            with image.mounted(self.flash) as filesystem:
                for name, content in files.items():
                    filesystem.makedirs(name.rpartition("/")[0] or "/", exist_ok=True)
                    image.write(filesystem, name, content)
        if settings:
            image.apply_settings(self.flash, settings)

    def stop(self):
        while self._clients:
            self._clients.pop().close()
        super().stop()

    def state(self):
        return self.control("state")

    def settled_flash_writes(self):
        """The count once the events so far are logged, which happens a tick after their cause."""
        self.control("skip 1")
        # The supervisor is now due, so it has had its turn before this is answered.
        Device(self.url, timeout=20).get("/api/status")
        return self.state()["flash_writes"]

    def record(self, *kinds):
        """The events since the last call, or those of the given kinds among them."""
        return [e for e in self.control("record")["events"] if not kinds or e["kind"] in kinds]

    def wait_until(self, condition, timeout=20):
        """Like `wait_until`, but a failure shows the console."""
        return wait_until(condition, timeout, lambda: f"timed out; console:\n{self.log()[-3000:]}")

    def wait_for_log(self, text, timeout=20):
        self.wait_until(lambda: text in self.log(), timeout)

    def wait_for_boot(self, boots, timeout=20):
        """Until the board is up after its boot of that number, or a later one."""
        self.wait_until(lambda: self.state()["boots"] >= boots, timeout)
        self.control("wait")

    def reports(self, count=1, timeout=20):
        """Wait until a script has reported that many values, and return all of them."""

        def found():
            lines = self.log().split("\n")[:-1]
            values = [json.loads(x.partition(_RESULT)[2]) for x in lines if _RESULT in x]
            ended = len(values) < count and any(line.startswith("Type ") for line in lines)
            assert not ended, f"the script ended early; console:\n{self.log()[-3000:]}"
            return values if len(values) >= count else None

        return self.wait_until(found, timeout)

    def modbus(self, baud=None, timeout=3):
        """A connected pymodbus client. Parity stays off, since a pty carries none."""
        baud = baud or self.saved_settings()["modbus.baud"]
        client = ModbusSerialClient(str(self.rs485), baudrate=baud, timeout=timeout, retries=0)
        # pymodbus locks the port, so the previous client has to go.
        for old in self._clients:
            if isinstance(old, ModbusSerialClient):
                old.close()
        assert client.connect()
        self._clients.append(client)
        return client

    def serial(self, baud=None, timeout=3):
        """A pyserial port on the bus, for raw frames."""
        baud = baud or self.saved_settings()["modbus.baud"]
        self._clients.append(serial.Serial(str(self.rs485), baud, timeout=timeout))
        return self._clients[-1]

    def pressures(self):
        """Both pressures, read over the bus with the saved ID and baud rate."""
        settings = self.saved_settings()
        port, baud = str(self.folder / "rs485-test"), settings["modbus.baud"]
        if not (self.folder / "rs485-test").exists():
            self.add_master("rs485-test")
        with ModbusSerialClient(port, baudrate=baud, timeout=3, retries=0) as client:
            reply = client.read_holding_registers(3000, count=4, device_id=settings["modbus.id"])
        return struct.unpack(">2f", struct.pack(">4H", *reply.registers))
