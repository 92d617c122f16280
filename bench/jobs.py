"""What users ask of a controller's heap. Each job raises unless it was done in full."""

import gzip
import re
import struct
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlsplit

from pymodbus.client import ModbusSerialClient

from bench.full_board import BAUD, NETWORK, TABLE_POINTS, device, largest_table, wait_until
from vacgauge import bundle, updating
from vacgauge.http import Device
from vacgauge.sim import VirtualBoard

# What each page's scripts ask for as it opens.
_EVERY_PAGE = ["session", "device"]
PAGES = {
    "/": [*_EVERY_PAGE, "config", "channels/1/trend", "channels/2/trend"],
    "/system": [*_EVERY_PAGE, "config", "events", "bus"],
    "/wifi": [*_EVERY_PAGE, "config", "wifi"],
    "/update": [*_EVERY_PAGE, "update", "wifi"],
}
_BROWSER_CONNECTIONS = 6
_ASSET = re.compile(rb'"(/[\w-]+\.(?:js|css|json))"')


def load_page(controller: Device, page: str) -> None:
    """As a browser with an empty cache does: the page, what it links to, and then its data."""
    with ThreadPoolExecutor(_BROWSER_CONNECTIONS) as pool:
        loaded, wanted = set(), {page}
        while wanted:
            loaded |= wanted
            text = b"".join(pool.map(partial(_file, controller.url), wanted))
            wanted = {name.decode() for name in _ASSET.findall(text)} - loaded
        # The scripts ask for one thing at a time, beside polling the status.
        for route in PAGES[page]:
            list(pool.map(controller.get, ["/api/status", f"/api/{route}"]))


def _file(url: str, path: str) -> bytes:
    connection = HTTPConnection(urlsplit(url).netloc, timeout=120)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        if response.status != 200:
            raise RuntimeError(f"{path} was answered with status {response.status}")
        return gzip.decompress(response.read())
    except HTTPException as error:
        raise RuntimeError(f"{path} arrived damaged: {error!r}") from None
    finally:
        connection.close()


def load_pages(board: VirtualBoard) -> None:
    for page in PAGES:
        load_page(device(board), page)


def upload_table(board: VirtualBoard) -> None:
    """The largest table, previewed and then saved."""
    # A file in the style of C source needs the most of the parser.
    rows = (
        f"{{{1000 + 15 * at} mV, {10 ** (at / 73 - 4):.6f} mbar}}," for at in range(TABLE_POINTS)
    )
    as_source = "\n".join(["/* \N{MICRO SIGN} */", *rows, "measured in May"]).encode()
    steps = [("POST", "table/preview", as_source), ("POST", "table/preview", largest_table(3))]
    for method, route, content in [*steps, ("PUT", "table", largest_table(3))]:
        reply = device(board).upload(method, f"/api/channels/1/{route}", content)
        if reply["count"] != TABLE_POINTS:
            raise RuntimeError(f"the table arrived with {reply['count']} points")


def write_limits(board: VirtualBoard) -> None:
    with ModbusSerialClient(str(board.rs485), baudrate=BAUD, retries=0) as client:
        registers = list(struct.unpack(">4H", struct.pack(">2f", 7.5, 2.5)))
        if (reply := client.write_registers(3010, registers)).isError():
            raise RuntimeError(f"the write was answered with {reply}")


def change_settings(board: VirtualBoard) -> None:
    """A form, a gauge, a calibration, a scan, and a network."""
    controller = device(board)
    controller.send("PATCH", "/api/config", {"unit": "Torr", "ch2.filter_ms": 100})
    gauge = controller.get("/api/config")["ch1.gauge"]
    for name in ("apg-m", gauge):  # the preset with the most points
        controller.send("PATCH", "/api/config", {"ch1.gauge": name})
    controller.send("POST", "/api/channels/2/calibration", {"action": "factory"})
    controller.send("POST", "/api/wifi/scan")
    ssid, password = NETWORK.split()
    controller.send("PUT", "/api/wifi", {"wifi.ssid": ssid, "wifi.password": password})
    wait_until(lambda: controller.get("/api/wifi")["tried"], "the network to be tried")


def download(board: VirtualBoard) -> None:
    for path in ("/metrics", "/api/history", "/api/channels/2/table", "/api/channels/2/table/rows"):
        device(board).get(path)


def restore_backup(board: VirtualBoard) -> None:
    controller = device(board)
    controller.upload("PUT", "/api/backup", controller.get("/api/backup"))


@cache
def _next_version() -> bytes:
    return bundle.build(version="next")


def send_update(board: VirtualBoard) -> None:
    """Until the bundle is verified and in its slot."""
    updating.send(device(board), _next_version(), lambda *_: None)


def update(board: VirtualBoard) -> None:
    """Until the new version has started and is confirmed."""
    controller = device(board)
    updating.wait(controller, updating.send(controller, _next_version(), lambda *_: None))
