"""Chooses the register map. Borrowed, once; what its function imports stays."""

from modbus_rtu.slave import Slave

if False:  # types only
    from app.controller import Controller


def build_slave(controller: "Controller") -> Slave:
    unit = controller.store["modbus.id"]
    if controller.store["modbus.map"] == "classic":
        from app.bus.classic import PRESSURES, ClassicMap

        return Slave(unit, ClassicMap(controller), PRESSURES, controller.meter.packed)

    from app.plant.extended import ExtendedMap
    from modbus_rtu.extra_functions import install

    registers = ExtendedMap(controller)
    slave = Slave(unit, registers)
    install(slave, registers.identity)
    return slave
