"""Fixtures for tests of the commands. A conftest.py imports those that its folder needs."""

import json
import os
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass

import pytest

from vacgauge import cli


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def failure(self):
        """The line that explains it."""
        assert self.status != 0, self.out
        return self.err.splitlines()[-1]


@pytest.fixture
def vacgauge(monkeypatch, capsys):
    """Runs the command line in this process, which saves a second of imports each time."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["vacgauge", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            cli.main()
        return Outcome(ending.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def stand_in():
    """`stand_in(answer)` gives a port on which something other than a controller answers."""
    device, port = os.openpty()
    answers = []

    def serve():
        with suppress(OSError):
            while request := os.read(device, 512):
                os.write(device, answers[-1](request))

    def plug_in(answer):
        answers.append(answer)
        return os.ttyname(port)

    thread = threading.Thread(target=serve)
    thread.start()
    yield plug_in
    os.close(port)
    thread.join()
    os.close(device)
