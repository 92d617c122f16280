"""Finds the MicroPython interpreter that the virtual board and the tests run on."""

import asyncio
import os
import platform
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from platformdirs import user_cache_path

from vacgauge.errors import UserError

VERSION = "1.29.0"


def cache_folder() -> Path:
    return user_cache_path("vacgauge", ensure_exists=True)


def micropython() -> Path:
    """The program that MICROPYTHON names, or else conda-forge's, fetched on first use."""
    if named := os.environ.get("MICROPYTHON"):
        found = shutil.which(named)
        if found is None:
            raise UserError(f"MICROPYTHON names {named}, which is not a program")
        return Path(found).absolute()
    if sys.platform == "win32":
        raise UserError("MicroPython's unix port does not run on Windows; use WSL 2")
    import fcntl

    prefix = cache_folder() / f"micropython-{VERSION}"
    complete = prefix / ".complete"
    if not complete.exists():
        with (cache_folder() / "micropython.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not complete.exists():
                _fetch(prefix)
                complete.touch()
    return prefix / "bin" / "micropython"


def _fetch(prefix: Path) -> None:
    print(f"Fetching MicroPython {VERSION} from conda-forge into {prefix} ...", file=sys.stderr)
    downloads = prefix.with_name("downloads")
    shutil.rmtree(prefix, ignore_errors=True)
    try:
        # The caller's thread may be running an event loop of its own.
        with ThreadPoolExecutor(1) as worker:
            worker.submit(asyncio.run, _install(prefix, downloads)).result()
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        raise UserError(
            f"could not get MicroPython {VERSION} for {platform.system()} {platform.machine()} "
            f"({cause}); set MICROPYTHON to a build of its unix port"
        ) from None
    finally:
        shutil.rmtree(downloads, ignore_errors=True)


async def _install(prefix: Path, downloads: Path) -> None:
    from rattler import Gateway, VirtualPackage, install, solve

    records = await solve(
        ["conda-forge"],
        [f"micropython=={VERSION}"],
        gateway=Gateway(cache_dir=downloads / "index"),
        virtual_packages=VirtualPackage.detect(),
    )
    await install(
        records, target_prefix=prefix, cache_dir=downloads / "packages", show_progress=False
    )
