import select
import socket
import subprocess
import threading
from contextlib import ExitStack, contextmanager, suppress

import pytest
import serial

from host_tests.support.command_line import Outcome
from host_tests.support.programs import require
from host_tests.windows.wine import Windows


@pytest.fixture(scope="session")
def windows(tmp_path_factory):
    require("wine")
    require("x86_64-w64-mingw32-gcc")
    system = Windows()
    system.install_project(tmp_path_factory.mktemp("site"))
    system.start()
    yield system
    system.stop()


@pytest.fixture
def python(windows, tmp_path):
    """Runs Windows's Python in the test's folder. Its output is in the system's code page."""

    def run(*arguments):
        result = subprocess.run(
            [*windows.python, *map(str, arguments)],
            env=windows.environment,
            cwd=tmp_path,
            input=b"",
            capture_output=True,
            timeout=300,
        )
        out, err = (text.decode("cp1252", "replace") for text in (result.stdout, result.stderr))
        assert "Traceback" not in err and "\r\r" not in out, out + err
        return Outcome(result.returncode, out.replace("\r\n", "\n"), err.replace("\r\n", "\n"))

    return run


@pytest.fixture
def vacgauge(python):
    return lambda *arguments: python("-m", "vacgauge", *arguments)


@pytest.fixture
def bridge():
    """`bridge(path, baud)` gives a pyserial URL for a board's port, as a device server would."""
    with ExitStack() as stack:
        yield lambda path, baud: stack.enter_context(_bridged(path, baud))


@contextmanager
def _bridged(path, baud):
    with socket.create_server(("127.0.0.1", 0)) as server, serial.Serial(str(path), baud) as port:
        thread = threading.Thread(target=_serve, args=(server, port))
        thread.start()
        try:
            yield f"socket://127.0.0.1:{server.getsockname()[1]}"
        finally:
            server.shutdown(socket.SHUT_RDWR)
            thread.join()


def _serve(server, port):
    with suppress(OSError):
        while True:
            client, _ = server.accept()
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            port.reset_input_buffer()
            with client, suppress(OSError):
                _relay(client, port)


def _relay(client, port):
    while True:
        ready, _, _ = select.select([client, port], [], [])
        if port in ready:
            client.sendall(port.read(port.in_waiting))
        if client in ready:
            if not (data := client.recv(4096)):
                return
            port.write(data)
