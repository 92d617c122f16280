"""Builds the port with the selected register map. Needed only at the start."""

from app.modbus.port import Port
from modbus_rtu.slave import Slave

if False:  # types only
    from collections.abc import Awaitable, Callable

    from app.boards.parts import Hardware
    from app.events import Events
    from app.measure.meter import Meter
    from app.settings.store import Store
    from app.switching.contacts import Contacts
    from app.system import System

    Service = tuple[str, Callable[[], Awaitable[None]]]


def open_port(
    hardware: "Hardware",
    store: "Store",
    events: "Events",
    system: "System",
    meter: "Meter",
    contacts: "Contacts",
) -> "tuple[Port, list[Service]]":
    """The port, not yet started, and the tasks that have to run beside it."""
    if store["modbus.map"] == "classic":
        from app.modbus.classic import PRESSURES, ClassicMap

        slave = Slave(store["modbus.id"], ClassicMap(store, meter), PRESSURES, meter.packed)
        port = Port(slave, hardware, store, system)
    else:
        from app.modbus.extended import ExtendedMap
        from app.modbus.sources import Sources
        from modbus_rtu.extra_functions import install

        parts = Sources(store, events, system, meter, contacts)
        registers = ExtendedMap(parts)
        slave = Slave(store["modbus.id"], registers)
        install(slave, (b"vacgauge project", b"vacgauge", system.version.encode()))
        port = Port(slave, hardware, store, system)
        port.extended, parts.line_confirmed = registers, port.line_confirmed
    services: list[Service] = [("bus", port.run)]
    if store["modbus.tcp"]:
        from app.modbus.tcp import Server

        services.append(("tcp", Server(slave, store, system).serve))
    return port, services
