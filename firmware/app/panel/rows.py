"""A screen is eight rows, each of text, form and colour. Every display shows the same."""

if False:  # types only
    Row = tuple[str, int, int]

SMALL = 0  # 16 characters
UPPER_HALF = 1  # of 8 characters, twice as large
LOWER_HALF = 2

# Two characters that are drawn as lamps, hollow and filled.
RELEASED = 1
CLOSED = 2

# RGB565. A display with one colour ignores them, so no meaning may rest on them alone.
WHITE = 0xFFFF
GREY = 0xAD75
GREEN = 0x37E8
AMBER = 0xFDA0
RED = 0xFA69
