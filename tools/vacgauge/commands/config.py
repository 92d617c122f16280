import json
from collections.abc import Iterator
from itertools import takewhile
from typing import Annotated, Any

import typer

from vacgauge import fleet, options
from vacgauge.errors import UserError
from vacgauge.http import Device


def command(
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="URL... [KEY=VALUE]...",
            help="The controllers, then the settings to save. Without any, all are shown.",
        ),
    ],
    password: fleet.Password = None,
    restart: fleet.Restart = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each one's settings, by its address.")
    ] = False,
) -> None:
    """Show or change the settings of controllers over the network."""
    urls = list(takewhile(lambda word: "=" not in word, arguments))
    for word in arguments[len(urls) :]:
        if "=" not in word:
            raise UserError(f"{word!r} is not KEY=VALUE; the controllers come first")
    devices = fleet.controllers(urls, password)
    changes = options.parse_settings(arguments[len(urls) :])
    if changes:
        fleet.require_password(password)
        fleet.check_shareable(devices, changes, "set it on each by itself")

    outcomes: dict[str, Any] = {}

    def job(device: Device) -> Iterator[str]:
        try:
            outcomes[device.url], lines = _configure(device, changes, restart)
        except UserError as error:
            outcomes[device.url] = {"error": str(error)}
            raise
        if not as_json:
            yield from lines

    try:
        fleet.run(devices, job)
    finally:
        if as_json:
            print(json.dumps(outcomes))


def _configure(
    device: Device, changes: dict[str, Any], restart: bool
) -> tuple[dict[str, Any], list[str]]:
    before = device.get_object("/api/config", "unit")
    if not changes:
        return before, [_assignment(key, before) for key in sorted(before)]
    after = device.send("PATCH", "/api/config", changes)
    # A secret is never read back, so it counts as changed.
    changed = [key for key in after if after[key] != before.get(key)]
    changed += [key for key in changes if key not in after]
    shown = ", ".join(_assignment(key, after) for key in dict.fromkeys([*changes, *changed]))
    outcome = "saved" if changed else "already has"
    return after, [f"{outcome} {shown}{fleet.finish_change(device, changed, restart)}"]


def _assignment(key: str, settings: dict[str, Any]) -> str:
    if key not in settings:
        return key
    value = settings[key]
    return f"{key}={value if isinstance(value, str) else json.dumps(value)}"
