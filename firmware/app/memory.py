"""The only file that knows that RAM is short: what stays loaded, the heap's size, the collector.

docs/memory.md explains it.
"""

import asyncio
import gc

from app.errors import Refusal

if False:  # types only
    from collections.abc import Callable
    from typing import Any, TypeVar

    from app.system import Hold

    Values = dict[str, Any]
    Result = TypeVar("Result")

# The build reads these three lists. Without PSRAM a module is forgotten as its import ends, unless
# it is named here or imported at the top of one that is. One that defines an exception or has
# variables stays too. The modules of an inner tuple are loaded as one.
ALWAYS_LOADED = (
    ("loader",),
    ("app.memory",),
    (
        "app.startup",
        "app.boards.parts",
        "app.flash",
        "app.modbus.limits",
        "app.modbus.port",
        "app.services",
        "app.switching.contacts",
        "app.switching.preparer",
        "app.switching.relay",
        "app.system",
        "modbus_rtu.slave",
        "vacuum.relay",
    ),
    ("app.web.server",),
    ("app.network.manager",),
)
STAYING_ONCE_LOADED = (
    ("app.boards.adc1",),
    ("app.boards.ads1115", "app.boards.i2c_bus"),
    ("app.boards.dac",),
    ("app.boards.expander",),
    ("app.boards.inverted",),
    ("app.boards.no_converter",),
    ("app.boards.oled",),
    ("app.boards.shared_timer",),
    ("app.boards.st7789",),
    ("app.measure.combined",),
    ("app.modbus.classic",),
    (
        "app.modbus.extended",
        "app.modbus.process_block",
        "app.modbus.registers",
        "app.modbus.sources",
        "modbus_rtu.extra_functions",
    ),
    ("app.modbus.tcp",),
    ("app.network.ethernet",),
    ("app.network.tpg",),
    ("app.panel.painter", "app.panel.screens"),
    ("app.panel.service",),
    ("app.switching.analog",),
    ("app.switching.enable",),
    ("app.switching.healthy",),
)
# Functions that stay in flash between calls. No callback may reach one.
RARELY_CALLED = (
    "app.boards.ads1115.Converter.range_for",
    "app.events.Events.save",
    "app.memory.check_fits",
    "app.memory.prepare",
    "app.memory.suit_collecting_to",
    "app.network.dns.answer",
    "app.network.ethernet._start",
    "app.network.manager.Wifi._join",
    "app.settings.gauge.Gauge.snap",
    "app.settings.store.Store.reset",
    "app.startup._build",
    "app.supervisor.Supervisor.__init__",
    "app.supervisor.Supervisor.show_warnings",
    "app.switching.contacts.Contacts._log",
    "app.web.site.Site.__init__",
    # Each is called once for a TPG client's request, which can afford the flash.
    "app.network.tpg.Tpg.reading",
    "app.network.tpg.Tpg.values",
    "app.network.tpg._other_jobs",
    "tpg26x.Session._accept",
    "tpg26x.Session._answer",
    "tpg26x.Session._pressure",
    "tpg26x.Session._write",
    # Parts of two jobs that run side by side, since an update takes no turn.
    "app.update.bundle._check_name",
    "app.update.bundle._checked_manifest",
    "app.update.bundle._empty",
    "app.update.bundle._make_parents",
    "app.update.bundle._member",
    "app.update.bundle._occupied",
    "app.update.install._runtime",
    "app.update.install._switch",
    "app.update.slots.begin_upload",
    "app.update.slots.end_upload",
    "app.web.api.metrics._channels",
    "app.web.api.metrics._device",
    "app.web.api.metrics._outputs",
)

_IN_ALL, _IN_ONE_PIECE = 1, 2
_PSRAM_BYTES = 1_000_000  # more free RAM than this means PSRAM
_S3_BYTES = 220_000  # and more than this, an S3 without
_FIRST_AREA_BYTES = 57_344
# What the heap grows by. On the classic chip that makes 108 kB, and the network has the rest.
_GROWTH_BYTES = 53_000
_S3_GROWTH_BYTES = 96_000
# Collecting early keeps the free room in one piece. With PSRAM, each collection takes longer.
_COLLECT_EVERY_BYTES = 8192
_CROWDED_COLLECT_EVERY_BYTES = 4096
_ROOMY_COLLECT_EVERY_BYTES = 65_536
# What the classic chip can hold beyond the defaults.
_ROOM_FOR_FEATURES_BYTES = 16_000
_CROWDED_BYTES = 13_000

roomy = False
# Large jobs and long replies take it, since two at once would not fit.
turn = asyncio.Lock()
_archive: "Any" = None
_anchor: object = None
_classic = False
_has_waited = False


def prepare(archive: "Any") -> None:
    """Called once, before anything large is loaded and before the radio starts."""
    global roomy, _archive, _classic
    free = sum(_free_ram(_IN_ALL))
    roomy, _classic = free > _PSRAM_BYTES, free < _S3_BYTES
    _archive = archive
    archive.forgets = not roomy
    gc.threshold(_ROOMY_COLLECT_EVERY_BYTES if roomy else _COLLECT_EVERY_BYTES)
    # MicroPython keeps each name for good. Loaded job by job, they would lie all over the heap.
    archive.load("all names")
    if _classic:
        _grow_by_less_than_double()
    elif not roomy:
        _grow(_S3_GROWTH_BYTES)
    asyncio.core._io_queue.wait_io_event = _wait_for_sockets  # type: ignore[attr-defined]


