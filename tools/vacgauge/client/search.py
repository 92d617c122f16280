"""Looks for a controller on a line, trying the likeliest ID and line settings first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from vacgauge.client.device import Device
from vacgauge.client.link import GATEWAY_SILENCE, Link, NoAnswer, Refused
from vacgauge.client.target import Target

# Rough odds, which only set the order: defaults first, then what people tend to choose.
_BAUD_ODDS = {9600: 40, 19200: 20, 115200: 12, 38400: 10, 57600: 5, 4800: 3, 2400: 1, 1200: 0.5}
_PARITY_ODDS = {"none": 80, "even": 8, "odd": 1}
_ID_ODDS = {
    (1,): 400,
    (*range(2, 11), 247): 20,
    tuple(range(11, 33)): 2,
    tuple(range(33, 247)): 0.1,
}

_PROBE_CHARACTERS = 30  # request, gap and reply


@dataclass(frozen=True)
class Batch:
    """IDs to try with one setting of the line, so that the port is opened only once."""

    baud: int
    parity: str
    ids: tuple[int, ...]


def plan(slave_id: int | None, baud: int | None, parity: str | None) -> list[Batch]:
    """Every combination, likeliest first. What is known narrows the search."""
    bauds = {baud: 1.0} if baud else _BAUD_ODDS
    parities = {parity: 1} if parity else _PARITY_ODDS
    groups: dict[tuple[int, ...], float] = {(slave_id,): 1.0} if slave_id else _ID_ODDS
    batches = [Batch(*combination) for combination in product(bauds, parities, groups)]
    return sorted(batches, key=lambda b: -bauds[b.baud] * parities[b.parity] * groups[b.ids])


def probe(base: Target, batch: Batch) -> Iterator[dict[str, Any] | None]:
    """For each ID of the batch, what answered, or None."""
    line = replace(base, baud=batch.baud, parity=batch.parity)
    with Link(line, retries=0, longest_exchange=_PROBE_CHARACTERS) as link:
        for slave_id in batch.ids:
            link.target = replace(line, id=slave_id)
            try:
                link.read(3000, 4)
            except NoAnswer:
                yield None
            except Refused as refusal:
                yield None if refusal.code in GATEWAY_SILENCE else _address(link.target)
            else:
                link.close()
                yield _identify(link.target)


def _address(target: Target) -> dict[str, Any]:
    if target.host:
        # A controller answers any ID over TCP, so only its registers tell the one it has.
        return {"controller": False, "id": None, "baud": None, "parity": None}
    return {"controller": False, "id": target.id, "baud": target.baud, "parity": target.parity}


def _identify(target: Target) -> dict[str, Any]:
    found = _address(target)
    with Link(replace(target, timeout=max(target.timeout, 1))) as link:
        device = Device(link)
        try:
            found |= {"map": device.map}
            if device.map == "extended":
                found |= device.fetch("product", "runtime")
                found |= {key: device.settings[key] for key in ("baud", "parity", "stop_bits")}
                found |= {"id": device.settings["slave_id"]}
        except (NoAnswer, Refused):
            return _address(target)
    return found | {"controller": True}
