"""The backup file. docs/http-api.md describes it."""

MAGIC = "vacgauge-backup"
FORMAT = 1
# Without its password, which is secret, another network's name would only cut the device off.
LEFT_OUT = "wifi.ssid"
