"""network.WLAN as the ESP32 port's network_wlan.c behaves, and the networks around the board."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vacgauge.sim import addresses
from vacgauge.sim.options import Options

MAC = bytes.fromhex("240ac45a17c0")
_IDLE, _CONNECTING, _GOT_IP = 1000, 1001, 1010
# ESP-IDF's reasons for a disconnection.
_LEFT, _HANDSHAKE_TIMEOUT, _BEACON_TIMEOUT, _NOT_FOUND, _OTHER_SECURITY = 8, 15, 200, 201, 210
_PHONE = (bytes.fromhex("02005e000001"), "192.168.4.2")


@dataclass
class Network:
    ssid: bytes
    key: bytes = b""
    rssi: int = -55
    dhcp: bool = True


def _raw(text: "str | bytes | None", limit: int) -> bytes:
    """The port cuts names and keys short without a word."""
    if isinstance(text, str):
        text = text.encode(errors="surrogatepass")
    if not isinstance(text, (bytes, type(None))):
        raise TypeError("can't convert to str implicitly")
    return (text or b"")[:limit]


class Radio:
    def __init__(self, options: Options, seconds: Callable[[], float]) -> None:
        self.options = options
        self.seconds = seconds
        self.networks: dict[bytes, Network] = {}
        self.guest = False  # a phone that joins the access point whenever that is on
        self.attempts = self.scans = 0
        self.reset()

    def reset(self) -> None:
        self.name = "mpy-esp32"
        self.station = Station(self)
        self.access_point = AccessPoint(self)

    def hostname(self, name: "str | None" = None) -> "str | None":
        if name is None:
            return self.name
        if len(name.encode()) > 32:
            raise ValueError
        self.name = name
        return None

    def describe(self) -> dict[str, Any]:
        station, access_point = self.station, self.access_point
        return {
            "hostname": self.name,
            "attempts": self.attempts,
            "scans": self.scans,
            "station": {
                "active": station.on,
                "connected": station.isconnected(),
                "status": station.status(),
                "ssid": station.ssid.decode(errors="replace"),
                "ifconfig": station.ifconfig(),
            },
            "ap": {
                "active": access_point.on,
                "ssid": access_point.settings["ssid"],
                "key": access_point.settings["key"],
                "security": access_point.settings["security"],
            },
        }


class _Interface:
    _SHARED_KEYS = ("channel", "txpower", "pm")
    _OWN_KEYS: tuple[str, ...] = ()

    def __init__(self, radio: Radio, **settings: Any) -> None:
        self.radio = radio
        self.on = False
        self.settings = {"channel": 1, "txpower": 19.5, "pm": 1, **settings}

    def active(self, on: object = None, /) -> bool:
        if on is not None:
            self.on = bool(on)
        return self.on

    def config(self, *query: str, **changes: Any) -> Any:
        if len(query) + bool(changes) != 1:
            raise TypeError("either pos or kw args are allowed")
        for key in (*query, *changes):
            if key not in self._SHARED_KEYS + self._OWN_KEYS and query not in (("mac",), ("ssid",)):
                if key in Station._OWN_KEYS + AccessPoint._OWN_KEYS:
                    raise OSError("STA required" if key in Station._OWN_KEYS else "AP required")
                raise ValueError("unknown config param")
        if query == ("key",):
            raise ValueError("unknown config param")
        if query:
            return self.settings[query[0]]
        if not self.on:
            raise OSError("Wifi Invalid Mode")
        self._check(changes)
        self.settings.update(changes)
        return None

    def _check(self, changes: dict[str, Any]) -> None:
        raise NotImplementedError


class AccessPoint(_Interface):
    _OWN_KEYS = ("ssid", "key", "security", "hidden", "max_clients")

    def __init__(self, radio: Radio) -> None:
        mac = MAC[:5] + bytes([MAC[5] + 1])
        name = "ESP_" + mac[3:].hex().upper()
        super().__init__(radio, mac=mac, ssid=name, key="", security=0, hidden=False, max_clients=4)
        self._addresses: tuple[str, ...] = (
            "192.168.4.1",
            "255.255.255.0",
            "192.168.4.1",
            "0.0.0.0",
        )

    def _check(self, changes: dict[str, Any]) -> None:
        for key, limit in (("ssid", 32), ("key", 63)):
            if key in changes:
                changes[key] = _raw(changes[key], limit).decode(errors="replace")
        wanted = {**self.settings, **changes}
        if wanted["security"] and len(wanted["key"].encode()) < 8:
            raise OSError("Wifi Invalid Password")

    def isconnected(self) -> bool:
        return self.on and self.radio.guest

    def status(self, query: "str | None" = None, /) -> "list[tuple[bytes, str]] | None":
        if query is None:
            return None
        if query == "rssi":
            raise OSError("STA required")
        if query != "stations":
            raise ValueError("unknown status param")
        if not self.on:
            raise OSError("Wifi Invalid Mode")
        return [_PHONE] if self.radio.guest else []

    def ifconfig(self, fields: Any = None, /) -> "tuple[str, ...] | None":
        if fields is None:
            return self._addresses
        self._addresses = addresses.checked(fields)
        return None


class Station(_Interface, addresses.Addressed):
    """Time passes lazily: every call first plays out the attempts that have ended since."""

    LEASE = ("192.168.1.50", "255.255.255.0", "192.168.1.1", "192.168.1.1")
    _OWN_KEYS = ("reconnects",)

    def __init__(self, radio: Radio) -> None:
        super().__init__(radio, mac=MAC, ssid="", reconnects=-1)
        self.ssid = self._key = b""
        self._joined: Network | None = None
        self._requested = False
        self._attempt_ends: float | None = None
        self._failures = self._reason = 0

    def catch_up(self) -> None:
        if self._joined and self._joined != self.radio.networks.get(self.ssid):
            self._fail(_BEACON_TIMEOUT, self.radio.seconds())
        while self._attempt_ends is not None and self._attempt_ends <= self.radio.seconds():
            self.radio.attempts += 1
            network = self.radio.networks.get(self.ssid)
            if network is None:
                self._fail(_NOT_FOUND, self._attempt_ends)
            elif bool(network.key) != bool(self._key):
                self._fail(_OTHER_SECURITY, self._attempt_ends)
            elif network.key != self._key:
                # Not STAT_WRONG_PASSWORD: WPA2 gives no reason, so the handshake times out.
                self._fail(_HANDSHAKE_TIMEOUT, self._attempt_ends)
            else:
                self._joined, self._attempt_ends = network, None
                self._reason = 0 if self._has_address() else self._reason

    def _fail(self, reason: int, when: float) -> None:
        self._joined, self._reason = None, reason
        self._failures += 1
        self._attempt_ends = when + self._attempt_s() if self._may_retry() else None

    def _attempt_s(self) -> float:
        return max(1, self.radio.options.join_ms) / 1000

    def _may_retry(self) -> bool:
        allowed = self.settings["reconnects"]
        return self._requested and (allowed == -1 or self._failures <= allowed)

    def _has_address(self) -> bool:
        return self._joined is not None and bool(self._static or self._joined.dhcp)

    def _check(self, changes: dict[str, Any]) -> None:
        self.catch_up()
        if self._attempt_ends is not None:
            raise OSError("Wifi Internal State Error")

    def _require_on(self) -> None:
        if not self.on:
            raise OSError("Wifi Not Started")

    def active(self, on: object = None, /) -> bool:
        if on is not None and not on and self.on:
            self.disconnect()
        return super().active(on)

    def connect(
        self, ssid: "str | bytes | None" = None, key: "str | bytes | None" = None, /
    ) -> None:
        self._require_on()
        self._check({})
        if ssid is not None:
            self.ssid, self._key = _raw(ssid, 32), _raw(key, 64)
            self.settings["ssid"] = self.ssid.decode(errors="replace")
        if not self.ssid:
            raise OSError("Wifi SSID Invalid")
        self._joined, self._failures, self._requested = None, 0, True
        self._attempt_ends = self.radio.seconds() + self._attempt_s()

    def disconnect(self) -> None:
        self._require_on()
        self.catch_up()
        if self._joined or self._attempt_ends is not None:
            self._reason = _LEFT
        self._joined, self._attempt_ends, self._requested = None, None, False

    def isconnected(self) -> bool:
        self.catch_up()
        return self._has_address()

    def status(self, query: "str | None" = None, /) -> int:
        connected = self.isconnected()
        if query == "stations":
            raise OSError("AP required")
        if query == "rssi":
            if self._joined is None:
                raise OSError("Wifi Not Connected")
            return self._joined.rssi
        if query is not None:
            raise ValueError("unknown status param")
        # The port keeps the last reason until an address is got, even across connect().
        if connected:
            return _GOT_IP
        if self._reason in (_NOT_FOUND, _OTHER_SECURITY):
            return self._reason
        if self._reason == _LEFT:
            return _IDLE
        return _CONNECTING if self._may_retry() else self._reason or _IDLE

    def start_scan(self) -> "int | None":
        """How many microseconds the scan takes; None while the radio is busy connecting."""
        if not self.on:
            raise OSError("STA must be active")
        self.catch_up()
        if self._attempt_ends is not None:
            return None
        self.radio.scans += 1
        return self.radio.options.scan_ms * 1000

    def finish_scan(self) -> list[tuple[bytes, bytes, int, int, int, bool]]:
        networks = sorted(self.radio.networks.values(), key=lambda network: -network.rssi)
        return [
            (n.ssid, bytes([2, 0, 0, 0, 0, index % 256]), 6, n.rssi, 3 if n.key else 0, False)
            for index, n in enumerate(networks)
        ]
