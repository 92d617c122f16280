"""The one place where hardware objects are built. Borrowed."""

import sys
from binascii import hexlify

import machine
from machine import ADC, I2C, UART, Pin, Timer

from app import files
from app.controller import Hardware

if False:  # types only
    from network import WLAN

    from app.events import Events
    from app.settings.store import Store
    from app.system import System


def serial_number() -> str:
    return hexlify(machine.unique_id()).decode()


def build(store: "Store", events: "Events", system: "System") -> Hardware:
    machine.freq(240_000_000)
    hardware = Hardware()
    hardware.serial = serial_number()
    hardware.reset_cause = machine.reset_cause()
    hardware.reset = machine.reset

    outputs = [store[key] for key in ("pins.relay1", "pins.relay2", "pins.de")]
    outputs = [pin for pin in outputs if pin is not None]
    _tell_launcher(outputs)
    pins = [Pin(pin, Pin.OUT, value=0) for pin in outputs]
    hardware.relays = pins[:2]
    hardware.de = pins[2] if len(pins) > 2 else None
    button = store["pins.button"]
    # Pins from 34 up have no pull-up of their own.
    hardware.button = Pin(button, Pin.IN, Pin.PULL_UP) if button < 34 else Pin(button, Pin.IN)

    if store["converter"] == "adc1":
        keys = ("pins.adc1", "pins.adc2")
        hardware.adcs = [ADC(Pin(store[key]), atten=ADC.ATTN_11DB) for key in keys]
    else:
        # A stuck bus blocks callbacks for the whole timeout, which is counted in 10 ms ticks.
        scl, sda = Pin(store["pins.scl"]), Pin(store["pins.sda"])
        hardware.i2c = I2C(0, scl=scl, sda=sda, freq=400_000, timeout=20_000)

    hardware.uart_pins = {"tx": store["pins.tx"], "rx": store["pins.rx"]}
    hardware.uart = UART(
        2,
        baudrate=store["modbus.baud"],
        rxbuf=2048,
        txbuf=512,
        timeout=0,
        timeout_char=0,
        **hardware.uart_pins,
    )
    if sys.implementation.version[:2] >= (1, 29):
        hardware.measure_timer, hardware.bus_timer = Timer(1), Timer(2)
    else:
        from app.boards.shared_timer import share

        hardware.uart, hardware.measure_timer, hardware.bus_timer = share(Timer(1), hardware.uart)
    return hardware


def open_wlans() -> "tuple[WLAN, WLAN]":
    """The station and the access point. Apart from `build`, since the radio can fail to start."""
    import network

    return network.WLAN(network.STA_IF), network.WLAN(network.AP_IF)


def _tell_launcher(outputs: "list[int]") -> None:
    # A software reset leaves pins driven, and the launcher cannot read the settings.
    path = files.DATA + "/outputs"
    content = " ".join(str(pin) for pin in outputs).encode()
    if files.read(path) != content:
        try:
            files.write(path, content)
        except OSError:
            pass  # A full flash is no reason not to measure.
