"""Serves the same traffic many times over, for callgrind to count.

usage: serve.py ours|extended|peer WORK slave|stubs ROUNDS
Prints the bytes allocated, and the last reply.

"whole:START:COUNT" is a read up to the fall of DE. "read" ends with our reply still on its way,
so each of those rounds has a slave of its own.
"""

import gc
import json
import random
import sys
from struct import pack

from slaves import Extended, Ours, Peer
from stubs import CALLBACK, LENGTH, NOW, UART, WAITING, WRITTEN, Clock, Pin, Recorder, Timer, state

from modbus_rtu import crc16, crc_table

_MOST_ROUNDS = 50
POLL = bytes.fromhex("01030BB80004C608")
NEIGHBOUR = [bytes.fromhex("020300000002C438"), bytes.fromhex("020304000100021932")]


def traffic(work):
    """The bursts of one round. "noise:300" and "backlog:2" come with a size."""
    kind, _, size = work.partition(":")
    if kind == "noise":
        random.seed(1)
        return [bytes(random.getrandbits(8) for _ in range(int(size)))]
    if kind == "backlog":
        return [b"".join(NEIGHBOUR) * int(size)]
    if kind == "whole":
        request = pack(">BBHH", 1, 3, *map(int, size.split(":")))
        return [request + pack("<H", crc16(request, 0, 6, crc_table()))]
    return {"read": [POLL], "foreign": NEIGHBOUR}[kind]


def compile_loop(lines, names):
    source = f"def loop(rounds, {', '.join(names)}):\n while rounds:\n  rounds -= 1\n  "
    scope = {}
    exec(source + "\n  ".join(lines), scope)
    return lambda rounds: scope["loop"](rounds, **names)


def bare_calls(calls, bound, names):
    """Statements that make the recorded calls."""

    def local(value):
        names[f"local{len(names)}"] = value
        return f"local{len(names) - 1}"

    for stub, method, arguments, keywords in calls:
        callee = local(getattr(stub, method)) if method in bound else f"{local(stub)}.{method}"
        passed = [local(value) for value in arguments]
        passed += [f"{key}={local(value)}" for key, value in keywords.items()]
        yield f"{callee}({', '.join(passed)})"


def build(kind, work, bare):
    calls = []
    parts = [UART(), Pin(), Timer(), Clock()]
    if bare:
        parts = [Recorder(part, calls) for part in parts]
    count = _MOST_ROUNDS if kind is Ours and work == "read" else 1
    slaves = [kind(*parts).serve for _ in range(count)] * (_MOST_ROUNDS // count)
    names = {"state": state, "uart": parts[0], "slaves": slaves}
    # Pairs of what the bus does, and what the slave does about it.
    steps = []
    for index, burst in enumerate(traffic(work)):
        names[f"burst{index}"] = burst
        effect = "serve()" if kind is Peer else "serve(uart)"
        steps.append((f"state[{WAITING}] = burst{index}", effect))
    if work.startswith("whole") and kind is not Peer:
        steps.append((f"state[{NOW}] += 9000; release = state[{CALLBACK}]", "release(uart)"))
    lines = ["serve = slaves[rounds]"]
    for cause, effect in steps:
        if bare:
            calls.clear()
            compile_loop(["serve = slaves[0]", cause, effect], names)(1)
            lines += [cause] + list(bare_calls(calls, kind.BOUND, names))
        else:
            lines += [cause, effect]
    return compile_loop(lines, names)


def main(who, work, mode, rounds):
    loop = build({"ours": Ours, "extended": Extended, "peer": Peer}[who], work, mode == "stubs")
    # No collection first: it would leave holes, which make the peer's allocations slower.
    before = gc.mem_alloc()
    loop(int(rounds))
    allocated = gc.mem_alloc() - before
    reply = bytes(state[WRITTEN][: state[LENGTH]]).hex() if state[WRITTEN] else None
    print(json.dumps({"allocated": allocated, "reply": reply}))


main(*sys.argv[1:])
