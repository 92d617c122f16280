"""The one place where hardware objects are built."""

from binascii import hexlify

import machine
from machine import ADC, I2C, UART, Pin, Timer

from app import files

if False:  # types only
    from network import WLAN

    from app.settings.store import Store


def serial_number() -> str:
    return hexlify(machine.unique_id()).decode()


class Hardware:
    def __init__(self, store: "Store") -> None:
        machine.freq(240_000_000)
        self.serial = serial_number()
        self.reset_cause = machine.reset_cause()
        # Pins change at a restart only, whatever is saved until then.
        self._i2c_pins = store["pins.scl"], store["pins.sda"]
        self._adc_pins = store["pins.adc1"], store["pins.adc2"]

        outputs = [store[key] for key in ("pins.relay1", "pins.relay2", "pins.de")]
        outputs = [pin for pin in outputs if pin is not None]
        _tell_launcher(outputs)
        self._outputs = [Pin(pin, Pin.OUT, value=0) for pin in outputs]
        self.relays = self._outputs[:2]
        self.de = self._outputs[2] if len(outputs) > 2 else None
        button = store["pins.button"]
        # Pins from 34 up have no pull-up of their own.
        self.button = Pin(button, Pin.IN, Pin.PULL_UP) if button < 34 else Pin(button, Pin.IN)

        self.uart_pins = {"tx": store["pins.tx"], "rx": store["pins.rx"]}
        self.uart = UART(
            2,
            baudrate=store["modbus.baud"],
            rxbuf=2048,
            txbuf=512,
            timeout=0,
            timeout_char=0,
            **self.uart_pins,
        )
        # Before MicroPython 1.29, timer 0 belongs to the UART's idle interrupt.
        self.measure_timer = Timer(1)
        self.bus_timer = Timer(2)

    def open_i2c(self) -> I2C:
        scl, sda = self._i2c_pins
        # A stuck bus blocks callbacks for the whole timeout, which is counted in 10 ms ticks.
        return I2C(0, scl=Pin(scl), sda=Pin(sda), freq=400_000, timeout=20_000)

    def open_adcs(self) -> "list[ADC]":
        return [ADC(Pin(pin), atten=ADC.ATTN_11DB) for pin in self._adc_pins]

    def open_wlans(self) -> "tuple[WLAN, WLAN]":
        """The station and the access point."""
        import network

        return network.WLAN(network.STA_IF), network.WLAN(network.AP_IF)

    def release_outputs(self) -> None:
        for pin in self._outputs:
            pin.value(0)

    def reset(self) -> None:
        machine.reset()


def _tell_launcher(outputs: "list[int]") -> None:
    # A software reset leaves pins driven, and the launcher cannot read the settings.
    path = files.DATA + "/outputs"
    content = " ".join(str(pin) for pin in outputs).encode()
    if files.read(path) != content:
        try:
            files.write(path, content)
        except OSError:
            pass  # A full flash is no reason not to measure.
