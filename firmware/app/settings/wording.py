"""What a kind of setting accepts, in words."""

if False:  # types only
    from typing import Any


def words_for(kind: str, accepted: "Any") -> str:
    if kind == "flag":
        return "true or false"
    if kind in ("choice", "pin"):
        return ", ".join(str(choice) for choice in accepted)
    if kind == "address":
        return "an IPv4 address such as 192.168.1.20"
    if kind == "output":
        return "a pin such as 27 or !27, or an expander's such as !pcf8575:0x22:0"
    low, high = accepted
    span = f"{low:g} or more" if high is None else f"{low:g} to {high:g}"
    return {
        "integer": "a whole number, %s",
        "number": "a number, %s",
        "pressure": 'a text such as "100 mTorr" or a number of mbar, %s',
        "text": "%s bytes of text without control characters",
        "hostname": "%s letters, digits and inner hyphens",
        "hostnames": "host names between spaces, %s characters in all",
    }[kind] % span
