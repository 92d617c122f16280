"""What each slave does on an idle line, by the real clock."""

import asyncio
import json
import time

from slaves import Ours, Peer
from stubs import UART, Pin, Recorder, Timer


async def one_second(port):
    task = asyncio.create_task(port.run())
    await asyncio.sleep_ms(100)
    calls.clear()
    for _ in range(20):
        await asyncio.sleep_ms(50)
        port.tick()
    task.cancel()


calls = []
asyncio.run(one_second(Ours(*(Recorder(p, calls) for p in (UART(), Pin(), Timer(), time))).port))
methods = [call[1] for call in calls]

serve = Peer(UART(), Pin(), Timer(), time).serve
spins = []
for _ in range(21):
    start = time.ticks_us()
    serve()
    spins.append(time.ticks_diff(time.ticks_us(), start))

looks = methods.count("any")
print(json.dumps({"looks": looks, "waits": len(methods) - looks, "peer_us": sorted(spins)[10]}))
