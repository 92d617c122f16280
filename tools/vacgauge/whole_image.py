"""One file of MicroPython and the firmware, for any flasher to write at address 0."""

import json
from urllib.parse import quote

from vacgauge import image, runtime_image
from vacgauge.errors import UserError
from vacgauge.runtime_image import TABLE_ADDRESS, TABLE_BYTES, Runtime

_ERASED = b"\xff"


def assemble(runtime: Runtime, bundle: bytes, data: dict[str, bytes]) -> bytes:
    """`data` holds the files of /data.

    littlefs mounts only at the size that it was made for, and MicroPython would give it all of
    the flash that a board happens to have. A row in the partition table makes that size certain.
    """
    files = runtime_image.files_partition(runtime_image.partitions(runtime.table))
    flash = bytearray(_ERASED * runtime.processor.offset + runtime.content)
    if len(flash) > files.address or files.size < image.OTA_SIZE:
        raise UserError(f"{runtime.path} leaves no room for the firmware; take a stock .bin")
    flash[TABLE_ADDRESS : TABLE_ADDRESS + TABLE_BYTES] = runtime_image.with_row(
        runtime.table, files
    )
    return bytes(flash.ljust(files.address, _ERASED) + image.file_system(bundle, files.size, data))


def web_manifest(runtime: Runtime, board: str, version: str, path: str) -> str:
    """What ESP Web Tools needs to offer the image, which lies at `path` from the manifest."""
    parts = [{"path": quote(path), "offset": 0}]
    manifest = {
        "name": f"vacgauge for {board}",
        "version": version,
        "new_install_improv_wait_time": 0,
        "builds": [{"chipFamily": runtime.processor.label, "parts": parts}],
    }
    return json.dumps(manifest, indent=2) + "\n"
