"""Prints a benchmark's rows."""

import sys
from collections.abc import Callable

from rich.console import Console
from rich.table import Table

from vacgauge.errors import UserError


def main(measure: Callable[[], list[tuple[str, str, str, bool]]]) -> None:
    """`measure` gives (work, measured, target, whether it was met). A miss is shown, not fatal."""
    try:
        rows = measure()
    except UserError as error:
        sys.exit(str(error))
    table = Table("Work", "Measured", "Target", "", box=None, caption="No figure is from a board.")
    for work, measured, target, met in rows:
        table.add_row(work, measured, target, target and ("met" if met else "[bold red]MISSED"))
    Console(width=None if sys.stdout.isatty() else 140).print(table)
