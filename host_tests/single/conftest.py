"""Here every script and board runs with the ESP32's 31-bit integers and single floats."""

import pytest

from bench.micropython32 import MissingTool, micropython32


@pytest.fixture(scope="package", autouse=True)
def single_precision():
    try:
        interpreter = micropython32()
    except MissingTool as error:
        pytest.skip(str(error))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MICROPYTHON", str(interpreter))
        yield
