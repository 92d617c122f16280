"""The one place where hardware objects are built."""

import sys
from binascii import hexlify

import machine
from machine import ADC, I2C, UART, Pin, Timer

from app.boards.parts import Hardware
from app.errors import Refusal
from app.event_codes import WIRING_UNSUITABLE

if False:  # types only
    from typing import Any

    from network import WLAN

    from app.boards.description import Board
    from app.boards.i2c_bus import Bus
    from app.boards.outputs_file import Release
    from app.events import Events
    from app.settings.store import Store
    from app.system import System

    Wiring = dict[str, Any]


def serial_number() -> str:
    return hexlify(machine.unique_id()).decode()


def open_wlans() -> "tuple[WLAN, WLAN]":
    """The station and the access point. Apart from `build`, since the radio can fail to start."""
    import network

    return network.WLAN(network.STA_IF), network.WLAN(network.AP_IF)


def build(store: "Store", events: "Events", system: "System") -> Hardware:
    """With wiring that does not suit the chip, nothing is measured or switched, and pages work."""
    from app.boards import start_wiring

    machine.freq(240_000_000)
    wiring, suits = start_wiring.choose(store, events)
    system.feed()
    hardware = Hardware()
    hardware.de = hardware.button = hardware.analog = hardware.display = hardware.refresh = None
    hardware.outputs = [None] * 7
    hardware.ethernet = ()
    hardware.sound = False
    if suits:
        _open_parts(hardware, wiring, start_wiring.defaults(), events)
    else:
        from app.boards import no_converter

        hardware.converter = no_converter.Converter()
    system.feed()
    _open_uart(hardware, wiring, store["modbus.baud"])
    return hardware


def _open_parts(hardware: Hardware, wiring: "Wiring", defaults: "Wiring", events: "Events") -> None:
    from app.boards import lookup, outputs_file, versions

    board = lookup.board_named(wiring["board"])
    release = outputs_file.Release()
    bus = _open_bus(wiring)
    _open_outputs(hardware, wiring, bus, board, release, events)
    if wiring["pins.de"] is not None:
        hardware.de = Pin(wiring["pins.de"], Pin.OUT, value=0)
        release.low.append(wiring["pins.de"])
    for pin in board.held_high:
        Pin(pin, Pin.OUT, value=1)
    if board.console:
        _move_console(*board.console)
    _open_converter(hardware, wiring, bus)
    _open_display(hardware, wiring, bus, board, release)
    if wiring["ethernet"] != "none":
        hardware.ethernet = board.w5500
    try:
        # A full flash is no reason not to measure, nor to switch plain pins.
        if not release.save(wiring, defaults) and versions.beyond_first_release(wiring):
            raise Refusal("The flash is full, so a reset would not release the outputs")
        versions.check_installed(wiring)
        hardware.sound = True
    except Refusal as refusal:
        events.set(WIRING_UNSUITABLE, True, str(refusal))
        hardware.outputs = [None] * len(hardware.outputs)
        hardware.analog = hardware.refresh = None


def _open_bus(wiring: "Wiring") -> "Any":
    from app.boards.place import uses_i2c

    if not uses_i2c(wiring):
        return None
    from app.boards.i2c_bus import Bus

    scl, sda = Pin(wiring["pins.scl"]), Pin(wiring["pins.sda"])
    # A stuck bus blocks callbacks for the whole timeout, which is counted in 10 ms ticks.
    return Bus(I2C(0, scl=scl, sda=sda, freq=wiring["i2c.speed"] * 1000, timeout=20_000))


def _open_outputs(
    hardware: Hardware,
    wiring: "Wiring",
    bus: "Bus",
    board: "Board",
    release: "Release",
    events: "Events",
) -> None:
    from app.boards.open_outputs import Builder
    from app.boards.place import OUTPUT_KEYS

    builder = Builder(bus, board.twin, release)
    hardware.outputs = [builder.output(wiring[key]) for key in OUTPUT_KEYS]
    hardware.button = builder.button(wiring["pins.button"])
    hardware.analog = builder.analog(wiring["analog.converter"], wiring["analog.address"])
    if latches := builder.finish():
        from app.boards.latches import refresher

        hardware.refresh = refresher(latches, events)


def _open_converter(hardware: Hardware, wiring: "Wiring", bus: "Bus") -> None:
    if wiring["converter"] == "adc1":
        from app.boards import adc1

        pins = wiring["pins.adc1"], wiring["pins.adc2"]
        hardware.converter = adc1.Converter([ADC(Pin(pin), atten=ADC.ATTN_11DB) for pin in pins])
        return
    from app.boards import ads1115

    # The chip's codes: 0 is A0 against A1, 3 is A2 against A3, and 4 to 7 are each against ground.
    inputs = b"\x00\x03"
    if wiring["converter"] == "ads1115-single":
        inputs = bytes(4 + int(wiring[key][1:]) for key in ("ch1.input", "ch2.input"))
    hardware.converter = ads1115.Converter(bus, wiring["ads1115.address"], inputs)


def _open_display(
    hardware: Hardware, wiring: "Wiring", bus: "Bus", board: "Board", release: "Release"
) -> None:
    """A display keeps its picture through a reset, so the launcher darkens it."""
    kind, flipped = wiring["display"], wiring["display.flip"]
    if kind == "st7789":
        from app.boards import st7789

        hardware.display = st7789.Display(board.st7789, flipped)
        release.low += board.st7789[-2:]  # its reset and its backlight
    elif kind != "none":
        from app.boards import oled

        hardware.display = oled.Display(bus, kind == "sh1106", flipped)
        hardware.display.light(False)
        release.send(oled.ADDRESS, oled.OFF)


def _move_console(tx: int, rx: int) -> None:
    """UART0 would drive a line of the board, and take noise on another for Ctrl-C."""
    try:
        UART(0, tx=tx, rx=rx)
    except OSError:
        pass  # It has moved the pins when it finds that the console has no buffer to clear.


def _open_uart(hardware: Hardware, wiring: "Wiring", baud: int) -> None:
    tx, rx = wiring["pins.tx"], wiring["pins.rx"]
    hardware.uart_pins = {"tx": tx, "rx": rx}
    hardware.uart = UART(
        2, baudrate=baud, rxbuf=2048, txbuf=512, timeout=0, timeout_char=0, tx=tx, rx=rx
    )
    if sys.implementation.version[:2] >= (1, 29):
        hardware.measure_timer, hardware.bus_timer = Timer(1), Timer(2)
    else:
        from app.boards.shared_timer import share

        hardware.uart, hardware.measure_timer, hardware.bus_timer = share(Timer(1), hardware.uart)
