"""The heads' signals, and what reads them: an ADS1115 on machine.I2C, and machine.ADC."""

from . import interrupts, layout
from .clock import add, diff, now
from .host import wiring, words
from .interrupts import NEVER, mask, unmask
from .pins import number_of

if False:  # types only
    from typing import Any

_ENODEV, _ETIMEDOUT = 19, 116
_HALF_LIFE_US = 6931  # a time constant of 10 ms
_noise_state = 1


def _uniform() -> int:
    """-128 to 127, from a generator of the board's own: the firmware's is not to be disturbed."""
    global _noise_state
    _noise_state = _noise_state * 1021 % 1048573
    return (_noise_state >> 5 & 255) - 128


def _microvolts(channel: int) -> int:
    level = words[layout.INPUT_UV + channel]
    unplugged_at = words[layout.UNPLUGGED_AT + channel]
    if unplugged_at != NEVER:
        elapsed = max(0, diff(now(), unplugged_at))
        # Whole halvings, then 2**-x by a parabola that is good to 0.3 %.
        part = elapsed % _HALF_LIFE_US * 256 // _HALF_LIFE_US
        level >>= min(28, elapsed // _HALF_LIFE_US)
        level -= (level >> 8) * (part * (172 - (part * 44 >> 8)) >> 8)
    noise = words[layout.NOISE_UV + channel]
    if noise:
        # Three uniform draws add up to a bell with a standard deviation of 128.
        level += noise * (_uniform() + _uniform() + _uniform() + 1) >> 7
    return level


class _Ads1115:
    _FULL_SCALE_MV = (6144, 4096, 2048, 1024, 512, 256, 256, 256)
    _RATES = (8, 16, 32, 64, 128, 250, 475, 860)
    _INPUT_PAIRS = ((0, 1), (0, 3), (1, 3), (2, 3), (0, 4), (1, 4), (2, 4), (3, 4))
    _SUPPLY_UV = 3_300_000

    def __init__(self) -> None:
        self.registers = [0, 0, 0, 0]
        self.power_on()

    def power_on(self) -> None:
        registers = self.registers
        registers[0], registers[1], registers[2] = 0, 0x0583, 0x8000
        registers[3] = 0x7FFF
        self.pointer = self.held = 0
        self.ready_at = NEVER

    def write(self, register: int, value: int) -> None:
        self._catch_up()
        if register == 1:
            self.registers[1] = value & 0x7FFF
            continuous = not value & 0x100
            if continuous or (value & 0x8000 and self.ready_at == NEVER):
                self._convert()
        elif register:
            self.registers[register] = value

    def read(self) -> int:
        self._catch_up()
        idle = self.pointer == 1 and self.ready_at == NEVER
        return self.registers[self.pointer] | (0x8000 if idle else 0)

    def _convert(self) -> None:
        """The slowest chip that the datasheet allows; it takes its input at the start."""
        config = self.registers[1]
        plus, minus = self._INPUT_PAIRS[config >> 12]
        step = self._FULL_SCALE_MV[config >> 9 & 7] * 125 >> 8  # in sixteenths of a microvolt
        counts = ((self._input(plus) - self._input(minus)) * 32 + step) // (2 * step)
        self.held = max(-32768, min(32767, counts)) & 0xFFFF
        self.ready_at = add(now(), 1_100_000 // self._RATES[config >> 5 & 7])

    def _input(self, pin: int) -> int:
        """Signals are on A1 and A3, and their grounds on A0 and A2. Diodes clamp each pin."""
        if not pin & 1:
            return 0
        return max(-300_000, min(self._SUPPLY_UV + 300_000, _microvolts(pin >> 1)))

    def _catch_up(self) -> None:
        frozen = words[layout.CONVERTER] == layout.CONVERTER_FROZEN
        if self.ready_at == NEVER or frozen or diff(self.ready_at, now()) > 0:
            return
        self.ready_at = NEVER
        if not self.registers[1] & 0x100:
            self._convert()
        self.registers[0] = self.held
        words[layout.CONVERSIONS] = (words[layout.CONVERSIONS] + 1) & 0xFFFFFFF


_ads1115 = _Ads1115()


class I2C:
    def __init__(
        self,
        id: int = 0,
        *,
        scl: "Any" = 18,
        sda: "Any" = 19,
        freq: int = 400_000,
        timeout: int = 50_000,
    ) -> None:
        if id not in (0, 1):
            raise ValueError(f"I2C({id}) doesn't exist")
        pins = number_of(scl, True), number_of(sda, True)
        self._wired = pins == (wiring["scl"], wiring["sda"])
        self._timeout_us = timeout

    def _transfer(self, address: int, register: int, buffer: "Any", first: int) -> None:
        """Set the pointer unless `register` is -1. Write from `first` on; -1 reads."""
        mask()
        try:
            state = words[layout.CONVERTER]
            if state == layout.CONVERTER_STUCK:
                interrupts.block(self._timeout_us)
                raise OSError(_ETIMEDOUT)
            if state == layout.CONVERTER_REMOVED:
                _ads1115.power_on()
            if state == layout.CONVERTER_REMOVED or not self._wired or address != wiring["address"]:
                raise OSError(_ENODEV)
            if register >= 0:
                _ads1115.pointer = register & 3
            if first < 0:
                value = _ads1115.read()
                for index in range(len(buffer)):
                    buffer[index] = value & 255 if index & 1 else value >> 8
            elif len(buffer) >= first + 2:
                _ads1115.write(_ads1115.pointer, buffer[first] << 8 | buffer[first + 1])
        finally:
            unmask()

    def scan(self) -> "list[int]":
        try:
            self.writeto(wiring["address"], b"")
        except OSError:
            return []
        return [wiring["address"]]

    def writeto(self, address: int, buffer: "Any", stop: bool = True) -> int:
        self._transfer(address, buffer[0] if len(buffer) else -1, buffer, 1)
        return len(buffer)

    def writeto_mem(self, address: int, register: int, buffer: "Any") -> None:
        self._transfer(address, register, buffer, 0)

    def readfrom_into(self, address: int, buffer: "Any", stop: bool = True) -> None:
        self._transfer(address, -1, buffer, -1)

    def readfrom_mem_into(self, address: int, register: int, buffer: "Any") -> None:
        self._transfer(address, register, buffer, -1)

    def readfrom(self, address: int, size: int, stop: bool = True) -> bytes:
        return self.readfrom_mem(address, -1, size)

    def readfrom_mem(self, address: int, register: int, size: int) -> bytes:
        buffer = bytearray(size)
        self._transfer(address, register, buffer, -1)
        return bytes(buffer)


class ADC:
    ATTN_0DB = 0
    ATTN_2_5DB = 1
    ATTN_6DB = 2
    ATTN_11DB = 3

    _RANGES_MV = ((75, 1058), (78, 1379), (107, 1897), (142, 3130))
    _ADC2_PINS = (0, 2, 4, 12, 13, 14, 15, 25, 26, 27)

    def __init__(self, pin: "Any", *, atten: int = 3) -> None:
        self._pin = number_of(pin)
        if self._pin < 32 and self._pin not in self._ADC2_PINS:
            raise ValueError("invalid pin")
        self.atten(atten)

    def atten(self, atten: int) -> None:
        if not 0 <= atten <= 3:
            raise ValueError("invalid attenuation")
        self._floor_mv, self._ceiling_mv = self._RANGES_MV[atten]

    def read_uv(self) -> int:
        if self._pin < 32:
            raise OSError(_ETIMEDOUT)  # WiFi holds ADC2
        level = 0
        if self._pin in wiring["adc"]:
            level = _microvolts(wiring["adc"].index(self._pin))
        words[layout.CONVERSIONS] = (words[layout.CONVERSIONS] + 1) & 0xFFFFFFF
        return max(self._floor_mv, min(self._ceiling_mv, (level + 500) // 1000)) * 1000

    def read(self) -> int:
        return (
            (self.read_uv() // 1000 - self._floor_mv) * 4095 // (self._ceiling_mv - self._floor_mv)
        )

    def read_u16(self) -> int:
        raw = self.read()
        return raw << 4 | raw >> 8
