"""The body of an upload, read piece by piece into one buffer."""

from micropython import const

from app.errors import Refusal

if False:  # types only
    from typing import Any

_BUFFER_BYTES = const(512)  # a record of a tar file


class Upload:
    def __init__(self, stream: "Any", size: int) -> None:
        self._stream = stream
        self.size = size
        self.offset = 0
        self.broke_off = False
        self.buffer = bytearray(_BUFFER_BYTES)

    async def read(self, count: int) -> memoryview:
        """The next `count` bytes, or a bufferful if that is less. Valid until the next call."""
        view = memoryview(self.buffer)[: min(count, _BUFFER_BYTES)]
        count = len(view)
        if self.offset + count > self.size:
            raise Refusal("the file is truncated: it ends in the middle of its contents")
        filled = 0
        while filled < count:
            received = await self._stream.readinto(view[filled:])
            if not received:
                self.broke_off = True
                raise Refusal(
                    f"the upload was interrupted after {self.offset + filled} of {self.size} "
                    "bytes; send it again"
                )
            filled += received
        self.offset += count
        return view
