"""Stands in for a long array, since a small heap that is in use has no 2 kB in one piece."""

from array import array

if False:  # types only
    from collections.abc import Iterator

PAGE = 64  # integers


class Paged:
    """Integers in `pages`, all of which are full but the last. It takes no slices."""

    def __init__(self, kind: str = "i", count: int = 0) -> None:
        """The first `count` have no particular value."""
        self.pages = [array(kind, range(min(count - at, PAGE))) for at in range(0, count, PAGE)]
        self._kind = kind
        self._count = count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> int:
        if index < 0:
            index += self._count
        return self.pages[index // PAGE][index % PAGE]

    def __setitem__(self, index: int, value: int) -> None:
        self.pages[index // PAGE][index % PAGE] = value

    def __iter__(self) -> "Iterator[int]":
        for page in self.pages:
            yield from page

    def append(self, value: int) -> None:
        if not self._count % PAGE:
            # MicroPython keeps the room, so that growing leaves no holes.
            self.pages.append(array(self._kind, range(PAGE)))
            self.pages[-1][:] = array(self._kind)
        self.pages[-1].append(value)
        self._count += 1

    def reverse(self) -> None:
        last = self._count - 1
        for index in range(self._count // 2):
            self[index], self[last - index] = self[last - index], self[index]
