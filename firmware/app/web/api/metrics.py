"""GET /metrics, in Prometheus's text format and base units."""

import gc

from app.measure.reading import STATUS_NAMES
from app.switching.contacts import NAMES
from app.web.reply import streamed
from app.web.route import route
from app.web.status import described
from modbus_rtu import slave

if False:  # types only
    from collections.abc import Iterable, Iterator

    from microdot import Response

    from app.events import Events
    from app.measure.meter import Meter
    from app.modbus.port import Port
    from app.settings.store import Store
    from app.switching.contacts import Contacts
    from app.system import System

    # Labels and value.
    Sample = tuple[str, float | None]

_PASCALS_PER_MBAR = 100
_COUNTERS = (
    (slave.REQUESTS, "modbus_requests_total Requests to our ID on RS-485."),
    (slave.REPLIES, "modbus_replies_total Replies sent on RS-485, exceptions included."),
    (slave.EXCEPTIONS, "modbus_exceptions_total Exception replies sent on RS-485."),
    (slave.BROADCASTS, "modbus_broadcasts_total Broadcasts received on RS-485."),
    (slave.FOREIGN, "modbus_foreign_frames_total Frames to or from other IDs on RS-485."),
    (slave.GARBLED, "modbus_bad_frames_total Garbled frames on RS-485."),
)


@route("GET", "/metrics")
async def metrics(
    store: "Store",
    events: "Events",
    system: "System",
    meter: "Meter",
    contacts: "Contacts",
    port: "Port",
) -> "Response":
    def families() -> "Iterator[str]":
        yield from _channels(store, meter, contacts.closed)
        yield from _outputs(store, contacts)
        yield from _device(events, system, port)

    return streamed(families(), "text/plain; version=0.0.4; charset=utf-8")


def _channels(store: "Store", meter: "Meter", closed: int) -> "Iterator[str]":
    # Taken together, since the client may be slow to fetch the rest.
    labels = [f'channel="{index + 1}"' for index in range(len(meter.channels))]
    readings = [described(channel, True) for channel in meter.channels]
    volts = [channel.volts() for channel in meter.channels]
    combined = described(meter.combined, True) if meter.combined else None
    yield from _family(
        "pressure_pascals Pressure; NaN on a fault, or while the head is off.",
        zip(labels, (_pascals(reading["pressure"]) for reading in readings)),
    )
    yield from _family(
        "channel_status 1 for the channel's present status, 0 for the others.",
        (
            (f'{label},status="{name}"', int(reading["status"] == name))
            for label, reading in zip(labels, readings)
            for name in STATUS_NAMES
        ),
    )
    if combined:
        yield from _family(
            "combined_pressure_pascals One pressure from both heads; NaN without a number.",
            [("", _pascals(combined["pressure"]))],
        )
        yield from _family(
            "combined_status 1 for the combined pressure's present status, 0 for the others.",
            ((f'status="{name}"', int(combined["status"] == name)) for name in STATUS_NAMES),
        )
    yield from _family("signal_volts The head's output.", zip(labels, volts))
    yield from _family(
        "relay_closed 1 while the channel's own relay is closed.",
        ((label, closed >> index & 1) for index, label in enumerate(labels)),
    )
    yield from _family(
        "limit_pascals Limit of the channel's own relay; NaN if unset.",
        (
            (f'{label},limit="{side}"', _pascals(store[f"ch{number}.{side}"]))
            for number, label in enumerate(labels, 1)
            for side in ("high", "low")
        ),
    )
    yield from _family(
        "channel_info The channel's name and gauge.",
        ((label + _identity(store, f"ch{number}."), 1) for number, label in enumerate(labels, 1)),
    )


def _identity(store: "Store", prefix: str) -> str:
    return ",name=" + _quoted(store[prefix + "name"]) + ",gauge=" + _quoted(store[prefix + "gauge"])


def _outputs(store: "Store", contacts: "Contacts") -> "Iterator[str]":
    wired = [index for index in range(len(NAMES)) if contacts.present >> index & 1]
    yield from _family(
        "output_closed 1 while the output's contact is closed.",
        ((f'output="{NAMES[index]}"', contacts.closed >> index & 1) for index in wired),
    )
    yield from _family(
        "output_closings_total How often the output has closed since the start.",
        ((f'output="{NAMES[index]}"', contacts.counts[index]) for index in wired),
    )
    yield from _family(
        "output_limit_pascals Limit of relay 3 or 4; NaN if unset.",
        (
            (f'output="{name}",limit="{side}"', _pascals(store[f"{name}.{side}"]))
            for name in (NAMES[index] for index in wired)
            if store[name + ".mode"]
            for side in ("high", "low")
        ),
    )


def _device(events: "Events", system: "System", port: "Port") -> "Iterator[str]":
    for heading, value in (
        ("active_warnings Warnings that hold now.", bin(events.warnings).count("1")),
        ("active_errors Errors that hold now.", bin(events.errors).count("1")),
        ("uptime_seconds Time since the start.", system.uptime_s),
        ("heap_free_bytes Free heap; garbage counts as used.", gc.mem_free()),
    ):
        yield from _family(heading, [("", value)])
    for counter, heading in _COUNTERS:
        yield from _family(heading, [("", port.slave.state[counter])])
    labels = f"version={_quoted(system.version)},serial={_quoted(system.serial)}"
    yield from _family("build_info Firmware version and serial number.", [(labels, 1)])


def _family(heading: str, samples: "Iterable[Sample]") -> "Iterator[str]":
    """`heading` is the metric's name without the prefix, a space, and its help."""
    name = "vacgauge_" + heading[: heading.index(" ")]
    kind = "counter" if name.endswith("_total") else "gauge"
    yield f"# HELP vacgauge_{heading}\n# TYPE {name} {kind}\n"
    for labels, value in samples:
        text = "NaN" if value is None else f"{value:.6g}" if type(value) is float else str(value)
        yield name + ("{" + labels + "} " if labels else " ") + text + "\n"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def _pascals(mbar: "float | None") -> "float | None":
    return None if mbar is None else float(mbar) * _PASCALS_PER_MBAR
