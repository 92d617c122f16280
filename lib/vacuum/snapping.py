"""Moves a limit to the nearest row of a table.

The rows are the table's own points and every two-digit pressure between them.
"""

from vacuum import level

if False:  # types only
    from typing import Protocol

    class Levels(Protocol):
        def __len__(self) -> int: ...
        def __getitem__(self, __index: int) -> int: ...


_NEAR = level.OCTAVE // 7  # Two-digit rows are at most 10 % apart.


def snap(levels: "Levels", mbar: float) -> float:
    """The row nearest in mbar, the lower on a tie. Six digits of `mbar` count.

    `levels` holds the table's own points, rising. About a dozen of them are looked at.
    """
    low, high = 0, len(levels) - 1
    lower, upper = levels[low], levels[high]
    target = level.from_mbar(min(mbar, 1e30)) if mbar > 1e-30 else lower
    if not lower < target < upper:
        return level.to_mbar(lower if target <= lower else upper)
    while high - low > 1:
        middle = (low + high) >> 1
        its_level = levels[middle]
        if its_level > target:
            high, upper = middle, its_level
        else:
            low, lower = middle, its_level
    # In decimal integers a tie is exact, whatever the precision of floats.
    number, exponent = level.to_decimal(mbar)
    below = number - number % 10000
    above = below + 10000
    for neighbour in (lower, upper):
        if abs(neighbour - target) < _NEAR:
            point, its_exponent = level.to_decimal(level.to_mbar(neighbour))
            if its_exponent == exponent and below < point < above:
                if point <= number:
                    below = point
                else:
                    above = point
    return level.from_decimal(below if number - below <= above - number else above, exponent)
