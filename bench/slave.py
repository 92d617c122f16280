"""Our slave beside micropython-modbus: the same interpreter, the same stubs, one run."""

import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import mpy_cross

from bench import callgrind, peer
from vacgauge import bundle

_DEVICE = Path(__file__).parent / "device"
_ROUNDS = (10, 50)
_REPLY = "010308437a4000444800009013"
_WHOLE_READS = (
    ("ours", "whole:3000:4", 4),
    ("extended", "whole:3000:4", 4),
    ("extended", "whole:3000:32", 32),
)
# The bytes in a round, for work that is measured at two sizes.
_SIZES = {
    "noise": {"noise:300": 300, "noise:3000": 3000},
    "backlog": {"backlog:4": 68, "backlog:40": 680},
}


def run() -> dict[str, Any]:
    peer_folder = peer.fetch()
    with tempfile.TemporaryDirectory() as scratch:
        path = [_unpack_shipped(Path(scratch, "ours")), peer_folder]
        result = _count_instructions(path)
        result["idle"] = callgrind.run(_DEVICE / "idle.py", path=path)
        compiled = _compile(peer_folder, Path(scratch, "peer"))
        result["import"] = {
            name: callgrind.run(_DEVICE / "footprint.py", module, path=folders)
            for name, module, folders in (
                ("ours", "modbus_rtu.slave", path),
                ("peer", "umodbus.serial", path),
                ("ours_as_source", "modbus_rtu.slave", []),
                ("peer_compiled", "umodbus.serial", [compiled]),
            )
        }
    return result


def rows(result: dict[str, Any]) -> list[tuple[str, str, str, bool]]:
    """(work, measured, target, whether it was met)"""
    reads = result["process_block"]["ours"] / result["transaction"]["ours"]
    block = f"{result['process_block']['ours']}; {reads:.1f} classic reads"
    table = [
        ("classic read, to DE low, instructions", *_against(result["transaction"], 12)),
        ("  the same on the extended map", *_against(result["extended"], 6)),
        ("  the pressures in mbar", _against(result["extended_mbar"], 1)[0], "", True),
        ("  all 32 process registers", block, "4 reads", reads <= 4),
    ]
    for key, work in (
        ("read", "the read until its reply leaves"),
        ("foreign", "another slave's exchange"),
    ):
        ours, theirs = result[key]["allocated"].values()
        table += [
            (f"{work}, instructions", *_against(result[key], 20)),
            (f"{work}, allocated", f"{ours:g} B; peer {theirs:g} B", "0 B", ours == 0),
        ]
    idle, heap = result["idle"], result["import"]
    quiet = (
        f"{idle['waits']} waits, {idle['looks']} looks a second; peer spins {idle['peer_us']} us"
    )
    others = f"ours as source {heap['ours_as_source']}, peer compiled {heap['peer_compiled']}"
    table += [
        ("CRC, instructions a byte", *_against(result["crc"], 25)),
        ("an idle line", quiet, "no wait", idle["waits"] == 0),
        ("heap after import, bytes", *_against(heap, 4)),
        ("  in the other form", others, "", True),
    ]
    for work in _SIZES:
        small, large = result[work].values()
        measured = f"{small} to {large} instructions a byte"
        table.append((f"ten times the {work}", measured, "flat", large <= 1.1 * small))
    return table


def _against(figures: dict[str, Any], factor: int) -> tuple[str, str, bool]:
    ratio = figures["peer"] / figures["ours"]
    measured = f"{figures['ours']}; peer {figures['peer']}; {ratio:.1f} times"
    return measured, f"{factor} times", ratio >= factor


def _count_instructions(path: list[Path]) -> dict[str, Any]:
    def cost(who: str, work: str) -> int:
        whole, stubs = pool.map(
            lambda mode: callgrind.per_round(script, who, work, mode, rounds=_ROUNDS, path=path),
            ("slave", "stubs"),
        )
        return round(whole - stubs)

    script, result = _DEVICE / "serve.py", dict[str, Any]()
    with ThreadPoolExecutor(2) as pool:
        for work, reply in (("read", _REPLY), ("foreign", None)):
            result[work] = {who: cost(who, work) for who in ("ours", "peer")} | {"allocated": {}}
            for who in ("ours", "peer"):
                few, many = (
                    callgrind.run(script, who, work, "slave", n, path=path) for n in _ROUNDS
                )
                if many["reply"] != reply:
                    raise RuntimeError(f"{who} answered {work} with {many['reply']}")
                allocated = many["allocated"] - few["allocated"]
                result[work]["allocated"][who] = allocated / (_ROUNDS[1] - _ROUNDS[0])
        peer_cost = result["read"]["peer"]  # Its one call ends with DE low.
        result["transaction"] = {"ours": cost("ours", "whole:3000:4"), "peer": peer_cost}
        result["extended"] = {"ours": cost("extended", "whole:3000:4"), "peer": peer_cost}
        result["extended_mbar"] = {"ours": cost("extended", "whole:3018:4"), "peer": peer_cost}
        result["process_block"] = {"ours": cost("extended", "whole:3000:32")}
        for name, work, size in _WHOLE_READS:
            reply = callgrind.run(script, name, work, "slave", 2, path=path)["reply"]
            if not reply.startswith(f"0103{2 * size:02x}") or "7fc00000" in reply:
                raise RuntimeError(f"{name} answered {work} with {reply}")
        for name, sizes in _SIZES.items():
            result[name] = {size: round(cost("ours", work) / size) for work, size in sizes.items()}
    result["crc"] = {
        who: round(callgrind.per_round(_DEVICE / "crc.py", who, rounds=(1000, 9000), path=path), 1)
        for who in ("ours", "peer")
    }
    return result


def _unpack_shipped(folder: Path) -> Path:
    scripts = [path.read_bytes() for path in _DEVICE.glob("*.py")]
    for name, content in bundle.modules(users=scripts).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def _compile(source: Path, folder: Path) -> Path:
    (folder / "umodbus").mkdir(parents=True)
    for path in (source / "umodbus").glob("*.py"):
        name = f"umodbus/{path.name}"
        target = (folder / name).with_suffix(".mpy")
        subprocess.run([mpy_cross.mpy_cross, "-s", name, "-o", target, path], check=True)
    return folder
