"""Modbus RTU on RS-485: the port, the classic register map, and what the bus panel shows."""
