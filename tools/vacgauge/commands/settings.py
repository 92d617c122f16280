"""`vacgauge settings`: the schema, for the terminal or as the manual's page."""

import json
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.table import Table

from vacgauge.firmware.settings import describe

_HEADINGS = ("Key", "Meaning", "Accepts", "Default", "Notes")

_INTRODUCTION = """\
# Settings

`make docs` writes this page from `firmware/app/settings/schema.py` and `wiring.py`.

The pages, `PATCH /api/config`, Modbus writes, backups and `--set KEY=VALUE` all change the same
settings by the same rules: a change is checked whole, saved, and only then takes effect.

- Each `ch1` key has its `ch2`, and each `relay3` key its `relay4`.
- [Readings and relays](relays.md) explains limits, fault limits and calibration,
  [High vacuum](high-vacuum.md) how a head is switched, and [Boards](boards.md) pins and outputs.
- A pressure is a number of mbar, whatever `unit` says, or a text with its unit.
- A secret is never read back, and is left out of backups.
- An empty `wifi.ip` means DHCP. An empty `ap.password` means an open access point.
"""


def command(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's page.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List every setting, with what it accepts and its default."""
    if as_json:
        print(json.dumps(list(describe())))
    elif markdown:
        print(manual_page(), end="")
    else:
        table = Table(
            *_HEADINGS, box=None, caption="Each ch1 key has its ch2, and relay3 its relay4."
        )
        table.columns[0].no_wrap = True
        for row in _rows():
            table.add_row(*row)
        Console().print(table)


def manual_page() -> str:
    rows = [_HEADINGS, ("---",) * len(_HEADINGS)]
    rows += [(f"`{key}`", *rest) for key, *rest in _rows()]
    return _INTRODUCTION + "\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _rows() -> list[tuple[str, ...]]:
    return [
        (entry["key"], entry["label"], entry["accepts"], _default(entry), _notes(entry))
        for entry in describe()
        if not entry["key"].startswith(("ch2.", "relay4."))
    ]


def _default(entry: dict[str, Any]) -> str:
    default = entry["default"]
    if default is None and not entry["optional"]:
        return "unique to the board"
    return (default or "empty") if isinstance(default, str) else json.dumps(default)


def _notes(entry: dict[str, Any]) -> str:
    notes = {"secret": "secret", "restart": "needs a restart"}
    return ", ".join(words for flag, words in notes.items() if entry[flag])
