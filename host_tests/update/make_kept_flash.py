"""Writes kept/VERSION.img.xz: the flash of a controller in service, as this release leaves it.

Run it once for a release that changes a format, and never replace an image that is kept:

    python -m host_tests.update.make_kept_flash
"""

import lzma
from pathlib import Path
from tempfile import TemporaryDirectory

from host_tests.support.board import Board, shipped_bundle
from host_tests.update.devices import client, logged, upload, wait_for
from vacgauge import bundle, image

KEPT = Path(__file__).with_name("kept")
PASSWORD = "kept-for-years"
TABLE = b"volts,mbar\n1,0.001\n5,1\n9,1000\n"
SETTINGS = {
    "modbus.id": 17,
    "modbus.baud": 19200,
    "unit": "Pa",
    "ch1.high": 5.0,
    "ch1.low": 2.0,
    "ch2.relay": "above",
    "ch2.low": 0.12,
    "ch2.filter_ms": 0,
    "ap.ssid": 'Büro "2" 😀',
}


def main():
    version = bundle.describe(shipped_bundle())["version"]
    target = KEPT / f"{version}.img.xz"
    if target.exists():
        raise SystemExit(f"{target} is kept already")
    with TemporaryDirectory() as folder:
        with Board(Path(folder), password=PASSWORD) as board:
            client(board).upload("PUT", "/api/channels/1/table", TABLE)
            client(board).send("PATCH", "/api/config", SETTINGS)
            board.control("unplug 2")
            board.wait_until(lambda: "Head 2" in logged(board))
            upload(board, shipped_bundle())
            wait_for(board, lambda state: state["slot"] == "b" and not state["trial"])
            board.wait_until(lambda: is_saved(board, version))
        KEPT.mkdir(exist_ok=True)
        target.write_bytes(lzma.compress(board.flash.read_bytes()))
    print(f"{target}: {target.stat().st_size} bytes")


def is_saved(board, version):
    """Whether the event of the update, which names its version, has reached the flash."""
    with image.mounted(board.flash) as files:
        return version.encode() in image.read(files, "/data/events")


if __name__ == "__main__":
    main()
