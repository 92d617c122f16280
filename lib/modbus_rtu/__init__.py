"""A Modbus RTU slave that knows no UART. Start at `modbus_rtu.slave.Slave`."""
