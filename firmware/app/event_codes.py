"""What the event log can say. Modbus reports the codes, so they are numbered for good."""

# Warnings: code n is bit n - 1 of `Events.warnings`.
SETTINGS_RESTORED = 1
SETTINGS_LOST = 2
SETTINGS_NEWER = 3
ROLLBACK = 4
WIFI_LOST = 5
SERVICE_CRASHED = 6
LINE_REVERTED = 7
LIMIT_OUT_OF_RANGE = 8
FLASH_WEAR = 9
WIRING_UNSUITABLE = 10
ETHERNET_LOST = 11
# Errors: code n is bit n - 17 of `Events.errors`.
HEAD1_FAULT = 17
HEAD2_FAULT = 18
CONVERTER_FAULT = 19
TABLE_DAMAGED = 20
SAVE_FAILED = 21
SAMPLES_STALE = 22
OUTPUT_FAULT = 23
HEAD1_NO_STRIKE = 24
HEAD2_NO_STRIKE = 25
# Notices, which are only logged.
RESET = 33
CRASH = 34
UPDATED = 35
CREDENTIALS_CLEARED = 36
FACTORY_RESET = 37
CALIBRATED = 38
UPDATE_INTERRUPTED = 39
RELAY_SWITCHED = 40
OUTPUT_TESTED = 41
HEAD_SWITCHED_OFF = 42
CODES = 48
# The end of a warning or an error is logged under its code plus this.
ENDED = 100

NAMES = {
    SETTINGS_RESTORED: "Settings were damaged; the second copy is in use",
    SETTINGS_LOST: "Settings were damaged; defaults are in use",
    SETTINGS_NEWER: "A setting needs newer firmware",
    ROLLBACK: "An update was rolled back",
    WIFI_LOST: "The WiFi network was lost",
    SERVICE_CRASHED: "A service crashed and was restarted",
    LINE_REVERTED: "New line settings were not confirmed, and reverted",
    LIMIT_OUT_OF_RANGE: "A limit lies outside its gauge's range, so its output stays released",
    FLASH_WEAR: "Settings are saved so often that the flash would wear out within five years",
    WIRING_UNSUITABLE: "A pin or part in the settings does not suit this board",
    ETHERNET_LOST: "The Ethernet connection was lost",
    HEAD1_FAULT: "Head 1 fault",
    HEAD2_FAULT: "Head 2 fault",
    CONVERTER_FAULT: "The converter does not answer",
    TABLE_DAMAGED: "A gauge table is damaged",
    SAVE_FAILED: "Settings could not be saved",
    SAMPLES_STALE: "Measuring stalled",
    OUTPUT_FAULT: "The part that drives an output does not answer",
    HEAD1_NO_STRIKE: "Head 1 was switched on, but gives no reading",
    HEAD2_NO_STRIKE: "Head 2 was switched on, but gives no reading",
    RESET: "Started",
    CRASH: "The firmware crashed",
    UPDATED: "Updated",
    CREDENTIALS_CLEARED: "Password and WiFi settings cleared by the button",
    FACTORY_RESET: "Factory reset",
    CALIBRATED: "Calibrated",
    UPDATE_INTERRUPTED: "An update was interrupted",
    RELAY_SWITCHED: "A relay switched",
    OUTPUT_TESTED: "An output was tested",
    HEAD_SWITCHED_OFF: "A head went over range and was switched off",
}
