"""An output on a pin whose low level closes the contact."""

from machine import Pin

if False:  # types only
    from collections.abc import Callable


def inverted_output(number: int) -> "Callable[[bool], object]":
    pin = Pin(number, Pin.OUT, value=1)
    return lambda closed: pin.value(not closed)
