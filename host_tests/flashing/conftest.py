"""Fixtures for the tests of `vacgauge flash`."""

import pytest

from host_tests.flashing.site import serving
from host_tests.support.command_line import vacgauge
from vacgauge import bundle, runtime_download
from vacgauge.commands import flash as flash_command

__all__ = ["vacgauge"]


@pytest.fixture(autouse=True)
def own_folders(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    # Whatever a test gets wrong, nothing is fetched from the real site.
    monkeypatch.setenv("VACGAUGE_RUNTIME_SITE", "nowhere:")
    monkeypatch.setattr(runtime_download, "user_cache_path", lambda _: tmp_path / "cache")


@pytest.fixture
def flash(monkeypatch):
    monkeypatch.setattr(flash_command, "LISTEN_S", 0)
    return lambda virtual, **options: flash_command.command(port=str(virtual.console), **options)


@pytest.fixture
def tiny_release(monkeypatch):
    """For tests that are not about the copying, which takes seconds for the real bundle."""

    def use(line):
        source = f"import time\ndef run(*_):\n    {line}\n    time.sleep(3)\n"
        monkeypatch.setattr(
            bundle, "build", lambda: bundle.pack({"loader.py": source.encode()}, "2")
        )

    use("print('tiny', 'runs')")
    return use


@pytest.fixture
def site(own_folders, monkeypatch):
    with serving() as served:
        monkeypatch.setenv("VACGAUGE_RUNTIME_SITE", served.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield served
