import json
from collections.abc import Iterator
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import Progress

from vacgauge.client import search
from vacgauge.client.target import Echo, Host, Json, Port, Target
from vacgauge.errors import UserError

_KNOWN = "If you know it; this shortens the search."


def command(
    port: Port = None,
    host: Host = None,
    slave_id: Annotated[int | None, typer.Option("--id", help=_KNOWN)] = None,
    baud: Annotated[int | None, typer.Option(help=_KNOWN)] = None,
    parity: Annotated[str | None, typer.Option(help=f"none, even or odd. {_KNOWN}")] = None,
    timeout: Annotated[float, typer.Option(help="Seconds to wait at each try.")] = 0.1,
    every: Annotated[bool, typer.Option("--all", help="Go on after the first find.")] = False,
    echo: Echo = False,
    as_json: Json = False,
) -> None:
    """Find a controller whose ID, baud rate or parity was forgotten. It only reads."""
    if bool(port) == bool(host):
        raise UserError("give either --port SERIAL for RS-485 or --host HOST for Modbus TCP")
    known: dict[str, Any] = {"id": slave_id, "baud": baud, "parity": parity}
    known = {name: value for name, value in known.items() if value is not None}
    base = Target(port, host, timeout=max(timeout, 1) if host else timeout, echo=echo, **known)
    if host:
        batches = search.plan(slave_id, base.baud, base.parity)
    else:
        batches = search.plan(slave_id, baud, parity)

    found: list[dict[str, Any]] = []
    ending = "no controller answered; check power and the A and B wires, or raise --timeout"
    try:
        for device in _search(base, batches):
            if device in found:
                continue
            found.append(device)
            if not as_json:
                print(_describe(device), flush=True)
            if device["controller"] and not every:
                break
    except KeyboardInterrupt:
        ending = "stopped before a controller answered"
    if as_json:
        print(json.dumps({"devices": found}))
    if not any(device["controller"] for device in found):
        raise UserError(ending)


def _search(base: Target, batches: list[search.Batch]) -> Iterator[dict[str, Any]]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task("", total=sum(len(batch.ids) for batch in batches))
        for batch in batches:
            ids = f"{len(batch.ids)} IDs from " if len(batch.ids) > 1 else "ID "
            line = "" if base.host else f"{batch.baud} baud, parity {batch.parity}, "
            progress.update(bar, description=f"Trying {line}{ids}{batch.ids[0]}")
            if not console.is_terminal:
                console.print(progress.tasks[0].description, highlight=False)
            for device in search.probe(base, batch):
                progress.advance(bar)
                if device:
                    yield device


def _describe(device: dict[str, Any]) -> str:
    where = "over TCP, which does not tell its RS-485 settings"
    if device["id"] is not None:
        where = f"at --id {device['id']} --baud {device['baud']} --parity {device['parity']}"
        if device.get("stop_bits") == 2:
            where += " --stop-bits 2"
    if not device["controller"]:
        return f"Another Modbus device answers {where}"
    about = f"{device['map']} map"
    if "serial" in device:
        about += f", serial {device['serial']!a}, firmware {device['firmware']!a}".replace("'", "")
    return f"Found a controller ({about}) {where}"
