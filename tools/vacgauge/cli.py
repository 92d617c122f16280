"""The `vacgauge` command. Each module in `commands` is one subcommand."""

import io
import pkgutil
import sys
from importlib import import_module, metadata
from typing import Annotated

import typer

from vacgauge import commands
from vacgauge.errors import Interrupted, UserError
from vacgauge.firmware.errors import Refusal


def _show_version(wanted: bool) -> None:
    if wanted:
        print(metadata.version("vacgauge"))
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate, install, update and read the dual vacuum gauge controller."""


def build_app(first_argument: str = "") -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    found = {m.name.replace("_", "-"): m.name for m in pkgutil.iter_modules(commands.__path__)}
    # Importing only the command that was asked for keeps start-up short.
    for name in [first_argument] if first_argument in found else found:
        app.command(name)(import_module(f"{commands.__name__}.{found[name]}").command)
    return app


def main() -> None:
    arguments = sys.argv[1:] or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows writes to a pipe or a file in a code page that lacks most characters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = build_app(arguments[0])(arguments, prog_name="vacgauge", standalone_mode=False)
    except (UserError, Refusal, OSError) as error:
        _fail(str(error), 1)
    except Interrupted as interruption:
        _fail(f"interrupted; {interruption}", 130)
    except typer.Abort:
        _fail("interrupted", 130)
    except typer.TyperException as error:
        _fail(error.format_message(), error.exit_code)
    else:
        sys.exit(status)


def _fail(message: str, status: int) -> None:
    print(f"vacgauge: {message}", file=sys.stderr)
    sys.exit(status)
