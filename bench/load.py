"""A busy plant around a job: two open pages, a scrape, and a PLC that polls and writes limits."""

import itertools
import struct
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from pymodbus.client import ModbusSerialClient

from bench.full_board import BAUD, device, wait_until
from vacgauge.sim import VirtualBoard

# Far more often than in a plant, since a job takes the virtual board so little time.
_PAUSE_S = 0.05
_LIVE_PAGE = ["/api/status"] * 3 + ["/api/channels/1/trend", "/api/channels/2/trend"]
_SYSTEM_PAGE = ["/api/status", "/api/bus", "/api/status", "/api/events"]
_LEAST_ROUNDS = 3


def _asking(board: VirtualBoard, paths: list[str]) -> Callable[[], object]:
    controller, in_turn = device(board), itertools.cycle(paths)
    return lambda: controller.get(next(in_turn))


def _plc(client: ModbusSerialClient) -> Callable[[], None]:
    lows = itertools.cycle(range(11, 40))

    def poll_and_write() -> None:
        limits = list(struct.unpack(">4H", struct.pack(">2f", 5.0, next(lows) / 10)))
        polled = client.read_holding_registers(3000, count=4)
        for reply in (polled, client.write_registers(3010, limits)):
            if reply.isError():
                raise RuntimeError(f"the PLC was answered with {reply}")

    return poll_and_write


@contextmanager
def under_load(board: VirtualBoard, ends_in_restart: bool = False) -> Iterator[None]:
    """Raises at its end if any request of the load has failed meanwhile."""
    ending = threading.Event()
    rounds: dict[object, int] = {}

    def repeat(step: Callable[[], object]) -> None:
        while not ending.wait(_PAUSE_S):
            try:
                step()
            except Exception:
                if not (ends_in_restart and ending.is_set()):
                    raise
            rounds[step] += 1

    with ExitStack() as stack:
        client = ModbusSerialClient(str(board.rs485), baudrate=BAUD, retries=0, timeout=10)
        steps = [_asking(board, paths) for paths in (_LIVE_PAGE, _SYSTEM_PAGE, ["/metrics"])]
        steps.append(_plc(stack.enter_context(client)))
        rounds.update(dict.fromkeys(steps, 0))
        pool = stack.enter_context(ThreadPoolExecutor(len(steps)))
        stack.callback(ending.set)
        users = [pool.submit(repeat, step) for step in steps]
        yield
        least = 0 if ends_in_restart else _LEAST_ROUNDS
        wait_until(
            lambda: min(rounds.values()) >= least or any(user.done() for user in users),
            "the load to be served",
        )
    for user in users:
        user.result()
