import json
import platform
import statistics
from dataclasses import asdict
from datetime import datetime
from importlib import metadata
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import track

from vacgauge.client import selftest_cases
from vacgauge.client.device import Device
from vacgauge.client.link import Link, open_serial
from vacgauge.client.selftest import Tester
from vacgauge.client.target import Json, Target, check_range, with_target
from vacgauge.errors import UserError

_SPLIT_NEEDS_GAP_MS = 50


@with_target
def command(
    target: Target,
    polls: Annotated[int, typer.Option(help="How many polls to time.")] = 100,
    unused_id: Annotated[
        int | None, typer.Option(help="An ID that nothing on the line has.", show_default="247")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run the protocol's cases through an RS-485 adapter, and print a report. Changes nothing."""
    if not target.port:
        raise UserError("selftest checks the RS-485 line: give --port SERIAL")
    check_range("--polls", polls, 1, 100_000)
    if unused_id is None:
        unused_id = 246 if target.id == 247 else 247
    check_range("--unused-id", unused_id, 1, 247)
    if unused_id == target.id:
        raise UserError("--unused-id accepts any ID but the controller's own")

    report = _run(target, polls, unused_id)
    print(json.dumps(report) if as_json else "\n".join(_lines(report)))
    if not report["passed"]:
        raise typer.Exit(1)


def _describe_device(target: Target) -> dict[str, Any]:
    with Link(target) as link:
        device = Device(link)
        if device.map == "classic":
            return {"map": "classic"}
        identity = device.fetch("product", "runtime")
        return {"map": "extended", **identity, **device.fetch("unit", "gap_ms"), **device.limits()}


def _run(target: Target, polls: int, unused_id: int) -> dict[str, Any]:
    device = _describe_device(target)
    extended = device["map"] == "extended"
    cases = selftest_cases.cases(target, unused_id, extended, device.get("word_order", "ABCD"))
    if device.get("gap_ms", _SPLIT_NEEDS_GAP_MS) >= _SPLIT_NEEDS_GAP_MS:
        cases.append(selftest_cases.split_request(target.id))

    console = Console(stderr=True)
    with open_serial(target) as port:
        tester = Tester(port, target, device.get("delay_ms", 0) / 1000)
        shown = track(
            cases, "Testing", console=console, transient=True, disable=not console.is_terminal
        )
        results = [tester.run(case) for case in shown]
        times = [round(seconds * 1000, 2) for seconds in tester.turnarounds(polls)]

    spread = times and {"min": min(times), "median": statistics.median(times), "max": max(times)}
    return {
        "time": datetime.now().astimezone().isoformat(timespec="seconds"),
        "host": f"vacgauge {metadata.version('vacgauge')} on {platform.platform()}",
        "target": str(target),
        "device": device,
        "cases": [asdict(result) for result in results],
        "polls": polls,
        "answered": len(times),
        "turnaround_ms": spread or None,
        "t35_ms": 1.75 if target.baud > 19200 else round(target.wire_time(3500), 2),
        "passed": all(result.passed for result in results) and len(times) == polls,
    }


def _lines(report: dict[str, Any]) -> list[str]:
    lines = [f"{name.title()}: {report[name]}" for name in ("time", "host", "target")]
    lines += [f"Device: {json.dumps(report['device'])}", ""]
    for case in report["cases"]:
        lines.append(f"{'ok  ' if case['passed'] else 'FAIL'}  {case['name']}")
        if not case["passed"]:
            lines += [f"      {part}: {case[part]}" for part in ("sent", "expected", "received")]
    lines += ["", f"Polls answered: {report['answered']} of {report['polls']}"]
    if report["turnaround_ms"]:
        figures = ", ".join(f"{name} {ms:.1f}" for name, ms in report["turnaround_ms"].items())
        lines.append(f"Turnaround, ms: {figures}, with the adapter's own latency")
        lines.append(f"The standard's least turnaround (t3.5), ms: {report['t35_ms']}")
    passed = sum(case["passed"] for case in report["cases"])
    verdict = "PASSED" if report["passed"] else "FAILED"
    return [*lines, f"{verdict}: {passed} of {len(report['cases'])} cases"]
