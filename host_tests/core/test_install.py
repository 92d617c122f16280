"""The command, installed outside the checkout."""

import shutil
import signal
import subprocess
import sys
import sysconfig
import venv

import pytest

from host_tests.support.programs import require
from vacgauge.source import ROOT

_FIND_PACKAGES = """
import importlib.util, vacgauge.firmware.settings, vacuum
assert importlib.util.find_spec("app") is None
print(vacuum.__file__)
"""


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def repository(tmp_path):
    """The working tree as a git repository of its own, uncommitted changes included."""
    git, copy = require("git"), tmp_path / "repository"
    for folder in ("firmware", "lib", "tools", "web"):
        shutil.copytree(ROOT / folder, copy / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, copy)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (("init",), ("add", "."), (*identity, "commit", "-m", "copy")):
        run(git, *arguments, cwd=copy)
    return copy


def test_installed_from_a_git_url_it_runs_the_board_and_reads_it(repository, tmp_path):
    # pip builds a wheel from the URL and installs that. Dependencies are lent by this environment.
    home = tmp_path / "venv"
    venv.create(home)
    options = ("--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", tmp_path)
    run(sys.executable, "-m", "pip", "wheel", *options, f"git+{repository.as_uri()}", cwd=tmp_path)
    shutil.rmtree(repository)
    python = home / "bin/python"
    wheel = next(tmp_path.glob("vacgauge-*.whl"))
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", wheel, cwd=home)
    (next(home.glob("lib/*/site-packages")) / "lent.pth").write_text(sysconfig.get_path("purelib"))
    where = run(python, "-c", _FIND_PACKAGES, cwd=home)
    assert where.startswith(str(home))

    command = home / "bin/vacgauge"
    arguments = ("sim", "--still", "--dir", "board", "--port", "0")
    with subprocess.Popen([command, *arguments], cwd=home, stdout=subprocess.PIPE) as sim:
        try:
            assert sim.stdout.readline().startswith(b"ready")
            assert "1000" in run(command, "read", "--port", "board/rs485", "--json", cwd=home)
        finally:
            sim.send_signal(signal.SIGTERM)
    assert sim.returncode == 0
