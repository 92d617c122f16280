"""Our slave and micropython-modbus, each set up as ID 1 at 9600 baud with a direction pin."""

import sys
from struct import pack, unpack

import stubs

READINGS = pack(">ff", 250.25, 800)
SETTINGS = {
    "modbus.id": 1,
    "modbus.baud": 9600,
    "modbus.parity": "none",
    "modbus.stop_bits": 1,
    "modbus.delay_ms": 0,
    "modbus.gap_ms": 50,
    "modbus.map": "classic",
    "modbus.tcp": False,
}


class Ours:
    """The shipped port and classic map. This object is all that they see of the controller."""

    # The port keeps these as bound methods, which are cheaper to call. So does the bare loop.
    BOUND = ("value", "sleep_us", "ticks_us")
    uptime_s = 0

    def __init__(self, uart, pin, timer, clock):
        from app.modbus import port, setup

        port.sleep_us, port.ticks_us = clock.sleep_us, clock.ticks_us
        self.uart, self.de, self.bus_timer = uart, pin, timer
        self.uart_pins = {"tx": 17, "rx": 16}
        self.port, _ = setup.open_port(self, *self.parts())
        self.port.start()
        self.serve = self.port.slave.receive  # what the port gave to `uart.irq`

    def parts(self):
        self.packed = bytearray(READINGS)
        return self, None, self, self, None

    def __getitem__(self, key):
        return SETTINGS[key]

    def watch(self, watcher):
        pass


class Extended(Ours):
    """The extended map on the real parts, in Torr, with both heads in range and all limits set."""

    def parts(self):
        from whole_map import Parts

        settings = {"ch1.low": 1, "ch1.high": 5, "ch2.low": 0.1, "ch2.high": 0.5}
        settings.update({"modbus.map": "extended", "unit": "Torr"})
        parts = Parts(".", settings)
        parts.measure(0, 3.14159)
        parts.measure(1, 7.777)
        return parts.store, parts.events, parts.system, parts.meter, parts.contacts


class Peer:
    BOUND = ()

    def __init__(self, uart, pin, timer, clock):
        sys.modules["machine"] = stubs
        from umodbus import serial

        serial.time = clock
        self.port = serial.ModbusRTU(1, 9600, pins=(17, 16), ctrl_pin=12)
        self.port._itf._uart, self.port._itf._ctrlPin = uart, pin
        for index, word in enumerate(unpack(">4H", READINGS)):
            self.port.add_hreg(3000 + index, word)
        self.serve = self.port.process
