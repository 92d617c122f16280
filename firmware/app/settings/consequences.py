"""What else a change of settings changes."""

from app.settings.gauge import gauge_of_limit, is_limit, snapped
from app.settings.keys import CHANNELS

if False:  # types only
    from app.settings.gauge import Gauge, Gauges
    from app.settings.store import Store, Values

_LINE = ("modbus.baud", "modbus.parity", "modbus.stop_bits", "modbus.map")


def add_consequences(
    store: "Store", proposed: "Values", sent: "Values", gauges: "Gauges", exact: bool
) -> None:
    """`proposed` holds every setting, those that were `sent` included."""
    for prefix, gauge in zip(CHANNELS, gauges):
        if not exact and _is_another_curve(store, proposed, prefix):
            for name, value in _leftovers(proposed, prefix, gauge).items():
                if prefix + name not in sent:
                    proposed[prefix + name] = value
        if prefix + "gauge" in sent:
            proposed[prefix + "doubt"] = None
    limits = [key for key in sent if is_limit(key)]
    for key in limits:
        if isinstance(sent[key], str) or not exact:
            proposed[key] = snapped(
                sent[key], store[key], gauge_of_limit(proposed.get, gauges, key)
            )
    if len(limits) < len(sent) and not any(proposed[prefix + "doubt"] for prefix in CHANNELS):
        proposed["damage"] = None
    if "modbus.fallback" not in sent and any(proposed[key] != store[key] for key in _LINE):
        # A deliberate change ends the trial of line settings, which would otherwise undo it.
        proposed["modbus.fallback"] = ""


def _is_another_curve(store: "Store", proposed: "Values", prefix: str) -> bool:
    gauge = store[prefix + "gauge"]
    if proposed[prefix + "gauge"] != gauge:
        return bool(proposed[prefix + "gauge"] != store[prefix + "doubt"])
    return bool(proposed[prefix + "table"] != store[prefix + "table"])


def _leftovers(proposed: "Values", prefix: str, gauge: "Gauge | None") -> "Values":
    """The defaults of all that belonged to the head before."""
    defaults: Values = {"cal_offset": 0.0, "cal_gain": 1.0, "trust_under_range": False}
    is_manometer = gauge and gauge.kind == "manometer"
    if is_manometer:
        defaults["gas_factor"] = 1.0
    if gauge and gauge.alive:
        # A wider band would pass the new head's error signals for pressures.
        below, above = proposed[prefix + "fault_below"], proposed[prefix + "fault_above"]
        if below is not None and below * 1e6 < gauge.alive[0]:
            defaults["fault_below"] = None
        if above is not None and above * 1e6 > gauge.alive[1] and not is_manometer:
            defaults["fault_above"] = None
    return defaults
