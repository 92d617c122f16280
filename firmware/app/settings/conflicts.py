"""Settings that are each valid, but not together."""

from app.errors import Refusal
from app.settings.keys import CHANNELS

if False:  # types only
    from app.settings.gauge import Gauges
    from app.settings.store import Values

_KEY_CHARACTERS = 64


def check(values: "Values", sent: "Values", gauges: "Gauges", exact: bool) -> None:
    for prefix in CHANNELS:
        _check_order(values, sent, prefix + "fault_below", prefix + "fault_above")
    if all(values[prefix + "enable"] == "auto" for prefix in CHANNELS):
        key = next((key for key in sent if key.endswith(".enable")), None)
        if key:
            raise Refusal(f"{key} cannot be auto: each head would wait for the other", key=key)
    if sent.get("combined.crossover") and not exact:
        _check_crossover(values["combined.crossover"], gauges)
    password = sent.get("wifi.password", "")
    if len(password) == _KEY_CHARACTERS and password.lower().strip("0123456789abcdef"):
        raise Refusal(
            "wifi.password accepts 8 to 63 characters, or a key of 64 hex digits",
            key="wifi.password",
        )
    for prefix in ("wifi.", "ethernet."):
        if any(key.startswith(prefix) for key in sent):
            from app.settings.address import check_static_address

            check_static_address(values, prefix)


def _check_order(values: "Values", sent: "Values", lower: str, higher: str) -> None:
    if None in (values[lower], values[higher]) or values[lower] < values[higher]:
        return
    if lower in sent:
        raise Refusal(f"{lower} accepts less than {higher}", key=lower)
    if higher in sent:
        raise Refusal(f"{higher} accepts more than {lower}", key=higher)


def _check_crossover(mbar: float, gauges: "Gauges") -> None:
    ranges = [gauge.range() for gauge in gauges if gauge]
    if len(ranges) < len(gauges):
        return
    key = "combined.crossover"
    lowest, highest = max(low for low, _ in ranges), min(high for _, high in ranges)
    if lowest >= highest:
        raise Refusal(f"{key} needs two gauges whose ranges overlap", key=key)
    if not lowest <= mbar <= highest:
        raise Refusal(
            f"{key} accepts what both gauges can read, {lowest:g} to {highest:g} mbar", key=key
        )
