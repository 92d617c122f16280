"""The recipes of the manual's integration page."""

import re
import subprocess

from vacgauge.source import ROOT

PAGE = (ROOT / "docs" / "integration.md").read_text()


def recipe(heading):
    return re.search(rf"### {heading}\n.*?```\w+\n(.*?)```", PAGE, re.DOTALL)[1]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
