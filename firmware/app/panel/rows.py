"""A screen is eight rows, each of content, form and colour. Every display shows the same."""

if False:  # types only
    from typing import Any

    Row = tuple[Any, int, int]

SMALL = 0  # 16 characters
UPPER_HALF = 1  # of 8 characters, twice as large
LOWER_HALF = 2
CONTACTS = 3  # pairs of two characters, and 1 if that contact is closed

# RGB565. A display with one colour ignores them, so no meaning may rest on them alone.
WHITE = 0xFFFF
GREY = 0xAD75
GREEN = 0x37E8
AMBER = 0xFDA0
RED = 0xFA69
