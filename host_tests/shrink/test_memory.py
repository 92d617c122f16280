"""What app/memory.py does on each size of chip."""

import pytest

from app import memory
from app.settings import saving
from app.settings.store import Store
from host_tests.support.board import PASSWORD
from vacgauge.http import Device, Refused

EXTENDED = {"modbus.map": "extended", "modbus.tcp": True}
HIGH_VACUUM = {"ch2.enable": "auto", "combined.crossover": 1e-3, "pins.relay3": 18}


@pytest.mark.parametrize("values", [EXTENDED | HIGH_VACUUM, {"display": "sh1106", "tpg.tcp": True}])
def test_what_fits_the_classic_chip_is_accepted(values):
    assert memory.check_fits_classic(values, values) is None


def test_only_switching_on_is_refused():
    too_much = EXTENDED | {"display": "ssd1306", "tpg.tcp": False}
    with pytest.raises(Exception, match=r"Switch off the extended Modbus map or the display$"):
        memory.check_fits_classic(too_much, {"display": "ssd1306"})
    assert memory.check_fits_classic(too_much, {"tpg.tcp": False, "ch1.low": 1.0}) is None


def test_the_classic_chip_refuses_by_name_and_forgets_the_code_of_a_job(make_board):
    board = make_board(EXTENDED)
    device = Device(board.url, PASSWORD)
    with pytest.raises(Refused, match=r"too little memory.*the display"):
        device.send("PATCH", "/api/config", {"display": "ssd1306"})
    assert device.get("/api/config")["display"] == "none"
    assert "change" not in board.control("modules")["modules"]


def test_a_chip_with_psram_holds_everything_and_forgets_nothing(make_board):
    board = make_board(EXTENDED, board="diy-wrover")
    device = Device(board.url, PASSWORD)
    assert device.send("PATCH", "/api/config", {"display": "ssd1306"})["display"] == "ssd1306"
    assert "change" in board.control("modules")["modules"]


def test_limits_are_saved_even_with_no_room_for_the_whole_file(tmp_path, monkeypatch):
    def no_room(*_):
        raise MemoryError

    store = Store(str(tmp_path), "board")
    store.update({"modbus.id": 9})
    monkeypatch.setattr(saving, "_content", no_room)
    with pytest.raises(MemoryError):
        store.update({"modbus.id": 10})
    store.update({"ch1.low": 2.0, "ch1.high": 5.0})
    again = Store(str(tmp_path), "board")
    assert [again[key] for key in ("modbus.id", "ch1.low", "ch1.high")] == [9, 2.0, 5.0]
    assert again.damage is None
