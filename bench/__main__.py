"""`make bench`: every speed figure, as a table and in build/bench.json.

Name parts to run only those: slave, machine_code, turnaround, measuring, chip_time, job_cost.
"""

import json
import sys
from typing import Any

from bench import chip_time, job_cost, machine_code, measuring, report, slave, turnaround
from vacgauge.errors import UserError
from vacgauge.source import ROOT

_PARTS: dict[str, Any] = {
    "slave": slave,
    "machine_code": machine_code,
    "turnaround": turnaround,
    "measuring": measuring,
    "chip_time": chip_time,
    "job_cost": job_cost,
}


def measure() -> list[tuple[str, str, str, bool]]:
    names = sys.argv[1:] or list(_PARTS)
    if not set(names) <= set(_PARTS):
        raise UserError(f"the parts are {', '.join(_PARTS)}")
    figures: dict[str, Any] = {}
    rows = []
    for name in names:
        print(f"Measuring {name} ...", file=sys.stderr)
        try:
            result = _PARTS[name].run()
        except UserError as error:
            # One missing program must not cost the other figures.
            rows.append((name, f"not measured: {error}", "any", False))
            continue
        figures |= result if name == "slave" else {name: result}
        if "sample" in result:
            figures["sample"] = result["sample"]
        rows += _PARTS[name].rows(result)
    (ROOT / "build").mkdir(exist_ok=True)
    (ROOT / "build" / "bench.json").write_text(json.dumps(figures, indent=2) + "\n")
    return rows


if __name__ == "__main__":
    report.main(measure)
