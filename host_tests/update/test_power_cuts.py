"""Cuts the power halfway through a flash operation, and looks at what comes back.

POWER_CUTS=all cuts at every operation; a number cuts at that many in each scenario.
"""

import hashlib
import json
import os
import random
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

import pytest

from host_tests.support.board import Board
from host_tests.update.devices import client, two_slots, upload, wait_for
from host_tests.update.runtime_images import app_image
from host_tests.update.sources import at_start, quick
from vacgauge import image
from vacgauge.http import Unreachable

CUTS = os.environ.get("POWER_CUTS", "2")
SETTINGS = {"modbus.id": 17, "modbus.baud": 115200, "ch2.low": 5.0, "wifi.hostname": "rig"}
TABLE = b"volts,mbar\n1,0.001\n5,1\n9,1000\n"
RAISES = at_start("1 / 0")
# The last operations switch, count and confirm; a sample always takes some of these.
ENDING = 12


@dataclass(frozen=True)
class Scenario:
    """Version 1 runs in slot a. `action` takes it to `result`, if the power holds."""

    spare: Any
    action: Any
    result: Any
    versions: "tuple[str, ...]"


SCENARIOS = {
    "update and confirmation": Scenario(
        lambda: quick("0"),
        lambda board: upload(board, quick("2")),
        lambda state: state["slot"] == "b",
        ("1", "2"),
    ),
    "automatic rollback": Scenario(
        lambda: quick("2", RAISES),
        lambda board: client(board).send("POST", "/api/update/rollback"),
        lambda state: state["failed"],
        ("1",),
    ),
    "going back by hand": Scenario(
        lambda: quick("0"),
        lambda board: client(board).send("POST", "/api/update/rollback"),
        lambda state: state["slot"] == "b",
        ("1", "0"),
    ),
    "runtime and confirmation": Scenario(
        lambda: quick("0"),
        lambda board: upload(board, app_image(6000)),
        lambda state: state["runtime"]["partition"] == "ota_1",
        ("1",),
    ),
}


def flash_in_service(spare, folder):
    """Two slots, settings and an uploaded table."""
    with Board(folder, flash=two_slots(quick("1"), spare, {"slot": "a"}, SETTINGS)) as board:
        client(board).upload("PUT", "/api/channels/1/table", TABLE)
        client(board).send("PATCH", "/api/config", {"ch1.high": 0.5})
    return board.flash.read_bytes()


def user_data(board):
    with image.mounted(board.flash) as files:
        names = [name for name in files.listdir("/data") if name.startswith(("settings", "table"))]
        return {name: image.read(files, f"/data/{name}") for name in names}


def whole_slots(board):
    """The slots that have a manifest, after checking each of their files against it."""
    whole = []
    with image.mounted(board.flash) as files:
        assert image.read(files, "/main.py") == image.launcher()
        for slot in "ab":
            if "manifest.json" in files.listdir(f"/slot_{slot}"):
                whole.append(slot)
                for entry in json.loads(image.read(files, f"/slot_{slot}/manifest.json"))["files"]:
                    content = image.read(files, f"/slot_{slot}/{entry['name']}")
                    assert hashlib.sha256(content).hexdigest() == entry["sha256"]
    return whole


def run_once(scenario, flash, folder, cut):
    """Play the scenario. Returns its flash operations, or None if the power was cut."""
    (folder / "otadata.json").unlink(missing_ok=True)
    with Board(folder, flash=flash) as board:
        board.control("volts 1 5")
        data = user_data(board)
        before = board.state()["flash_writes"]
        board.control(f"cut-after {cut}")
        with suppress(Unreachable):
            scenario.action(board)

        def was_cut():
            return board.state()["flash_writes"] - before >= cut

        wait_for(board, lambda state: was_cut() or (scenario.result(state) and not state["trial"]))
        board.control("cut-after 0")
        operations = None if was_cut() else board.state()["flash_writes"] - before

        board.control("wait")
        state = wait_for(board, lambda state: not state["trial"])
        assert state["running"]["version"] in scenario.versions
        board.wait_until(lambda: board.pressures()[0] == pytest.approx(1, rel=0.01))
        assert board.state()["runtime"]["state"] == "valid"
        board.control("power off")
        assert state["slot"] in whole_slots(board)
        assert user_data(board) == data
        assert len(data) == 3
        return operations


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_power_cut_leaves_a_whole_version_with_its_settings_and_tables(name, tmp_path):
    scenario = SCENARIOS[name]
    flash = flash_in_service(scenario.spare(), tmp_path)

    def play(cut):
        try:
            return run_once(scenario, flash, tmp_path, cut)
        except Exception as error:
            raise AssertionError(f"cut at operation {cut}") from error

    if CUTS == "all":
        operations = next(filter(None, map(play, count(1))))
        print(f"\n{name}: cut at each of {operations} flash operations")
    else:
        operations = play(10**9)
        seeded = random.Random(name)
        for index in range(int(CUTS)):
            first = max(1, operations - ENDING) if index % 2 else 1
            play(seeded.randint(first, operations))
    assert operations > 3
