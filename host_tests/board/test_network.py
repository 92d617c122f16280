"""Sockets and WiFi."""

import select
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
LAB_LISTENER = """
import select, socket
listener = socket.socket()
listener.bind(("0.0.0.0", 8000))
listener.listen(1)
poller = select.poll()
poller.register(listener, select.POLLIN)
def caller():
    if poller.poll(10):
        peer, address = listener.accept()
        peer.close()
        return address[0]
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


def visit(board, line):
    """Who the board says has called on port 8000, or None if the call did not get through."""
    port = board.board.control(line)["port"]
    with socket.create_connection(("127.0.0.1", port), timeout=10) as client:
        # The listener hears of a call that gets through, and the caller of one that does not.
        while not select.select([client], [], [], 0)[0]:
            if peer := board.value("caller()"):
                return peer
    return None


def test_port_8000_appears_where_state_says(prompt):
    board = prompt(LAB_LISTENER)
    with socket.create_connection(("127.0.0.1", board.board.state()["ports"]["8000"]), timeout=10):
        assert board.board.wait_until(lambda: board.value("caller()")) == "127.0.0.1"


def test_a_static_address_is_reached_only_if_it_suits_the_network(prompt):
    board = prompt(RADIO + LAB_LISTENER)
    assert visit(board, "via station own 8000") is None
    board.board.control("network on lab")
    board.run("station.connect('lab')")
    board.board.wait_until(lambda: board.value("station.isconnected()"))
    assert visit(board, "via station 192.168.1.50 8000") == "192.168.1.20"
    for address, gateway, peer, reached in [
        ("192.168.1.77", "192.168.1.1", "192.168.1.20", True),
        ("192.186.1.77", "192.186.1.1", "192.168.1.20", False),
        ("192.168.4.1", "192.168.4.254", "192.168.1.20", False),
        ("192.168.1.1", "192.168.1.1", "192.168.1.20", False),  # the router's own
        ("192.168.1.77", "192.168.1.1", "10.1.2.3", True),
        ("192.168.1.77", "192.168.1.9", "10.1.2.3", False),
    ]:
        board.run(f"station.ifconfig(({address!r}, '255.255.255.0', {gateway!r}, {gateway!r}))")
        assert visit(board, f"via station {address} 8000 {peer}") == (peer if reached else None)
    assert visit(board, "via ap own 8000") is None
    board.run("ap.active(True)")
    assert visit(board, "via ap own 8000") == "192.168.4.2"


def test_ethernet_needs_the_right_pins_a_cable_and_an_address(prompt):
    source = """
import network
from machine import SPI, Pin
def start(cs):
    spi = SPI(2, sck=1, mosi=2, miso=41)
    return network.LAN(phy_type=network.PHY_W5500, phy_addr=0, spi=spi, cs=Pin(cs), int=Pin(43))
"""
    board = prompt(source + LAB_LISTENER, board="kincony-co16")
    assert board.value("start(40)") == "OSError: esp_eth_driver_install failed"
    board.board.control("ethernet no-dhcp")
    board.run("lan = start(42); lan.active(True)")
    board.board.wait_until(lambda: board.value("lan.status() == network.ETH_CONNECTED"))
    assert visit(board, "via ethernet own 8000") is None
    board.board.control("ethernet on")
    assert board.value("(lan.status(), lan.ifconfig()[0])") == (5, "192.168.2.50")
    assert visit(board, "via ethernet own 8000") == "192.168.2.20"
    board.board.control("ethernet off")
    assert board.value("(lan.status(), lan.isconnected())") == (4, False)
