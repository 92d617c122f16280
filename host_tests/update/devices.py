"""What the update tests do to a virtual board, and ask of it."""

import base64
import json
import socket
from pathlib import Path
from tempfile import TemporaryDirectory

from host_tests.support.board import PASSWORD
from vacgauge import image
from vacgauge.http import Device, Unreachable


def client(board) -> Device:
    return Device(board.url, board.password)


def upload(board, content):
    return client(board).upload("POST", "/api/update", content)


def begin_upload(board, content, sent) -> socket.socket:
    """Announce all of `content`, and send only its first bytes."""
    login = base64.b64encode(f"admin:{board.password}".encode()).decode()
    connection = socket.create_connection(("127.0.0.1", board.port), timeout=30)
    head = f"Authorization: Basic {login}\r\nContent-Length: {len(content)}\r\n"
    connection.sendall(f"POST /api/update HTTP/1.0\r\n{head}\r\n".encode() + content[:sent])
    return connection


def reply_to(connection):
    with connection, connection.makefile("rb") as stream:
        head, _, body = stream.read().partition(b"\r\n\r\n")
    return int(head.split()[1]), json.loads(body)


def wait_for(board, condition, timeout=40):
    """Poll /api/update, through restarts, until `condition` holds for its reply."""

    def reached():
        try:
            state = Device(board.url, timeout=2).get("/api/update")
        except Unreachable:
            return None
        return state if condition(state) else None

    return board.wait_until(reached, timeout)


def running(board, version):
    return wait_for(board, lambda state: state["running"]["version"] == version)


def confirmed(board, version):
    return wait_for(board, lambda s: s["running"]["version"] == version and not s["trial"])


def logged(board):
    return json.dumps(client(board).get("/api/events"))


def two_slots(a, b, boot, settings=None, password=PASSWORD) -> bytes:
    """A flash image with these bundles in its slots, and this boot state."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "flash.img")
        image.create(path, a)
        with image.mounted(path) as files:
            image.install(files, "/slot_b", b)
            state = boot if isinstance(boot, bytes) else json.dumps(boot).encode()
            image.write(files, "/data/boot", state)
        image.apply_settings(path, settings or {}, password)
        return path.read_bytes()
