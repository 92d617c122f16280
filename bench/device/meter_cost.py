"""Takes readings all over a table, for callgrind to count.

usage: meter_cost.py POINTS READINGS
"""

import sys

from app.measure.channel import Channel
from vacuum.table import Table


class Pin:
    value = bool  # a built-in, so that the stub costs next to nothing


def main(points, readings):
    channel = Channel(Pin(), bytearray(4), 0)
    channel.table = Table((1 + 8 * i / (points - 1), 1.03**i) for i in range(points))
    channel.alive = channel.in_range = (500_000, 10_000_000)
    channel.rule.configure("below", 2, 3)
    channel.ends = bytes(16)
    channel.filter_ms = 10
    for count in range(readings):
        channel.take(1_000_001 + count * 7919 % 7_999_000, 8)


main(int(sys.argv[1]), int(sys.argv[2]))
