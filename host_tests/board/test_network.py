"""Sockets and WiFi."""

import socket
from contextlib import ExitStack

LISTENER = """
import socket
listener = socket.socket()
listener.bind(("0.0.0.0", 80))
listener.listen(5)
"""
RADIO = """
import network
station, ap = network.WLAN(network.STA_IF), network.WLAN(network.AP_IF)
station.active(True)
"""


def connect(board):
    return socket.create_connection(("127.0.0.1", board.board.port), timeout=10)


def test_port_80_appears_on_loopback_and_peers_are_tuples(prompt):
    board = prompt(LISTENER)
    with connect(board) as client:
        board.run("peer, address = listener.accept(); peer.setblocking(False)")
        assert board.value("address") == client.getsockname()
        assert board.value("peer.read(10)") is None
        assert board.value("peer.write(bytes(20_000))") == 5760
        assert client.recv(1) == b"\0"
    assert board.value("socket.socket().bind(('', 80))") == "OSError: 112"


def test_udp_port_53_appears_where_state_says(prompt):
    board = prompt(
        "import socket; s = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)\n"
        "s.bind(socket.getaddrinfo('192.168.4.1', 53)[0][-1])"
    )
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(10)
        client.sendto(b"ping", ("127.0.0.1", board.board.state()["ports"]["53"]))
        board.run("data, peer = s.recvfrom(512); s.sendto(data.upper(), peer)")
        assert client.recv(10) == b"PING"


def test_the_eleventh_socket_is_refused_until_one_is_closed(prompt):
    board = prompt(LISTENER + "peers = []")
    with ExitStack() as stack:
        clients = [stack.enter_context(connect(board)) for _ in range(10)]
        board.run("for _ in range(9): peers.append(listener.accept()[0])")
        assert board.value("listener.accept()") == "OSError: 23"
        assert board.value("socket.socket()") == "OSError: 23"
        assert clients[-1].recv(1) == b""
        board.run("peers[0].close(); peers[0].close(); socket.socket()")
    assert board.board.state()["sockets"] == 10


def test_the_board_has_no_route_and_no_name_service_beyond_loopback(prompt):
    board = prompt("import socket")
    # The board's own access point address: refused before any system call.
    assert board.value("socket.socket().connect(('192.168.4.1', 80))") == "OSError: 118"
    assert board.value("socket.getaddrinfo('localhost', 80)") == "OSError: -202"


def test_the_station_joins_loses_and_rejoins_a_network(prompt):
    board = prompt(RADIO)
    control, wait_until = board.board.control, board.board.wait_until
    control("network on 'Lab net' secret-key -60")
    assert board.value("station.status()") == 1000
    board.run("station.connect('Lab net', 'secret-key')")
    wait_until(lambda: board.value("station.status()") == 1010)
    assert board.value("(station.ifconfig()[0], station.status('rssi'))") == ("192.168.1.50", -60)
    control("network off 'Lab net'")
    assert board.value("station.isconnected()") is False
    wait_until(lambda: board.value("station.status()") == 201)
    control("network on 'Lab net' secret-key")
    wait_until(lambda: board.value("station.isconnected()"))


def test_a_wrong_key_looks_like_connecting_until_the_retries_end(prompt):
    board = prompt(RADIO, join_ms=100_000)
    board.board.control("network on lab secret-key")
    board.run("station.config(reconnects=1); station.connect('lab', 'wrong-key')")
    board.board.control("skip 150")
    assert board.value("(station.status(), station.scan())") == (1001, [])
    assert "Wifi Internal State Error" in board.value("station.connect('lab', 'secret-key')")
    board.board.control("skip 100")
    assert board.value("station.status()") == 15


def test_a_scan_gives_names_as_bytes_strongest_first(prompt):
    board = prompt(RADIO, scan_ms=1)
    for line in ("network on %FF%FE key-key-key -70", "network on '' '' -80", "network on Büro"):
        board.board.control(line)
    found = [(row[0], row[3], row[4]) for row in board.value("station.scan()")]
    assert found == [("Büro".encode(), -55, 0), (b"\xff\xfe", -70, 3), (b"", -80, 0)]


def test_the_access_point_has_the_ports_traps(prompt):
    board = prompt(RADIO)
    assert board.value("ap.config(ssid='x')") == "OSError: Wifi Invalid Mode"
    board.run("ap.active(True); ap.config(ssid='Büro 🙂', key='long-enough')")
    seen = board.board.state()["wifi"]["ap"]
    assert (seen["ssid"], seen["security"]) == ("Büro 🙂", 0)
    assert "Invalid Password" in board.value("ap.config(key='short', security=3)")
    assert board.value("ap.config(colour=1)") == "ValueError: unknown config param"
    assert board.value("station.config(ssid='x')") == "OSError: AP required"
    assert board.value("ap.isconnected()") is False
    board.board.control("guest on")
    assert board.value("ap.isconnected()") is True


def test_asyncio_can_wait_for_all_ten_sockets_and_a_flag_at_once(make_board):
    board = make_board(
        script="""
        import asyncio, socket
        async def main():
            flag = asyncio.ThreadSafeFlag()
            waiter = asyncio.create_task(flag.wait())
            for _ in range(10):
                await asyncio.sleep_ms(1)
                datagrams = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
                asyncio.create_task(asyncio.StreamReader(datagrams).read(1))
            await asyncio.sleep_ms(1)
            flag.set()
            await waiter
            report("woken")
        asyncio.run(main())
        """
    )
    assert board.reports() == ["woken"]
