"""Builds the outputs, each released, and notes how the launcher can release them again."""

from machine import Pin

from app.boards.place import Place

if False:  # types only
    from collections.abc import Callable

    from app.boards.expander import Expander, Key
    from app.boards.i2c_bus import Bus
    from app.boards.latches import Latch
    from app.boards.outputs_file import Release


class Builder:
    """The drivers are imported where they are needed, so that plain pins load none."""

    def __init__(self, bus: "Bus", twin: int, release: "Release") -> None:
        self._bus = bus
        self._twin = twin
        self._release = release
        self._expanders: dict[int, Expander] = {}
        self._analog: list[Latch] = []

    def output(self, value: "int | str | None") -> "Callable[[bool], object] | None":
        if value is None:
            return None
        place = Place(value)
        if place.width:
            return self._expander(place).output(place.number, place.inverted)
        if not place.inverted:
            self._release.low.append(place.number)
            return Pin(place.number, Pin.OUT, value=0).value
        from app.boards.inverted import inverted_output

        self._release.high.append(place.number)
        return inverted_output(place.number)

    def button(self, value: "int | str | None") -> "Pin | Key | None":
        if value is None:
            return None
        place = Place(value)
        if not place.width:
            return Pin(place.number, Pin.IN, Pin.PULL_UP)  # Pins that only read ignore the pull-up.
        from app.boards.expander import Key

        return Key(self._expander(place), place.number)

    def analog(self, part: str, address: "int | None") -> "Callable[[int], None] | None":
        if part == "none":
            return None
        from app.boards.dac import gp8403, mcp4725

        self._analog, drive = (mcp4725 if part == "mcp4725" else gp8403)(self._bus, address)
        return drive

    def finish(self) -> "list[Latch]":
        """Send the parts on the bus their released state, and return them."""
        latches: list[Latch] = []
        for address in sorted(self._expanders):
            latches.append(self._expanders[address])
            if self._twin:
                self._release.send(latches[-1].address ^ self._twin, latches[-1].message)
        latches += self._analog
        for latch in latches:
            self._release.send(latch.address, latch.message)
            if not latch.confirm():
                latch.confirm()
        return latches

    def _expander(self, place: Place) -> "Expander":
        key = place.address | self._twin
        if key not in self._expanders:
            from app.boards.expander import Expander

            self._expanders[key] = Expander(self._bus, place.address, place.width, self._twin)
        return self._expanders[key]
