"""Fitting into a plant: the extended register map, Modbus TCP and metrics."""
