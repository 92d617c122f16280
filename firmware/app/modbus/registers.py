"""The extended register map, once. The server, the manual and the host commands all follow it.

Addresses and enumerations are fixed for good. After adding a register, run `make docs`.
"""

from app.event_codes import CODES
from app.modbus.declaration import (
    BITS,
    FLOAT,
    INT16,
    READING,
    READING_MBAR,
    TEXT,
    UINT16,
    UINT32,
    block,
    command,
    compact,
    live,
    lock,
    process,
    setting,
    spare,
)
from app.modbus.layout import GAUGE, LIMIT, LOG_ENTRIES, UNIT_LIMIT

_HIGH = "High limit in mbar, as snapped; NaN if unset"
_LOW = "Low limit in mbar, as snapped; NaN if unset"
_UNIT_HIGH = "High limit in the selected unit, in which it snaps to two digits; NaN if unset"
_UNIT_LOW = "Low limit, likewise"

# fmt: off
REGISTERS = block(
    "Process values",
    process((3000, 3002), "pressure", FLOAT, "Pressure in the selected unit; NaN without a number"),
    process((3004, 3005), "status", UINT16, "Status; out of range reads as the range's end"),
    process(3006, "relays", BITS, "Relays that are closed"),
    process(3007, "warnings", BITS, "Present warnings: bit n is event code n + 1"),
    process(3008, "errors", BITS, "Present errors: bit n is event code n + 17"),
    process(3009, "samples", UINT16, "Sample counter, wrapping: a heartbeat"),
    setting((3010, 3014), "high_limit", "ch#.high", _HIGH, role=LIMIT),
    setting((3012, 3016), "low_limit", "ch#.low", _LOW, role=LIMIT),
    process((3018, 3020), "mbar", FLOAT, "Pressure in mbar; NaN without a number"),
    process((3022, 3024), "volts", FLOAT, "The head's signal in volts; NaN without a converter"),
    process((3026, 3028), "mantissa", UINT16,
            "mbar = mantissa x 10^exponent; 1000 to 9999, or 0xFFFF without a number"),
    process((3027, 3029), "exponent", INT16,
            "The mantissa's power of ten; 0x8000 without a number"),
    process((3030, 3031), "log_mbar", INT16, "1000 x log10(mbar); 0x8000 without a number"),
) + block(
    "Combined pressure and outputs",
    live(3040, "combined_pressure", READING, lambda parts, _: parts.meter.combined,
         "One pressure from both heads, in the selected unit; NaN without a number"),
    live(3042, "combined_mbar", READING_MBAR, lambda parts, _: parts.meter.combined,
         "The same in mbar"),
    live(3044, "combined_status", UINT16,
         lambda parts, _: parts.meter.combined.status if parts.meter.combined else 4,
         "Its status; off while no crossover is set"),
    live(3045, "outputs", BITS, lambda parts, _: parts.contacts.closed,
         "Outputs that are closed, or would be if they were wired"),
    live(3046, "outputs_wired", BITS, lambda parts, _: parts.contacts.present,
         "Outputs that are wired"),
    spare(3047),
    live((3048, 3049), "off_reason", UINT16,
         lambda parts, n: (None, "by hand", "guard", "over range", "no strike", "restart").index(
             parts.contacts.why_off(n)),
         "Why the head is switched off"),
    live(3050, "switchings", UINT32.times(7), lambda parts, n: parts.contacts.counts[n],
         "How often each output has closed since the start, in the order of those bits"),
) + block(
    "Settings",
    setting(3100, "unit", "unit", "The selected unit"),
    setting(3101, "slave_id", "modbus.id", "Slave ID; the reply still comes from the old one"),
    setting(3102, "baud", "modbus.baud", "Baud rate; reverts unless confirmed"),
    setting(3103, "parity", "modbus.parity", "Parity; reverts unless confirmed"),
    setting(3104, "stop_bits", "modbus.stop_bits", "Stop bits; revert unless confirmed", UINT16),
    setting(3105, "word_order", "modbus.order",
            "Byte order of 32-bit values, A being the most significant"),
    lock(3106, "lock",
         "1 shuts out changes from the web, until 0 is written or the controller restarts"),
    setting(3107, "delay_ms", "modbus.delay_ms", "Extra wait before each reply, ms"),
    setting(3108, "gap_ms", "modbus.gap_ms", "Longest gap inside a request, ms"),
    spare(3109),
    setting((3110, 3120), "gauge", "ch#.gauge",
            "Gauge; a change keeps the limits and restores the factory calibration", role=GAUGE),
    setting((3111, 3121), "filter_ms", "ch#.filter_ms", "Response time, ms"),
    setting((3112, 3122), "relay_mode", "ch#.relay", "Relay mode"),
    spare((3113, 3123)),
    setting((3114, 3124), "gas_factor", "ch#.gas_factor", "Gas factor"),
    setting((3116, 3126), "full_scale", "ch#.full_scale", "A manometer's full scale, mbar"),
    setting((3118, 3128), "divider", "ch#.divider", "Ratio of the input divider"),
) + block(
    "Relays 3 and 4",
    setting((3140, 3144), "high_limit", "relay#.high", _HIGH, role=LIMIT, first=3),
    setting((3142, 3146), "low_limit", "relay#.low", _LOW, role=LIMIT, first=3),
    setting((3148, 3149), "relay_source", "relay#.source", "The reading that it follows", first=3),
    setting((3150, 3151), "relay_mode", "relay#.mode", "Relay mode", first=3),
) + block(
    "Switching and judging the heads",
    setting((3152, 3153), "enable", "ch#.enable",
            "When the head is on. To start it again, write off and then on"),
    setting((3154, 3156), "on_below", "ch#.on_below",
            "In auto: on below this pressure of the other channel, mbar; NaN if unset", role=LIMIT),
    setting((3158, 3160), "off_above", "ch#.off_above",
            "In auto: off above this one, mbar; NaN if unset", role=LIMIT),
    setting(3162, "crossover", "combined.crossover",
            "Where the combined pressure passes from one head to the other, mbar; NaN for none"),
    setting((3164, 3166), "fault_below", "ch#.fault_below",
            "A signal below this is a fault, V; NaN takes the gauge's own"),
    setting((3168, 3170), "fault_above", "ch#.fault_above", "And one above this"),
    setting((3172, 3173), "trust_under_range", "ch#.trust_under_range",
            "1 lets a cold cathode's under range count as vacuum"),
) + block(
    "Commands",
    command((3200, 3201), "zero", UINT16, "minimum", "1234 at full vacuum: set the minimum"),
    command((3202, 3203), "span", UINT16, "maximum", "1234 at atmosphere: set the maximum"),
    command((3204, 3206), "reference", FLOAT, "reference",
            "The true pressure in mbar: calibrate to it"),
    command((3208, 3209), "factory", UINT16, "factory", "1234: restore the factory calibration"),
    command(3210, "restart", UINT16, "restart",
            "1234: answer, then restart; refused as busy during an update"),
    spare(3211),
    live((3212, 3213), "cal_status", UINT16, lambda parts, n: parts.calibration[n],
         "How the last calibration command went"),
    live((3214, 3218), "cal_offset", FLOAT, "ch#.cal_offset", "Calibration in use: offset, V"),
    live((3216, 3220), "cal_gain", FLOAT, "ch#.cal_gain", "Calibration in use: gain"),
) + block(
    "Identity and service",
    live(3300, "product", TEXT.times(8), lambda parts, _: "vacgauge", "Product name"),
    live(3308, "serial", TEXT.times(8), lambda parts, _: parts.system.serial, "Serial number"),
    live(3316, "firmware", TEXT.times(16), lambda parts, _: parts.system.version,
         "Firmware version"),
    live(3332, "runtime", TEXT.times(8), lambda parts, _: parts.runtime, "MicroPython version"),
    live(3340, "uptime_s", UINT32, lambda parts, _: parts.system.uptime_s,
         "Seconds since the start"),
    live(3342, "operating_s", UINT32, lambda parts, _: parts.events.operating_s,
         "Total operating time in seconds; a power cut may lose up to an hour"),
    live(3344, "reset_cause", UINT16, lambda parts, _: parts.system.reset_cause,
         "Cause of the start: 1 power on, 2 restart, 3 watchdog, 4 deep sleep, 5 soft reset"),
    live(3345, "line_trial_s", UINT16, lambda parts, _: parts.trial_left_s(),
         "Seconds until unconfirmed line settings revert; 0 if they are permanent"),
) + block(
    "Event log",
    live(3400, "event_code", UINT16.times(LOG_ENTRIES), lambda parts, n: parts.log_codes[n],
         "Code of each entry, newest first; 0 where there is none, and 100 more for a fault's end"),
    live(3440, "event_time", UINT32.times(LOG_ENTRIES), lambda parts, n: parts.log_times[n],
         "The operating time at which that entry's event last happened"),
    live(3520, "event_repeats", UINT16.times(LOG_ENTRIES), lambda parts, n: parts.log_repeats[n],
         "How often it happened"),
) + block(
    "Event counts",
    live(3600, "event_count", UINT16.times(CODES), lambda parts, n: parts.events.counts[n],
         "Total for each code, the index being the code; stops at 65535"),
) + block(
    "Limits in the selected unit",
    setting((3700, 3704), "unit_high_limit", "ch#.high", _UNIT_HIGH, role=UNIT_LIMIT),
    setting((3702, 3706), "unit_low_limit", "ch#.low", _UNIT_LOW, role=UNIT_LIMIT),
    setting((3708, 3712), "unit_high_limit", "relay#.high", _UNIT_HIGH, role=UNIT_LIMIT, first=3),
    setting((3710, 3714), "unit_low_limit", "relay#.low", _UNIT_LOW, role=UNIT_LIMIT, first=3),
) + block(
    "Names",
    setting((3800, 3808), "name", "ch#.name", "The channel's name in UTF-8, filled up with zeros"),
)
# fmt: on

STARTS, KINDS, ROLES, DETAILS, SOURCES, CHOICES = compact(REGISTERS)
__precomputed__ = ("STARTS", "KINDS", "ROLES", "DETAILS", "SOURCES", "CHOICES")
