"""The converters for an analog output."""

_FULL_SCALE_VOLTS = 10
_STEPS = 4096


class Mcp4725:
    """Behind an amplifier that makes its full scale 10 V."""

    def __init__(self) -> None:
        self._stored = (_STEPS // 2, 0)  # as it leaves the factory
        self.power_on()

    def power_on(self) -> None:
        self._code, self._power_down = self._stored

    def write(self, data: bytes) -> None:
        while len(data) >= 2:
            command = data[0] >> 5
            if command < 2:
                self._code, self._power_down = (data[0] & 15) << 8 | data[1], data[0] >> 4
                data = data[2:]
            elif command < 4 and len(data) >= 3:
                self._code, self._power_down = data[1] << 4 | data[2] >> 4, data[0] >> 1 & 3
                if command == 3:
                    self._stored = self._code, self._power_down
                data = data[3:]
            else:
                return

    def reply(self) -> bytes:
        status = 0xC0 | self._power_down << 1
        stored = self._stored[1] << 13 | self._stored[0]
        return bytes([status]) + (self._code << 4).to_bytes(2) + stored.to_bytes(2)

    def volts(self) -> list[float]:
        return [0.0 if self._power_down else self._code * _FULL_SCALE_VOLTS / _STEPS]


class Gp8403:
    _RANGE, _TEN_VOLTS = 1, 0x11

    def __init__(self) -> None:
        self.power_on()

    def power_on(self) -> None:
        self._registers = bytearray(256)

    def write(self, data: bytes) -> None:
        for register, value in enumerate(data[1:], data[0]):
            self._registers[register & 255] = value

    def reply(self) -> bytes:
        return b""

    def volts(self) -> list[float]:
        span = _FULL_SCALE_VOLTS / (1 if self._registers[self._RANGE] == self._TEN_VOLTS else 2)
        codes = (int.from_bytes(self._registers[at : at + 2], "little") >> 4 for at in (2, 4))
        return [code * span / (_STEPS - 1) for code in codes]
