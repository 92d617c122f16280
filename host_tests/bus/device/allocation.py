"""Serves reads, refusals, neighbours and noise through the port, with the heap locked."""

import json
import random
from struct import pack

import micropython
from traffic import neighbour, noise, our_read, our_refusal

from app.modbus.setup import open_port
from modbus_rtu.slave import REPLIES


class Board:
    """Everything that the port sees of the controller. None of it allocates."""

    IRQ_RXIDLE = 4096

    def __init__(self):
        self.uart = self.de = self
        self.uart_pins, self.packed = {"tx": 17, "rx": 16}, bytearray(pack(">ff", 250.25, 800))
        self.ring = micropython.RingIO(4096)
        self.settings = {"id": 1, "baud": 115200, "parity": "none", "stop_bits": 1}
        self.settings.update({"delay_ms": 0, "gap_ms": 0, "map": "classic", "tcp": False})
        self.any = self.ring.any

    def __getitem__(self, key):
        return self.settings[key[len("modbus.") :]]

    def init(self, **_):
        pass

    def irq(self, handler, trigger=0):
        self.handler = handler

    def readinto(self, buffer):
        return self.ring.readinto(buffer) or None

    def watch(self, first=None, second=None):
        pass

    value = write = flush = txdone = watch


class Timer:
    def __init__(self):
        self.callback = None

    def init(self, mode, period, callback, tick_hz=1000):
        self.callback = callback


def serve(board, timer, bursts, errors):
    for index in range(len(bursts)):
        try:
            board.ring.write(bursts[index])
            board.handler(board)
            while timer.callback and index & 1:
                callback, timer.callback = timer.callback, None
                callback(timer)
        except MemoryError:
            errors[index] = 1


def main():
    random.seed(1)
    board = Board()
    board.bus_timer = timer = Timer()
    port, _ = open_port(board, board, None, board, board, None)
    port.start()
    # Across the wrap of every counter.
    for word in range(6):
        port.slave.state[word] = 0x3FFFFFFF - 2
    bursts = []
    for _ in range(10):
        poll, others = our_read(board.packed)[0], neighbour(b"")
        bursts += [
            b"",
            poll,
            b"",
            our_refusal()[0],
            poll[:3],
            poll[3:],
            b"",
            b"\0" + poll + b"\xff",
        ]
        bursts += [others[0], others[1], b"", others[0] + others[1] + poll, b"", noise(300)]
    errors = bytearray(len(bursts))
    micropython.heap_lock()
    serve(board, timer, bursts, errors)
    micropython.heap_unlock()
    failed = [bursts[index].hex() for index in range(len(bursts)) if errors[index]]
    print(json.dumps({"replies": port.slave.state[REPLIES] + 3, "errors": failed}))


main()
