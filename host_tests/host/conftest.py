import socket

import pytest

from host_tests.plant.conftest import vacgauge

__all__ = ["vacgauge"]


@pytest.fixture
def closed_url():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"
