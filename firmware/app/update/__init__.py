"""Updates over the air: slots, their trial, and the MicroPython runtime."""
