"""The words for each event code."""

from app import events

NAMES = {
    events.SETTINGS_RESTORED: "Settings were damaged; the previous copy is in use",
    events.SETTINGS_LOST: "Settings were damaged; defaults are in use",
    events.SETTINGS_NEWER: "A setting needs newer firmware",
    events.ROLLBACK: "An update was rolled back",
    events.WIFI_LOST: "The WiFi network was lost",
    events.SERVICE_CRASHED: "A service crashed and was restarted",
    events.LINE_REVERTED: "New line settings were not confirmed, and reverted",
    events.HEAD1_FAULT: "Head 1 fault",
    events.HEAD2_FAULT: "Head 2 fault",
    events.CONVERTER_FAULT: "The converter does not answer",
    events.TABLE_DAMAGED: "A gauge table is damaged",
    events.SAVE_FAILED: "Settings could not be saved",
    events.SAMPLES_STALE: "Measuring stalled",
    events.RESET: "Started",
    events.CRASH: "The firmware crashed",
    events.UPDATED: "Updated",
    events.CREDENTIALS_CLEARED: "Password and WiFi settings cleared by the button",
    events.FACTORY_RESET: "Factory reset",
    events.CALIBRATED: "Calibrated",
}
