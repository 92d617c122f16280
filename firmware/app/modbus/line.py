"""Applies the slave ID and the line settings, at the start and after a change."""

from modbus_rtu.slave import REQUESTS

if False:  # types only
    from app.modbus.port import Port
    from app.settings.store import Store


def configure(port: "Port", store: "Store") -> "tuple[int, ...]":
    """Runs in a callback, when no reply is owed.

    Returns these times in microseconds: a character, the idle interrupt's least delay, the
    silence between frames, the wait before a reply, and the wait for the rest of a frame.
    """
    slave = port.slave
    line = store["modbus.baud"], store["modbus.parity"], store["modbus.stop_bits"]
    baud, parity, stop = line
    if line != port.line or store["modbus.id"] != slave.unit:
        slave.set_unit(store["modbus.id"])
        port.baseline = port.counts()
    if line != port.line:
        code = {"even": 0, "odd": 1}.get(parity)
        tx, rx = port.uart_pins["tx"], port.uart_pins["rx"]
        port.uart.init(baudrate=baud, bits=8, parity=code, stop=stop, tx=tx, rx=rx)
        port.listen()
        port.line, port.requests = line, slave.state[REQUESTS]

    bits = 9 + stop + (parity != "none")
    idle_us = max(20_000_000 // baud, 500)
    # The standard counts 11 bits to a character, even on a line that uses 10.
    silence_us = 1750 if baud > 19200 else max(bits, 11) * 3_500_000 // baud + 1
    return (
        bits * 1_000_000 // baud + 1,
        idle_us,
        silence_us,
        silence_us + store["modbus.delay_ms"] * 1000,
        max(store["modbus.gap_ms"] * 1000, silence_us - idle_us),
    )
