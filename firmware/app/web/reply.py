"""Replies that several routes share."""

import json

from microdot import Response

if False:  # types only
    from collections.abc import Iterable, Iterator
    from typing import Any


def streamed(pieces: "Any", kind: str = "application/json", name: str = "") -> Response:
    """A reply from a generator of text, never in the heap whole. With a name, a download."""
    headers = {"Content-Type": kind}
    if name:
        headers["Content-Disposition"] = f'attachment; filename="{name}"'
    return Response(pieces, 200, headers)


def json_list(entries: "Iterable[Any]", opening: str = "[", closing: str = "]") -> Response:
    def pieces() -> "Iterator[str]":
        piece = opening
        for index, entry in enumerate(entries):
            piece += ("," if index else "") + json.dumps(entry)
            if len(piece) > 128:
                yield piece
                piece = ""
        yield piece + closing

    return streamed(pieces())
