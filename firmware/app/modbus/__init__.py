"""Modbus: the RS-485 port, the classic and the extended map, TCP, and the bus panel."""
