"""usage: footprint.py MODULE. Prints the live heap that importing it adds."""

import gc
import sys


class Machine:
    UART = Pin = None


sys.modules["machine"] = Machine
gc.collect()
before = gc.mem_alloc()
__import__(sys.argv[1])
gc.collect()
print(gc.mem_alloc() - before)
