"""A Windows CPython under Wine, with the project's dependencies. It is built once, and cached."""

import asyncio
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import tomllib
from platformdirs import user_cache_path
from rattler import Gateway, Subdir, install, solve

from vacgauge.source import ROOT

PYTHON = "3.11"
_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
# pip reads "only on Windows" markers by the machine that it runs on.
_REQUIREMENTS = [*_PROJECT["dependencies"], "colorama==0.4.6"]
_SOURCE_ONLY = ("esptool",)
_PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


class Windows:
    def __init__(self):
        digest = hashlib.sha256(repr((PYTHON, _REQUIREMENTS)).encode()).hexdigest()[:12]
        self._home = user_cache_path("vacgauge") / f"windows-{digest}"
        self._prefix = self._home / "python"
        self.environment = os.environ | {
            "WINEPREFIX": str(self._home / "wine"),
            "WINEDEBUG": "-all",
            # Wine would offer to download Mono and Gecko, and add to the desktop's menus.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
            "WINEPATH": windows_path(self._prefix / "Library" / "bin"),
            "DISPLAY": "",
        }
        self.python = ["wine", str(self._prefix / "python.exe")]
        if not (self._home / "complete").exists():
            shutil.rmtree(self._home, ignore_errors=True)
            self._build()
            (self._home / "complete").touch()

    def install_project(self, folder):
        """Build this checkout's wheel, and install it in `folder`, where Wine's Python finds it."""
        _run(*_PIP, "install", "--no-deps", "--no-build-isolation", "--target", folder, ROOT)
        shutil.copy(Path(__file__).with_name("sitecustomize.py"), folder)
        self.environment["PYTHONPATH"] = windows_path(folder)

    def start(self):
        """Keep this prefix's server and services up, or each command would start them anew."""
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(["wineserver", "--persistent=60"], env=self.environment, **quiet)
        _run("wine", "wineboot", env=self.environment, **quiet)

    def stop(self):
        """End the server of this prefix, and of no other."""
        subprocess.run(["wineserver", "--kill"], env=self.environment, timeout=60)

    def _build(self):
        asyncio.run(self._install_python())
        wheels = self._home / "wheels"
        sources = [line for line in _REQUIREMENTS if line.startswith(_SOURCE_ONLY)]
        _run(*_PIP, "wheel", "--no-deps", "--wheel-dir", wheels, *sources)
        _run(
            *(*_PIP, "install", "--platform", "win_amd64", "--python-version", PYTHON),
            *("--only-binary", ":all:", "--find-links", wheels, "--upgrade"),
            *("--target", self._prefix / "Lib" / "site-packages", *_REQUIREMENTS),
        )
        library = self._prefix / "bcryptprimitives.dll"
        source = Path(__file__).with_name("process_prng.c")
        _run("x86_64-w64-mingw32-gcc", "-shared", "-o", library, source, "-ladvapi32")
        _run("wine", "wineboot", "--init", env=self.environment)
        # A new prefix claims to be Windows 7, which this Python no longer supports.
        _run("wine", "winecfg", "-v", "win10", env=self.environment)

    async def _install_python(self):
        downloads, platform = self._home / "downloads", Subdir("win-64")
        records = await solve(
            ["conda-forge"],
            [f"python={PYTHON}"],
            gateway=Gateway(cache_dir=downloads / "index"),
            platforms=[platform, Subdir("noarch")],
        )
        await install(
            records,
            target_prefix=self._prefix,
            cache_dir=downloads / "packages",
            platform=platform,
            show_progress=False,
        )
        shutil.rmtree(downloads)


def windows_path(path):
    """Wine shows the whole file system as drive Z."""
    return "Z:" + str(path).replace("/", "\\")


def _run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, timeout=900, **options)


if __name__ == "__main__":
    Windows().stop()
