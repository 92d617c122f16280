import socket

import pytest

from host_tests.support.command_line import stand_in, vacgauge

__all__ = ["stand_in", "vacgauge"]


@pytest.fixture
def closed_url():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"
