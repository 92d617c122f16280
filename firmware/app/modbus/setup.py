"""Settings into a slave and a line. Borrowed; what `build_slave` imports stays."""

from modbus_rtu.slave import GARBLED, REQUESTS, Slave

if False:  # types only
    from typing import Any

    from app.controller import Controller
    from app.modbus.port import Port


def open_port(
    hardware: "Any", store: "Any", events: "Any", system: "Any", meter: "Any", contacts: "Any"
) -> "tuple[Port, list[Any]]":
    from app.modbus.port import Port

    port = system.bus = Port(system)
    services = [("bus", port.run)]
    if hasattr(port.registers, "run"):
        services.append(("map", port.registers.run))
    if store["modbus.tcp"]:
        from app.modbus import tcp

        services.append(("tcp", lambda: tcp.serve(system)))
    return port, services


def build_slave(controller: "Controller") -> Slave:
    unit = controller.store["modbus.id"]
    if controller.store["modbus.map"] == "classic":
        from app.modbus.classic import PRESSURES, ClassicMap

        return Slave(unit, ClassicMap(controller), PRESSURES, controller.meter.packed)

    from app.modbus.extended import ExtendedMap
    from modbus_rtu.extra_functions import install

    registers = ExtendedMap(controller)
    slave = Slave(unit, registers)
    install(slave, registers.identity)
    return slave


def configure(port: "Port") -> "tuple[int, ...]":
    """Apply the ID and the line settings. Runs in a callback, when no reply is owed.

    Returns these times in microseconds: a character, the idle interrupt's least delay, the
    silence between frames, the wait before a reply, and the wait for the rest of a frame.
    """
    store, hardware, slave = port.controller.store, port.controller.hardware, port.slave
    line = store["modbus.baud"], store["modbus.parity"], store["modbus.stop_bits"]
    baud, parity, stop = line
    if line != port.line or store["modbus.id"] != slave.unit:
        slave.set_unit(store["modbus.id"])
        port.baseline = slave.state[: GARBLED + 1]
    if line != port.line:
        code = {"even": 0, "odd": 1}.get(parity)
        hardware.uart.init(baudrate=baud, bits=8, parity=code, stop=stop, **hardware.uart_pins)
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
