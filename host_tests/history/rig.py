"""Runs on MicroPython: the history on littlefs, with a flash that counts and can lose power."""

import vfs

from app.measure import history, history_csv, history_reader, trend
from app.system import System
from vacuum import level

BLOCK = 4096
OTA_BLOCKS = 240


class Flash:
    def __init__(self):
        self.data = bytearray(b"\xff" * BLOCK * OTA_BLOCKS)
        self.erases = [0] * OTA_BLOCKS
        self.writes_left = -1  # until the power is cut

    def readblocks(self, block, buffer, offset=0):
        at = block * BLOCK + offset
        buffer[:] = memoryview(self.data)[at : at + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        return self._write(block * BLOCK + offset, buffer)

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases[block] += 1
            return self._write(block * BLOCK, b"\xff" * BLOCK)
        return {4: OTA_BLOCKS, 5: BLOCK}.get(operation, 0)

    def _write(self, at, content):
        if not self.writes_left:
            return -5
        self.writes_left -= 1
        self.data[at : at + len(content)] = content
        return 0


class Reading:
    status = level = 0

    def __init__(self):
        self.forget_extremes()

    def forget_extremes(self):
        self.lowest, self.highest = 1 << 29, -1 << 29

    def see(self, *pressures):
        for mbar in pressures:
            self.level = level.from_mbar(mbar)
            self.lowest, self.highest = min(self.lowest, self.level), max(self.highest, self.level)


class Controller:
    """Stands in for the meter too."""

    def __init__(self):
        self.flash = Flash()
        vfs.VfsLfs2.mkfs(self.flash)
        self.power_on()

    def power_on(self):
        self.flash.writes_left = -1
        vfs.umount("/")
        vfs.mount(vfs.VfsLfs2(self.flash), "/")
        self.channels, self.combined = [Reading(), Reading()], None
        self.system = System("", "", "", "", 0, None)
        trend.ticks_ms = lambda: self.system.uptime_s * 1000
        self.trend = trend.Trend(self, self.system)

    def run(self, minutes, mbar=1, keep=True):
        for _ in range(minutes):
            self.channels[0].see(mbar)
            self.system.uptime_s += 60
            self.trend.add(keep)

    def rows(self, count=None, span_s=1):
        records = history_reader.History(self.trend).merged(count, span_s)
        return [line.strip() for line in history_csv.lines(records) if line][1:]

    def stored(self):
        """The start and uptime of each record."""
        records = history_reader.History(self.trend).merged(None, 1)
        return [record[:2] for record in records if record and record[1]]


FOLDER = history.FOLDER
