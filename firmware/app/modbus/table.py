"""The extended register map, once. The server, the manual and the host commands all follow it.

Addresses and enumerations are fixed for good. After adding an entry, run `make docs`.

An entry is a line of five columns, and its description indented below:

    addresses  one, or one for each channel; the channel's number then stands in for "#"
    name       gets _1 or _2 for each channel
    type       float, uint32, uint16, int16, bits, text, or enum (a setting's choices, from 0);
               "*n" makes an array of n values, or a text of n registers
    role       live (read only), setting (saved), switch (not saved), command, or spare
    source     a setting's key; a command of `app.modbus.commands`; else a path from the controller
               or from `map`, or `function(path)` with a function that `app.modbus.binding` finds

It is text, not tuples, because short strings would stay in the device's heap for ever.
"""

if False:  # types only
    from collections.abc import Iterator

_TABLE = """
== Process values
3000,3002  pressure        float      live     meter.packed.#
    Pressure in the selected unit; NaN on a fault
3004,3005  status          uint16     live     meter.channels.#.status
    Status; out of range reads as the range's end
3006       relays          bits       live     relay_bits(meter.channels)
    Relays that are closed
3007       warnings        bits       live     events.warnings
    Present warnings: bit n is event code n + 1
3008       errors          bits       live     events.errors
    Present errors: bit n is event code n + 17
3009       samples         uint16     live     meter.samples
    Sample counter, wrapping: a heartbeat
3010,3014  high_limit      float      setting  ch#.high
    High limit in mbar, as snapped; NaN if unset
3012,3016  low_limit       float      setting  ch#.low
    Low limit in mbar, as snapped; NaN if unset
3018,3020  mbar            float      live     write_mbar(meter.channels.#)
    Pressure in mbar; NaN on a fault
3022,3024  volts           float      live     write_volts(meter.channels.#)
    The head's signal in volts; NaN without a converter
3026,3028  mantissa        uint16     live     mantissa(meter.channels.#)
    mbar = mantissa x 10^exponent; 1000 to 9999, or 0xFFFF on a fault
3027,3029  exponent        int16      live     exponent(meter.channels.#)
    The mantissa's power of ten; 0x8000 on a fault
3030,3031  log_mbar        int16      live     millilog(meter.channels.#)
    1000 x log10(mbar); 0x8000 on a fault

== Settings
3100       unit            enum       setting  unit
    Unit of 3000 and 3002
3101       slave_id        uint16     setting  modbus.id
    Slave ID; the reply still comes from the old one
3102       baud            enum       setting  modbus.baud
    Baud rate; reverts unless confirmed
3103       parity          enum       setting  modbus.parity
    Parity; reverts unless confirmed
3104       stop_bits       uint16     setting  modbus.stop_bits
    Stop bits; revert unless confirmed
3105       word_order      enum       setting  modbus.order
    Byte order of 32-bit values, A being the most significant
3106       lock            uint16     switch   web_locked
    1 shuts out changes from the web, until 0 is written or the controller restarts
3107       delay_ms        uint16     setting  modbus.delay_ms
    Extra wait before each reply, ms
3108       gap_ms          uint16     setting  modbus.gap_ms
    Longest gap inside a request, ms
3109       spare           uint16     spare    -
    Reads 0
3110,3120  gauge           enum       setting  ch#.gauge
    Gauge; a change snaps the limits again and restores the factory calibration
3111,3121  filter_ms       uint16     setting  ch#.filter_ms
    Response time, ms
3112,3122  relay_mode      enum       setting  ch#.relay
    Relay mode
3113,3123  spare           uint16     spare    -
    Reads 0
3114,3124  gas_factor      float      setting  ch#.gas_factor
    Gas factor
3116,3126  full_scale      float      setting  ch#.full_scale
    A manometer's full scale, mbar
3118,3128  divider         float      setting  ch#.divider
    Ratio of the input divider

== Commands
3200,3201  zero            uint16     command  minimum
    1234 at full vacuum: set the minimum
3202,3203  span            uint16     command  maximum
    1234 at atmosphere: set the maximum
3204,3206  reference       float      command  reference
    The true pressure in mbar: calibrate to it
3208,3209  factory         uint16     command  factory
    1234: restore the factory calibration
3210       restart         uint16     command  restart
    1234: answer, then restart
3211       spare           uint16     spare    -
    Reads 0
3212,3213  cal_status      uint16     live     map.calibration.#
    How the last calibration command went
3214,3218  cal_offset      float      live     store.ch#.cal_offset
    Calibration in use: offset, V
3216,3220  cal_gain        float      live     store.ch#.cal_gain
    Calibration in use: gain

== Identity and service
3300       product         text*8     live     map.product
    Product name
3308       serial          text*8     live     hardware.serial
    Serial number
3316       firmware        text*16    live     version
    Firmware version
3332       runtime         text*8     live     map.runtime
    MicroPython version
3340       uptime_s        uint32     live     uptime_s
    Seconds since the start
3342       operating_s     uint32     live     events.operating_s
    Total operating time in seconds; a power cut may lose up to an hour
3344       reset_cause     uint16     live     hardware.reset_cause
    Cause of the start: 1 power on, 2 restart, 3 watchdog, 4 deep sleep, 5 soft reset
3345       line_trial_s    uint16     live     map.trial_left_s
    Seconds until unconfirmed line settings revert; 0 if they are permanent

== Event log
3400       event_code      uint16*40  live     map.log_codes
    Code of each entry, newest first; 0 where there is none
3440       event_time      uint32*40  live     map.log_times
    The operating time at which that entry's event last happened
3520       event_repeats   uint16*40  live     map.log_repeats
    How often it happened

== Event counts
3600       event_count     uint16*40  live     events.counts
    Total for each code, the index being the code; stops at 65535
"""


class Register:
    def __init__(self, block: str, columns: "list[str]", about: str, index: int) -> None:
        addresses = columns[0].split(",")
        self.block = block
        self.about = about
        self.address = int(addresses[index])
        self.channel = index + 1 if len(addresses) > 1 else 0
        self.name = columns[1] + (f"_{self.channel}" if self.channel else "")
        self.kind, _, count = columns[2].partition("*")
        self.count = int(count or "1")
        self.role = columns[3]
        self.source = columns[4].replace("#", str(self.channel))
        self.end = self.address + self.count * (2 if self.kind in ("float", "uint32") else 1)


def registers() -> "Iterator[Register]":
    """Every register, in the table's order, which is not quite that of the addresses."""
    block = ""
    columns: list[str] = []
    start = 0
    # Line by line, since a list of all lines would double the table's size in the heap.
    while (end := _TABLE.find("\n", start)) >= 0:
        line, start = _TABLE[start:end], end + 1
        if line.startswith("=="):
            block = line[3:]
        elif line.startswith(" "):
            for index in range(columns[0].count(",") + 1):
                yield Register(block, columns, line.strip(), index)
        else:
            columns = line.split()
