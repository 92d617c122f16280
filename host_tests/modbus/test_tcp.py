import random
import socket
import struct
import time
from contextlib import ExitStack, suppress

import pytest

from host_tests.modbus.master import EXTENDED, WRITABLE_TCP, Master, tcp_client, tcp_port, words
from vacgauge import bundle

BOARD_SETTINGS = EXTENDED | WRITABLE_TCP
IDLE_SOCKETS = 3  # the web, DNS and Modbus listeners
READ_ID = bytes.fromhex("03 0C1D 0001")
ID_IS_1 = bytes.fromhex("03 02 0001")


def frame(pdu, transaction=1, unit=1):
    return struct.pack(">HHHB", transaction, 0, len(pdu) + 1, unit) + pdu


def receive(client):
    """One reply, or nothing if the connection was closed."""
    with suppress(ConnectionResetError):
        if header := client.recv(6, socket.MSG_WAITALL):
            return header + client.recv(header[5], socket.MSG_WAITALL)
    return b""


def is_served(client):
    with suppress(ConnectionError):
        client.sendall(frame(READ_ID))
    return receive(client) == frame(ID_IS_1)


@pytest.fixture
def connect(board):
    port = tcp_port(board)

    def open_connection():
        client = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Not settimeout, with which MSG_WAITALL would not wait.
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", 20, 0))
        return client

    with ExitStack() as stack:
        yield open_connection
    board.wait_until(lambda: board.state()["sockets"] <= IDLE_SOCKETS)
    assert "Traceback" not in board.log()


def test_what_tcp_writes_the_bus_reads(board, connect):
    with tcp_client(board) as client:
        Master(client).write(3010, *words(123.4))
        assert client.read_device_information().information[1] == b"vacgauge"
        assert client.read_holding_registers(2000).exception_code == 2
    assert Master(board.modbus()).floats(3010) == [120]


def test_any_unit_id_is_answered(connect):
    client = connect()
    for unit in (0, 1, 77, 255):
        client.sendall(frame(READ_ID, 0xABCD, unit))
        assert receive(client) == frame(ID_IS_1, 0xABCD, unit)


def test_a_request_may_be_split_anywhere(connect):
    client, request = connect(), frame(READ_ID)
    for cut in range(1, len(request)):
        client.sendall(request[:cut])
        time.sleep(0.01)
        client.sendall(request[cut:])
        assert receive(client) == frame(ID_IS_1)


def test_pipelined_requests_are_answered_in_order(connect):
    client = connect()
    client.sendall(b"".join(frame(READ_ID, number) for number in range(50)))
    assert [receive(client) for _ in range(50)] == [frame(ID_IS_1, n) for n in range(50)]


def test_a_malformed_request_gets_an_exception_or_its_own_reply(connect):
    client, chance = connect(), random.Random(6)
    for number in range(200):
        function = chance.choice([0, 1, 3, 4, 6, 8, 16, 17, 43, 0x83])
        body = chance.randbytes(chance.choice([0, 1, 3, 4, 5, 9, 252]))
        client.sendall(frame(bytes([function]) + body, number))
        reply = receive(client)
        assert reply[:2] == number.to_bytes(2, "big")
        assert reply[7] == function or (reply[7] == function | 0x80 and reply[8] in (1, 2, 3))


@pytest.mark.parametrize(
    "data", [b"GET / HTTP/1.1\r\n\r\n", b"\0\1\0\0\0\0", b"\0\1\0\0\0\1\1", b"\0\1\0\0\0\xff"]
)
def test_what_is_not_modbus_closes_the_connection(connect, data):
    client = connect()
    client.sendall(data)
    assert receive(client) == b""


def test_a_third_client_gets_in_only_when_another_has_gone_quiet(board, connect):
    busy, quiet = connect(), connect()
    assert is_served(busy) and is_served(quiet)
    assert not is_served(connect())
    board.control("skip 10")
    uptime = Master(board.modbus())
    before = uptime.word(3341)
    board.wait_until(lambda: uptime.word(3341) > before)
    assert is_served(busy)
    assert is_served(connect())
    assert is_served(busy)
    assert receive(quiet) == b""


def test_an_idle_client_keeps_its_place_while_nobody_wants_it(board, connect):
    idle = connect()
    assert is_served(idle)
    uptime = Master(board.modbus())
    before = uptime.word(3341)
    board.control("skip 600")
    board.wait_until(lambda: uptime.word(3341) > before + 600)
    assert is_served(idle)


def test_on_the_classic_map_it_is_as_exact_and_read_only_by_default(make_board):
    board = make_board({"modbus.tcp": True})
    with tcp_client(board) as client:
        master = Master(client)
        board.wait_until(lambda: master.floats(3000, 2) == pytest.approx([1000, 1000], rel=0.005))
        assert client.read_holding_registers(3004, count=2).exception_code == 2
        assert client.read_input_registers(3000, count=2).exception_code == 1
        assert master.try_write(3010, *words(5)) == 1
    assert board.saved_settings()["ch1.high"] is None


def test_with_tcp_off_nothing_listens_and_no_more_than_the_classic_map_is_loaded(make_board):
    board = make_board(bundle=bundle.build(debug=True))
    board.pressures()
    loaded = {name.rpartition(".")[2] for name in board.control("modules")["modules"]}
    assert {"port", "shortcut_viper"} <= loaded
    assert not loaded & {"extended", "registers", "tcp", "extra_functions", "octets_plain"}
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", board.state()["ports"]["502"]))
