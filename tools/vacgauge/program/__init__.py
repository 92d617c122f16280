"""Compiles the firmware's modules as one program, into what firmware/loader.py loads."""
