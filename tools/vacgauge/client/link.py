"""Register reads and writes through pymodbus, with every failure put into words."""

import errno
import logging
import os
import socket
from collections.abc import Callable
from functools import partial

import serial
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.exceptions import ModbusException, ModbusIOException
from pymodbus.pdu import ModbusPDU

from vacgauge.client.target import Target
from vacgauge.errors import UserError

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
GATEWAY_SILENCE = (10, 11)

_EXCEPTIONS = {
    ILLEGAL_FUNCTION: "it does not offer this function; check that this is the right device",
    ILLEGAL_ADDRESS: "it has no such register; check that this is the right device",
    ILLEGAL_VALUE: "it does not accept the value; check its range, and that a gauge is selected",
    4: "it failed to carry it out, and nothing changed; look at the event log on its /system page",
    6: "it is busy; try again in a moment",
    10: "the gateway has no path to it; check the gateway's serial settings",
    11: "it did not answer the gateway; check --id and the gateway's serial settings",
}
_READ_ONLY = "Modbus TCP is read-only; switch on modbus.tcp_write on its /system page"
_PORT_FAULTS: dict[object, str] = {
    errno.ENOENT: "there is no such port; check that the adapter is plugged in",
    errno.EACCES: "permission denied; on Linux, join the group that owns it (often dialout)",
    errno.EINVAL: "it does not take these line settings",
    errno.EBUSY: "another program is using it",
    errno.EAGAIN: "another program is using it",
}


class LinkError(UserError):
    """A request came to nothing."""


class Unreachable(LinkError):
    """The port or the connection cannot be used."""


class NoAnswer(LinkError):
    """The request went out, and no valid reply came."""


class Refused(LinkError):
    """The device answered with an exception."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code


def open_serial(target: Target) -> serial.Serial:
    """pymodbus only logs why a port did not open, so it is opened here and handed over."""
    # A pseudo-terminal, such as the virtual board's port, carries no parity and may refuse it.
    virtual = os.path.realpath(target.port or "").startswith("/dev/pts/")
    try:
        return serial.serial_for_url(
            target.port,
            baudrate=target.baud,
            parity="N" if virtual else target.parity_letter,
            stopbits=target.stop_bits,
            timeout=target.timeout,
            write_timeout=target.timeout + target.wire_time(512),
            exclusive=True,
        )
    except Exception as error:  # pyserial lets ValueError and termios.error through
        reason = _PORT_FAULTS.get(_error_number(error), str(error))
        raise Unreachable(f"cannot open {target.port} at {target.line}: {reason}") from error


def _error_number(error: Exception) -> object:
    # On Windows pyserial keeps only the text, and "access is denied" means that it is taken.
    for name, number in (("FileNotFoundError", errno.ENOENT), ("PermissionError", errno.EBUSY)):
        if f"{name}(" in str(error):
            return number
    return error.args[0] if error.args else None


def _open_tcp(target: Target) -> socket.socket:
    try:
        return socket.create_connection(target.tcp_address(), max(target.timeout, 3))
    except (OSError, UnicodeError) as error:
        reason = os.strerror(errno.ETIMEDOUT) if isinstance(error, TimeoutError) else error
        raise Unreachable(
            f"cannot connect to {target}: {getattr(reason, 'strerror', reason)}; "
            "check the address, and that modbus.tcp is on and the controller was restarted"
        ) from error


class Link:
    """Opens on first use, and again after a failure. Every request here is safe to repeat."""

    def __init__(self, target: Target, retries: int = 1, longest_exchange: int = 100) -> None:
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        self.target = target
        self._heard = 0
        self._client: ModbusSerialClient | ModbusTcpClient
        if target.port:
            self._client = ModbusSerialClient(
                target.port,
                baudrate=target.baud,
                timeout=target.timeout + target.wire_time(longest_exchange),
                retries=retries,
                handle_local_echo=target.echo,
                trace_packet=self._note_traffic,
            )
        else:
            host, port = target.tcp_address()
            self._client = ModbusTcpClient(host, port=port, timeout=target.timeout, retries=retries)

    def __enter__(self) -> "Link":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def read(self, address: int, count: int) -> bytes:
        what = f"reading {count} registers at {address}"
        reply = self._ask(what, partial(self._client.read_holding_registers, address, count=count))
        if len(reply.registers) != count:
            raise NoAnswer(
                f"{self.target} sent {len(reply.registers)} registers when {what}; "
                "check that no other master is on the line"
            )
        return b"".join(word.to_bytes(2, "big") for word in reply.registers)

    def write(self, address: int, data: bytes) -> None:
        words = [int.from_bytes(data[i : i + 2], "big") for i in range(0, len(data), 2)]
        try:
            self._ask(
                f"writing at {address}", partial(self._client.write_registers, address, words)
            )
        except Refused as refusal:
            if refusal.code == ILLEGAL_FUNCTION and self.target.host:
                raise Refused(f"{self.target} refused: {_READ_ONLY}", refusal.code) from None
            raise

    def _ask(self, what: str, request: Callable[..., ModbusPDU]) -> ModbusPDU:
        self._open()
        self._heard = 0
        try:
            reply = request(device_id=self.target.id)
        except ModbusIOException:
            if self.target.host:
                self.close()
            raise NoAnswer(self._explain_silence()) from None
        except (ModbusException, OSError):
            self.close()
            raise Unreachable(self._explain_loss()) from None
        if reply.isError():
            code = reply.exception_code
            reason = _EXCEPTIONS.get(code, "a controller never sends this; check the device")
            raise Refused(f"{self.target} refused {what} (exception {code:02}): {reason}", code)
        return reply

    def _open(self) -> None:
        if self._client.socket:
            return
        if isinstance(self._client, ModbusSerialClient):
            self._client.socket = open_serial(self.target)
        else:
            self._client.socket = _open_tcp(self.target)

    def _note_traffic(self, sending: bool, packet: bytes) -> bytes:
        if not sending:
            self._heard = len(packet)
        return packet

    def _explain_silence(self) -> str:
        if self.target.host:
            return f"no answer from {self.target}; check that this is its Modbus TCP port"
        if self._heard:
            return (
                f"only garbled bytes from {self.target}; check baud rate, parity and termination, "
                "that no other master is on the line, and whether the adapter needs --echo"
            )
        return (
            f"no answer from {self.target}; check power, the A and B wires, ID, baud rate and "
            "parity ('vacgauge scan' finds the last three)"
        )

    def _explain_loss(self) -> str:
        if self.target.host:
            return f"{self.target} closed the connection; it may be restarting, or have too many"
        return f"lost {self.target.port}; check that the adapter is still plugged in"
