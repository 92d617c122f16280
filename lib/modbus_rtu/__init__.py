"""A Modbus RTU slave that knows no UART. Start at `modbus_rtu.slave.Slave`."""

# MicroPython's compiler folds every `const(...)`, whatever the name means. CPython calls this.
const = int
