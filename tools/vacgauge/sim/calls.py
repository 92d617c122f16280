"""Answers `board.host.call`: the slow peripherals run here, outside the firmware's heap."""

import ast
import json
from collections.abc import Mapping
from typing import Any


def answer(request: bytes, devices: Mapping[str, object]) -> bytes:
    name, args, keywords = ast.literal_eval(request.decode(errors="surrogatepass"))
    device, method = name.split(".")
    try:
        reply = [None, _tagged(getattr(devices[device], method)(*args, **keywords))]
    except (OSError, ValueError, RuntimeError, TypeError, AttributeError) as error:
        reply = [type(error).__name__, error.args]
    text = json.dumps(reply, ensure_ascii=False).encode(errors="surrogatepass")
    return b"%06d%s" % (len(text), text)


def _tagged(value: Any) -> Any:
    """JSON has neither bytes nor tuples."""
    if isinstance(value, bytes):
        return {"bytes": list(value)}
    if isinstance(value, tuple):
        return {"tuple": _tagged(list(value))}
    return [_tagged(item) for item in value] if isinstance(value, list) else value
