"""Short forms for pymodbus calls. Tests spell out addresses, so that none can move unnoticed."""

import socket
import struct

from pymodbus.client import ModbusTcpClient

EXTENDED = {"modbus.map": "extended", "modbus.baud": 115200, "ch1.filter_ms": 0, "ch2.filter_ms": 0}
WRITABLE_TCP = {"modbus.tcp": True, "modbus.tcp_write": True}


def words(*numbers):
    return list(struct.unpack(f">{2 * len(numbers)}H", struct.pack(f">{len(numbers)}f", *numbers)))


class Master:
    def __init__(self, client, slave=1):
        self.client = client
        self.slave = slave

    def read(self, address, count=1):
        reply = self.client.read_holding_registers(address, count=count, device_id=self.slave)
        assert not reply.isError(), reply
        return reply.registers

    def raw(self, address, count):
        return struct.pack(f">{count}H", *self.read(address, count))

    def word(self, address):
        return self.read(address)[0]

    def floats(self, address, count=1):
        return list(struct.unpack(f">{count}f", self.raw(address, 2 * count)))

    def text(self, address, count):
        return self.raw(address, count).rstrip(b"\0").decode()

    def try_write(self, address, *values):
        """The exception code, or 0."""
        reply = self.client.write_registers(address, list(values), device_id=self.slave)
        return reply.exception_code if reply.isError() else 0

    def write(self, address, *values):
        assert self.try_write(address, *values) == 0


def tcp_port(board):
    """Once the server listens."""
    port = board.state()["ports"]["502"]

    def listens():
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)):
                return False
            probe.shutdown(socket.SHUT_WR)
            return probe.recv(1) == b""  # and it has let go of this connection

    board.wait_until(listens)
    return port


def tcp_client(board):
    return ModbusTcpClient("127.0.0.1", port=tcp_port(board), timeout=5, retries=0)


def serial_options(board):
    baud = board.saved_settings()["modbus.baud"]
    return "--port", board.rs485, "--baud", baud, "--timeout", 5


def hold_volts(board, master, channel, volts):
    """Until the extended map shows that signal."""
    board.control(f"volts {channel} {volts}")
    board.wait_until(lambda: abs(master.floats(3020 + 2 * channel)[0] - volts) < 0.002)
