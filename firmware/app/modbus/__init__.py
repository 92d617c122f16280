"""Modbus: the RS-485 port, the classic and the extended register map, TCP, and diagnosis."""
