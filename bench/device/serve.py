"""Serves the same traffic many times over, for callgrind to count.

usage: serve.py ours|peer WORK slave|stubs ROUNDS
Prints the bytes allocated per round, and the last reply.
"""

import gc
import json
import random
import sys

from slaves import Ours, Peer
from stubs import UART, Clock, Pin, Recorder, Timer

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
    return {"read": [POLL], "release": [POLL], "foreign": NEIGHBOUR, "idle": [None]}[kind]


def statements(kind, work):
    """What is done to a slave for one burst, and then what is done to tidy up after it."""
    if kind is Peer:
        return ["serve()"], []
    if work == "release":  # the timer's callback lowers DE
        return ["serve(uart)", "step(None)"], []
    return ["serve(uart)"], ["port._busy = 0"] if work == "read" else []


def compile_loop(lines, names):
    source = f"def loop(rounds, {', '.join(names)}):\n while rounds:\n  rounds -= 1\n  "
    scope = {}
    exec(source + "\n  ".join(lines), scope)
    return lambda rounds: scope["loop"](rounds, **names)


def bare_calls(calls, bound, names):
    def local(value):
        names[f"local{len(names)}"] = value
        return f"local{len(names) - 1}"

    for stub, method, arguments, keywords in calls:
        callee = local(getattr(stub, method)) if method in bound else f"{local(stub)}.{method}"
        passed = [local(value) for value in arguments]
        passed += [f"{key}={local(value)}" for key, value in keywords.items()]
        yield f"{callee}({', '.join(passed)})"


def build(kind, work, bare):
    line, calls = UART(), []
    parts = [line, Pin(), Timer(), Clock()]
    if bare:
        parts = [Recorder(part, calls) for part in parts]
    slave = kind(*parts)
    names = {"line": line, "uart": parts[0], "serve": slave.serve, "port": slave.port}
    names["step"] = getattr(slave.port, "_step", None)
    lines = []
    for index, burst in enumerate(traffic(work)):
        names[f"burst{index}"] = burst
        arrive = [f"line.waiting = burst{index}"]
        serve, tidy = statements(kind, work)
        if bare:
            calls.clear()
            compile_loop(arrive + serve + tidy, names)(1)
            serve = list(bare_calls(calls, kind.BOUND, names))
        lines += arrive + serve + tidy
    return compile_loop(lines, names), line


def main(who, work, mode, rounds):
    loop, line = build(Ours if who == "ours" else Peer, work, mode == "stubs")
    loop(2)
    gc.collect()
    gc.disable()
    before = gc.mem_alloc()
    loop(0)
    overhead = gc.mem_alloc() - before
    loop(int(rounds))
    allocated = gc.mem_alloc() - before - 2 * overhead
    reply = bytes(line.written[: line.length]).hex() if line.written else None
    print(json.dumps({"allocated": allocated / int(rounds), "reply": reply}))


main(*sys.argv[1:])
