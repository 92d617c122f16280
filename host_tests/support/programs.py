import shutil

import pytest


def require(program):
    """The path of a system program. Without it the test is skipped, by the program's name."""
    path = shutil.which(program)
    if path is None:
        pytest.skip(f"{program} is not installed")
    return path
