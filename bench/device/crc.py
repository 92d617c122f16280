"""usage: crc.py ours|peer BYTES. Computes one CRC over that many bytes."""

import sys

from slaves import Peer
from stubs import UART, Clock, Pin, Timer

who, size = sys.argv[1], int(sys.argv[2])
data = bytes(range(250)) * 40
if who == "ours":
    from modbus_rtu import crc16, crc_table

    print(crc16(data, 0, size, crc_table()))
else:
    serial = Peer(UART(), Pin(), Timer(), Clock()).port._itf
    print(int.from_bytes(serial._calculate_crc16(memoryview(data)[:size]), "little"))
