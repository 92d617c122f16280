"""The controller carries on while an update arrives."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from host_tests.update.devices import begin_upload, reply_to, two_slots
from host_tests.update.runtime_images import app_image
from host_tests.update.sources import quick
from vacgauge import bundle

SETTINGS = {"modbus.baud": 115200, "ch1.relay": "above", "ch1.low": 5.0}


@pytest.mark.parametrize(
    "make", [lambda: quick("2"), lambda: app_image(60_000)], ids=["bundle", "runtime"]
)
def test_with_45_ms_erases_every_poll_is_answered_within_500_ms(make_board, make):
    board = make_board(
        flash=two_slots(quick("1"), quick("0"), {"slot": "a"}, SETTINGS), erase_ms=45
    )
    board.wait_until(lambda: board.state()["relays"][0])
    master, content = board.modbus(timeout=10), make()
    board.record()
    events = []
    under_way = board.state()["flash_writes"] + 50
    with ThreadPoolExecutor() as pool:
        # The last byte is held back, so that the restart is not part of this.
        connection = begin_upload(board, content, 0)
        sending = pool.submit(connection.sendall, content[:-1])
        writes, quiet_polls, polls = 0, 0, 0
        while writes < under_way or quiet_polls < 10 or not sending.done():
            assert not master.read_holding_registers(3000, count=4).isError()
            polls += 1
            assert polls < 5000, "the upload does not advance"
            events += board.record("rx", "tx", "relay")
            before, writes = writes, board.state()["flash_writes"]
            quiet_polls = quiet_polls + 1 if writes == before else 0

    # By the board's clock, which stands still while a busy host keeps it waiting.
    requests, replies = ([e for e in events if e["kind"] == kind] for kind in ("rx", "tx"))
    delays_ms = [
        (reply["end_us"] - max(r["end_us"] for r in requests if r["us"] < reply["us"])) / 1000
        for reply in replies
    ]
    print(f"{polls} polls, slowest reply {max(delays_ms):.0f} ms")
    assert 20 < max(delays_ms) < 500
    assert not [event for event in events if event["kind"] == "relay"]
    connection.sendall(content[-1:])
    assert reply_to(connection)[0] == 200


@pytest.mark.parametrize(
    ("make", "few", "many"),
    [
        (lambda: bundle.pack({"big": bytes(400_000)}, "2"), 150, 2800),
        (lambda: app_image(1_000_000), 30, 1150),
    ],
    ids=["bundle", "runtime"],
)
def test_heap_use_does_not_grow_with_the_file(make_board, make, few, many):
    """`few` and `many` are the flash operations near the start and near the end."""
    board, content = make_board(), make()

    start = board.state()["flash_writes"]

    def live_after(flash_writes):
        board.wait_until(lambda: board.state()["flash_writes"] > start + flash_writes, timeout=60)
        return min(board.control("heap")["live"] for _ in range(4))

    with begin_upload(board, content, 30_000) as connection:
        early = live_after(few)
        connection.sendall(content[30_000:-20_000])
        late = live_after(many)
    print(f"live heap: {early} bytes near the start, {late} near the end")
    # The collector is conservative, and may hold on to a few pieces of garbage.
    assert late - early < 8192
