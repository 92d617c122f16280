"""The half of the virtual board that runs inside MicroPython, beneath the firmware.

It shares the firmware's heap, so its timer, UART, pin and I2C paths allocate nothing.
"""
