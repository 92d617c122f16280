"""Vacuum gauge arithmetic for MicroPython and CPython. It touches no hardware.

Two integer quantities run through the package, so that a reading allocates nothing:
a *signal* is a head's output in microvolts, and a *level* is a pressure (see `vacuum.level`).
"""
