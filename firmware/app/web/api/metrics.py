"""GET /metrics, in Prometheus's text format and base units."""

import gc

from microdot import Response

from app.web.route import route
from modbus_rtu import slave

if False:  # types only
    from collections.abc import Iterable, Iterator

    from app.events import Events
    from app.measure.meter import Meter
    from app.modbus.port import Port
    from app.settings.store import Store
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
    store: "Store", events: "Events", system: "System", meter: "Meter", port: "Port"
) -> Response:
    return Response(
        _families(store, events, system, meter, port),  # type: ignore[arg-type]
        headers={"Content-Type": "text/plain; version=0.0.4; charset=utf-8"},
    )


def _families(
    store: "Store", events: "Events", system: "System", meter: "Meter", port: "Port"
) -> "Iterator[str]":
    # Taken together, since the client may be slow to fetch the rest.
    channels = [
        (f'channel="{number}"', channel.mbar(), channel.status, channel.volts(), channel.relay)
        for number, channel in enumerate(meter.channels, 1)
    ]
    yield from _family(
        "pressure_pascals Pressure; NaN on a fault.",
        ((label, _pascals(mbar)) for label, mbar, _, _, _ in channels),
    )
    yield from _family(
        "channel_status 1 for the channel's present status, 0 for the others.",
        (
            (f'{label},status="{name}"', int(status == number))
            for label, _, status, _, _ in channels
            for number, name in enumerate(("ok", "under", "over", "fault"))
        ),
    )
    yield from _family(
        "signal_volts The head's output.", ((label, volts) for label, _, _, volts, _ in channels)
    )
    yield from _family(
        "relay_closed 1 while the relay is closed.",
        ((label, int(relay)) for label, _, _, _, relay in channels),
    )
    yield from _family(
        "limit_pascals Relay limit; NaN if unset.",
        (
            (f'channel="{number}",limit="{side}"', _pascals(store[f"ch{number}.{side}"]))
            for number in (1, 2)
            for side in ("high", "low")
        ),
    )
    for heading, value in (
        ("active_warnings Warnings that hold now.", bin(events.warnings).count("1")),
        ("active_errors Errors that hold now.", bin(events.errors).count("1")),
        ("uptime_seconds Time since the start.", system.uptime_s),
        ("heap_free_bytes Free heap; garbage counts as used.", gc.mem_free()),
    ):
        yield from _family(heading, [("", value)])
    for counter, heading in _COUNTERS:
        yield from _family(heading, [("", port.slave.state[counter])])
    version = system.version.replace("\\", "\\\\").replace('"', '\\"')
    labels = f'version="{version}",serial="{system.serial}"'
    yield from _family("build_info Firmware version and serial number.", [(labels, 1)])


def _family(heading: str, samples: "Iterable[Sample]") -> "Iterator[str]":
    """`heading` is the metric's name without the prefix, a space, and its help."""
    name = "vacgauge_" + heading[: heading.index(" ")]
    kind = "counter" if name.endswith("_total") else "gauge"
    yield f"# HELP vacgauge_{heading}\n# TYPE {name} {kind}\n"
    for labels, value in samples:
        text = "NaN" if value is None else f"{value:.6g}" if type(value) is float else str(value)
        yield name + ("{" + labels + "} " if labels else " ") + text + "\n"


def _pascals(mbar: "float | None") -> "float | None":
    return None if mbar is None else float(mbar) * _PASCALS_PER_MBAR
