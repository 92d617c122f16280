"""Modbus: the RS-485 port, the classic and the extended register map, TCP, and diagnosis."""
# To be deleted: while this line says borrowed( the build does not shrink.
