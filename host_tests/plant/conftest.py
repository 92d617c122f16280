import json
import sys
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
