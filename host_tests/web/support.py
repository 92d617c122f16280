"""Clients for the board's web side."""

import json
import socket
from urllib.parse import quote

import httpx

from host_tests.support.board import PASSWORD

LOGIN = ("admin", PASSWORD)
TABLE = b"volts,mbar\n1.0,1e-3\n3.0,0.1\n6.0,10\n9.0,1000\n"


def client(board, auth=LOGIN, source=None):
    """`source` is another loopback address to call from."""
    # Plain HTTP: loading the certificates would only cost time.
    transport = httpx.HTTPTransport(verify=False, local_address=source)
    return httpx.Client(
        base_url=board.url, auth=auth, timeout=30, trust_env=False, transport=transport
    )


def refusal(response, status):
    """The words of a refusal with that status."""
    assert response.status_code == status, response.text
    return response.json()["error"]


def let_pass(board, seconds):
    """Move the board's clock on, and wait until the firmware has noticed."""
    with client(board) as http:
        before = http.get("/api/status").json()["uptime_s"]
        board.control(f"skip {seconds}")
        board.wait_until(lambda: http.get("/api/status").json()["uptime_s"] >= before + seconds)


def switch(board, state, name, key="", rssi=-55):
    """Switch a network around the board on or off."""
    board.control(f"network {state} '{quote(name)}' '{quote(key)}' {rssi}")


def connect(board, data=b""):
    sock = socket.create_connection(("127.0.0.1", board.port), timeout=30)
    sock.sendall(data)
    return sock


def read_reply(sock):
    """(status, JSON body), or None if the socket was closed without a reply."""
    with sock, sock.makefile("rb") as file:
        line = file.readline()
        if not line:
            return None
        headers = dict(x.decode().strip().split(": ", 1) for x in iter(file.readline, b"\r\n"))
        return int(line.split()[1]), json.loads(file.read(int(headers["Content-Length"])))


def head(method, path, length):
    """The head of a request that carries the password."""
    login = httpx.BasicAuth(*LOGIN).auth_flow(httpx.Request(method, "http://localhost"))
    authorization = next(login).headers["Authorization"]
    lines = [f"{method} {path} HTTP/1.1", f"Authorization: {authorization}"]
    return "\r\n".join([*lines, f"Content-Length: {length}", "", ""]).encode()
