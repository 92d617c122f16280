"""The PLC's lock stops a change that has already begun."""

import pytest

from host_tests.support import micropython
from host_tests.support.board import shipped_bundle
from host_tests.web.support import TABLE, client, connect, head, read_reply, refusal, switch

BOARD_SETTINGS = {"modbus.map": "extended", "modbus.baud": 115200}
LOCK_REGISTER = 3106


@pytest.fixture
def lock(board):
    """Sets the lock when it is called. Afterwards, the board must be as it was."""
    master, before = board.modbus(), board.saved_settings()
    yield lambda: master.write_register(LOCK_REGISTER, 1)
    master.write_register(LOCK_REGISTER, 0)
    assert board.saved_settings() == before
    assert board.state()["boots"] == 1
    assert client(board).patch("/api/config", json={}).status_code == 200
    assert "Traceback" not in board.log()


@pytest.mark.parametrize("path", ["/api/channels/1/table", "/api/backup", "/api/update"])
def test_an_upload_that_has_begun_is_stopped(board, lock, path):
    http = client(board)
    if path == "/api/update":
        method, content = "POST", shipped_bundle()
    elif path == "/api/backup":
        method, content = "PUT", http.get(path).content.replace(b'"mbar"', b'"Torr"')
    else:
        method, content = "PUT", TABLE
    upload = connect(board, head(method, path, len(content)) + content[:-20])
    board.wait_until(lambda: http.put("/api/backup").status_code == 409)
    lock()
    upload.sendall(content[-20:])
    status, reply = read_reply(upload)
    assert (status, "locked the settings" in reply["error"]) == (423, True)
    assert http.get("/api/update").json()["previous"] is None
    assert "locked" in refusal(http.patch("/api/config", json={"unit": "Pa"}), 423)


def test_a_wifi_trial_that_has_begun_is_not_saved(board, lock):
    http = client(board)
    switch(board, "on", "plant")
    http.put("/api/wifi", json={"wifi.ssid": "plant", "wifi.ip": "192.168.1.77"})
    board.wait_until(lambda: http.get("/api/wifi").json()["confirm"])
    lock()
    assert "locked" in board.wait_until(lambda: http.get("/api/wifi").json()["tried"])["error"]
    board.wait_until(lambda: not board.state()["wifi"]["station"]["connected"])


def test_a_job_is_stopped_at_whichever_await_the_lock_comes_unless_it_has_saved():
    script = """
        import asyncio, json
        from app.errors import Refusal
        from app.plc_lock import while_unlocked

        class Both:
            web_locked, revision = False, 0

        async def job(both, lock_at, steps):
            try:
                for step in range(4):
                    both.revision += step == 2
                    both.web_locked |= step == lock_at
                    steps.append(step)
                    await asyncio.sleep_ms(1)
                return "done"
            finally:
                await asyncio.sleep_ms(1)
                steps.append("tidied")

        async def outcome(lock_at):
            both, steps = Both(), []
            try:
                return await while_unlocked(job(both, lock_at, steps), both, both), steps
            except Refusal as refusal:
                return refusal.status, steps

        print(json.dumps([asyncio.run(outcome(lock_at)) for lock_at in range(3)]))
    """
    assert micropython.run(script) == [
        [423, [0, "tidied"]],
        [423, [0, 1, "tidied"]],
        ["done", [0, 1, 2, 3, "tidied"]],
    ]


def test_a_shortage_after_the_save_does_not_pass_for_a_refusal():
    script = """
        import asyncio, json
        from app.plc_lock import while_unlocked

        class Both:
            web_locked, revision = False, 0

        async def job(both, saves):
            both.revision += saves
            raise MemoryError("short")

        async def outcome(saves):
            both = Both()
            try:
                await while_unlocked(job(both, saves), both, both)
            except Exception as error:
                return str(error)

        print(json.dumps([asyncio.run(outcome(saves)) for saves in (0, 1)]))
    """
    before, after = micropython.run(script)
    assert (before, after.startswith("the change was saved")) == ("short", True)
