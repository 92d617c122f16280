"""The heads' signals, and what reads them: the ADS1115, and machine.ADC."""

from . import layout
from .clock import add, diff, now
from .host import config, count, wiring, words
from .interrupts import NEVER
from .pins import number_of

if False:  # types only
    from typing import Any

_ETIMEDOUT = 116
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


class Ads1115:
    _FULL_SCALE_MV = (6144, 4096, 2048, 1024, 512, 256, 256, 256)
    _RATES = (8, 16, 32, 64, 128, 250, 475, 860)
    _INPUT_PAIRS = ((0, 1), (0, 3), (1, 3), (2, 3), (0, 4), (1, 4), (2, 4), (3, 4))
    _SUPPLY_UV = 3_300_000

    def __init__(self, heads: "list[int | None]") -> None:
        self._heads = heads  # the one on each input
        self.registers = [0, 0, 0, 0]
        self.power_on()

    def power_on(self) -> None:
        registers = self.registers
        registers[0], registers[1], registers[2] = 0, 0x0583, 0x8000
        registers[3] = 0x7FFF
        self.pointer = self.held = 0
        self.ready_at = NEVER

    def answers(self) -> bool:
        if words[layout.CONVERTER] != layout.REMOVED:
            return True
        self.power_on()
        return False

    def write(self, data: "Any", size: int) -> None:
        self.pointer = data[0] & 3
        if size >= 3:
            self._store(self.pointer, data[1] << 8 | data[2])

    def _store(self, register: int, value: int) -> None:
        self._catch_up()
        if register == 1:
            self.registers[1] = value & 0x7FFF
            continuous = not value & 0x100
            if continuous or (value & 0x8000 and self.ready_at == NEVER):
                self._convert()
        elif register:
            self.registers[register] = value

    def readinto(self, reply: "Any") -> None:
        self._catch_up()
        idle = self.pointer == 1 and self.ready_at == NEVER
        value = self.registers[self.pointer] | (0x8000 if idle else 0)
        for index in range(len(reply)):
            reply[index] = value & 255 if index & 1 else value >> 8

    def _convert(self) -> None:
        """The slowest chip that the datasheet allows; it takes its input at the start."""
        config = self.registers[1]
        plus, minus = self._INPUT_PAIRS[config >> 12]
        step = self._FULL_SCALE_MV[config >> 9 & 7] * 125 >> 8  # in sixteenths of a microvolt
        counts = ((self._input(plus) - self._input(minus)) * 32 + step) // (2 * step)
        self.held = max(-32768, min(32767, counts)) & 0xFFFF
        self.ready_at = add(now(), 1_100_000 // self._RATES[config >> 5 & 7])

    def _input(self, pin: int) -> int:
        """Input 4 is ground, as is one without a head. Diodes clamp each pin."""
        if pin == 4 or (head := self._heads[pin]) is None:
            return 0
        return max(-300_000, min(self._SUPPLY_UV + 300_000, _microvolts(head)))

    def _catch_up(self) -> None:
        if self.ready_at == NEVER or diff(self.ready_at, now()) > 0:
            return
        if words[layout.CONVERTER] == layout.FROZEN:
            return
        self.ready_at = NEVER
        if not self.registers[1] & 0x100:
            self._convert()
        self.registers[0] = self.held
        count(layout.CONVERSIONS)


class ADC:
    ATTN_0DB = 0
    ATTN_2_5DB = 1
    ATTN_6DB = 2
    ATTN_11DB = 3

    _RANGES_MV = ((75, 1058), (78, 1379), (107, 1897), (142, 3130))

    def __init__(self, pin: "Any", *, atten: int = 3) -> None:
        self._pin = number_of(pin)
        if self._pin not in config["pins"]["adc1"] and self._pin not in config["pins"]["adc2"]:
            raise ValueError("invalid pin")
        self.atten(atten)

    def atten(self, atten: int) -> None:
        if not 0 <= atten <= 3:
            raise ValueError("invalid attenuation")
        self._floor_mv, self._ceiling_mv = self._RANGES_MV[atten]

    def read_uv(self) -> int:
        if self._pin not in config["pins"]["adc1"]:
            raise OSError(_ETIMEDOUT)  # WiFi holds ADC2
        level = 0
        if self._pin == wiring["ladder"]:
            level = words[layout.LADDER_UV]
        elif self._pin in wiring["adc"]:
            level = _microvolts(wiring["adc"].index(self._pin))
            count(layout.CONVERSIONS)
        return max(self._floor_mv, min(self._ceiling_mv, (level + 500) // 1000)) * 1000

    def read(self) -> int:
        return (
            (self.read_uv() // 1000 - self._floor_mv) * 4095 // (self._ceiling_mv - self._floor_mv)
        )

    def read_u16(self) -> int:
        raw = self.read()
        return raw << 4 | raw >> 8