def _wait_for_sockets(timeout_ms: int) -> None:
    """asyncio's own wait, which fails while the heap has taken all of the network's RAM.

    That must not end every task: those that wait for a time go on, and so give the RAM back.
    """
    global _has_waited
    # Straight after each wait asyncio looks again, though nothing has run in between.
    if _has_waited and not timeout_ms:
        _has_waited = False
        return
    _has_waited = timeout_ms > 0
    queue = asyncio.core._io_queue  # type: ignore[attr-defined]
    try:
        # Most waits end with no socket ready, and asyncio's function takes its frame from the heap.
        if not timeout_ms or any(queue.poller.ipoll(timeout_ms)):
            type(queue).wait_io_event(queue, 0)
    except OSError:
        gc.collect()


def _free_ram(column: int) -> "list[int]":
    """For each region of RAM, what neither the heap nor the network has taken."""
    import esp32

    return [region[column] for region in esp32.idf_heap_info(esp32.HEAP_DATA)]


def _grow_by_less_than_double() -> None:
    """The heap doubles if it can, so first an area that is given back takes the surplus."""
    surplus = max(_free_ram(_IN_ONE_PIECE)) - _GROWTH_BYTES
    blocker = bytearray(surplus * 512 // 525 if surplus >= _FIRST_AREA_BYTES else 0)
    if abs(max(_free_ram(_IN_ONE_PIECE)) - _GROWTH_BYTES) > 2048:
        del blocker  # It has not worked, and a heap that is too small is the worse evil.
        gc.collect()
    _grow(_GROWTH_BYTES - 6000)
    blocker = bytearray()
    gc.collect()


def _grow(size: int) -> None:
    """Ask for the room in one piece, and keep a scrap of it, or it would be handed back."""
    global _anchor
    try:
        block = [None] * (size // 4)
    except MemoryError:
        return
    # Each pop halves it where it is. `clear` would leave one block, which the collector overlooks.
    del block[20:]
    for _ in range(10):
        block.pop()
    _anchor = block


def call_once(function: "Callable[..., Result]", arguments: "Any", levels: int = 3) -> "Result":
    """For set-up code that is to leave the heap. It runs some levels further down the stack.

    The collector takes any word on the stack for a reference, and the frames that come after this
    call last for ever, with gaps that still hold what was there before.
    """
    return call_once(function, arguments, levels - 1) if levels else function(*arguments)


def read_code_under(hold: "Hold") -> None:
    """From now on an import or a page reads the flash only inside `with hold:`."""
    _archive.before_read, _archive.after_read = hold.__enter__, hold.__exit__


def reopen_code(slot: str) -> None:
    """After the file system has been mounted anew, so that the old one leaves the heap."""
    _archive.file.close()
    _archive.file = open(slot + "/archive.bin", "rb")  # noqa: SIM115


def suit_collecting_to(values: "Values") -> None:
    """Called once, with the settings at the start, and before the bus is opened."""
    if _classic and sum(size for size, _, keys in _features(values) if keys) > _CROWDED_BYTES:
        gc.threshold(_CROWDED_COLLECT_EVERY_BYTES)


def check_fits(values: "Values", changes: "Values") -> None:
    """Refuse a change that switches on more than this chip can hold."""
    if _classic:
        check_fits_classic(values, changes)


def check_fits_classic(values: "Values", changes: "Values") -> None:
    """`values` are all the settings after the change. Switching off is always allowed."""
    wanted = [feature for feature in _features(values) if feature[2]]
    excess = sum(size for size, _, _ in wanted) - _ROOM_FOR_FEATURES_BYTES
    keys = [key for _, _, its_keys in wanted for key in its_keys if key in changes]
    if excess > 0 and (keys or "board" in changes):
        names = ", ".join(name for _, name, _ in wanted)
        enough = " or ".join(name for size, name, _ in wanted if size >= excess)
        raise Refusal(
            f"An ESP32 without PSRAM has too little memory for all of these: {names}. "
            f"Switch off {enough or 'several of them'}",
            409,
            keys[0] if keys else "board",
        )


def _features(values: "Values") -> "tuple[tuple[int, str, list[str]], ...]":
    """The bytes that each keeps in the heap, its name, and the settings by which it is on."""
    pins = [key for key in values if key.startswith("pins.")]
    return (
        (10_200, "the extended Modbus map", _unless(values, "classic", "modbus.map")),
        (6100, "the display", _unless(values, "none", "display")),
        (3500, "the TPG protocol", _unless(values, False, "tpg.tcp")),
        (2800, "the pins on an expander", [key for key in pins if "pcf" in str(values[key])]),
        (2300, "Modbus TCP", _unless(values, False, "modbus.tcp")),
        (1500, "the analog output", _unless(values, "none", "analog.converter")),
        (1700, "gauge enable", _unless(values, "always", "ch1.enable", "ch2.enable")),
        (1400, "the combined pressure", _unless(values, None, "combined.crossover")),
    )


def _unless(values: "Values", off: object, *keys: str) -> "list[str]":
    return [key for key in keys if values.get(key) not in (None, off)]
