import subprocess
import sys
from contextlib import nullcontext

import pytest

from host_tests.support.board import PASSWORD
from host_tests.update.devices import client, confirmed
from host_tests.update.runtime_images import app_image
from host_tests.update.sources import at_start, quick, variant
from vacgauge import updating
from vacgauge.commands import update as update_command
from vacgauge.errors import Interrupted


@pytest.fixture
def update(tmp_path):
    def run(*arguments, content=None, password=PASSWORD):
        if content is not None:
            (tmp_path / "file").write_bytes(content)
            arguments += (tmp_path / "file",)
        command = [sys.executable, "-m", "vacgauge", "update", *arguments, "--password", password]
        return subprocess.run(command, capture_output=True, text=True, timeout=150, cwd=tmp_path)

    return run


def versions(*boards):
    states = [client(board).get("/api/update") for board in boards]
    assert not any(state["trial"] for state in states)
    return [state["running"]["version"] for state in states]


def test_several_are_updated_and_one_that_is_off_is_reported(make_board, update, closed_url):
    first, second = make_board(bundle=quick("1")), make_board(bundle=quick("1"))
    result = update(first.url, closed_url, second.url, content=quick("2"))
    assert versions(first, second) == ["2", "2"]
    assert result.stdout.count("version 2 is running and confirmed") == 2
    assert f"No answer from {closed_url}" in result.stderr
    assert "1 of 3 controllers were not updated" in result.stderr
    assert result.returncode == 1

    boots = first.state()["boots"]
    again = update(first.url, second.url, content=quick("2"))
    assert (again.returncode, again.stdout.count("already runs this build")) == (0, 2)
    assert first.state()["boots"] == boots
    assert update(second.url, "--force", content=quick("2")).returncode == 0
    assert second.state()["boots"] == boots + 1

    assert update(first.url, "--back").returncode == 0
    assert versions(first) == ["1"]


def test_a_rollback_is_a_failure_and_spares_the_remaining_controllers(make_board, update):
    first, second = make_board(bundle=quick("1")), make_board(bundle=quick("1"))
    result = update(first.url, second.url, content=variant("2", at_start("1 / 0")))
    assert "version 2 was rolled back because it raised ZeroDivisionError" in result.stderr
    assert result.returncode == 1
    assert versions(first, second) == ["1", "1"]
    assert second.state()["boots"] == 1


def test_a_runtime_image_succeeds_only_once_it_is_valid(make_board, update):
    board = make_board(bundle=quick("1"))
    result = update(board.url, content=app_image())
    assert (result.returncode, result.stderr) == (0, "")
    assert board.state()["runtime"] == {"running": "ota_1", "boot": "ota_1", "state": "valid"}


def test_an_interrupted_update_says_what_state_the_controller_is_in(make_board, monkeypatch):
    board = make_board(bundle=quick("1"))

    def ctrl_c(*_):
        raise KeyboardInterrupt

    def interrupted(owner, name, replacement):
        with monkeypatch.context() as patch, pytest.raises(Interrupted) as raised:
            patch.setattr(owner, name, replacement)
            patch.setattr(update_command, "_this_release", lambda: quick("2"))
            update_command.command([board.url], PASSWORD)
        return str(raised.value)

    said = interrupted(update_command, "progress_bar", lambda _: nullcontext(ctrl_c))
    assert "goes on with the version that it has" in said and versions(board) == ["1"]
    assert "has the update" in interrupted(updating, "wait", ctrl_c)
    confirmed(board, "2")


def test_mistakes_get_one_line_and_change_nothing(board, update):
    for result, cause in [
        (update(board.url, password="wrong"), "password"),
        (update(board.url, "bundel.tar"), "bundel.tar is not a file"),
        (update(board.url, content=b"notes"), "not firmware"),
    ]:
        assert result.returncode == 1
        assert cause in result.stderr
        assert result.stderr.count("\n") == 1
    assert board.state()["boots"] == 1
