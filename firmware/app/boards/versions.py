"""Keeps outputs away from launchers and versions that cannot release them.

Release 1.0.0 and its launcher drive each output's pin low. That closes an inverted output, and
leaves an expander or the analog output as it was.
"""

import json

from app.errors import Refusal

if False:  # types only
    from typing import Any

    from app.settings.store import Store

# What a manifest's "outputs" and the launcher's first line say once they can release every kind.
_EVERY_KIND = 2
_LAUNCHER_MARK = '"""Launcher '
_SUCH = "an inverted, expander or analog output"


def beyond_first_release(values: "Store | dict[str, Any]") -> bool:
    """True if 1.0.0 could leave one of these outputs closed, or close it."""
    from app.boards.place import OUTPUT_KEYS

    places = [values[key] for key in OUTPUT_KEYS]
    if values["analog.converter"] != "none" or any(type(place) is str for place in places):
        return True
    # It would switch the default pin for a relay that has none.
    return (places[0] is None and 27 in places) or (places[1] is None and 23 in places)


def releases_every_kind(manifest: "dict[str, Any]") -> bool:
    level = manifest.get("outputs")
    return type(level) is int and level >= _EVERY_KIND


def check_installed(values: "dict[str, Any]") -> None:
    """Raise Refusal if the launcher, or the version to fall back to, cannot have these outputs."""
    if not beyond_first_release(values):
        return
    if not _first_line("/main.py").startswith(_LAUNCHER_MARK):
        raise Refusal(
            f"This controller's launcher, which no update replaces, cannot release {_SUCH} after "
            "a reset. Install this version once over USB, with 'vacgauge flash'",
            409,
        )
    for slot in ("/slot_a", "/slot_b"):
        try:
            manifest = json.loads(_first_line(slot + "/manifest.json") + "]}")
        except ValueError:
            continue  # The slot is empty.
        if not releases_every_kind(manifest):
            raise Refusal(
                f"The previous version, {manifest.get('version')}, could not release {_SUCH} "
                "after a rollback. Upload the running version once more, which replaces it",
                409,
            )


def check_version(store: "Store", manifest: "dict[str, Any]") -> None:
    """Raise Refusal if the version with this manifest must not be installed or gone back to."""
    if releases_every_kind(manifest):
        return
    version = manifest.get("version")
    if beyond_first_release(store):
        raise Refusal(f"Version {version} cannot release {_SUCH}, and this board has one", 409)
    from app.boards.lookup import running_chip

    chip = running_chip()
    if chip.image_id:
        raise Refusal(f"Version {version} does not run on the {chip.label}", 409)


def _first_line(path: str) -> str:
    try:
        with open(path) as file:
            return str(file.readline(256))
    except (OSError, ValueError):
        return ""
