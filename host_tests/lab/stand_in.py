"""A controller for a session to speak for. Runs on MicroPython too."""

from tpg26x import NOT_NOW, Refused, Session


class StandIn:
    def __init__(self, readings=((0, 0.0031628), (2, 1000.0)), locked=False):
        self.readings = readings
        self.locked = locked
        self.changes = []
        self.held = {
            "PNR": ["vacgauge 1"],
            "BAU": [0],
            "TID": ["TPR", "IKR9"],
            "SPS": [1, 0, 0, 0],
            "UNI": [0],
            "SEN": [0, 1],
            "FIL": [1, 1],
            "CAL": [1.0, 1.25],
            "SP1": [0, 0.1333224, 5.0],
            "SP2": [1, 0, 0],
            "SP3": [0, 0, 0],
            "SP4": [0, 0, 0],
        }

    def reading(self, index):
        return self.readings[index]

    def values(self, mnemonic):
        return self.held[mnemonic]

    def change(self, mnemonic, values):
        if self.locked:
            raise Refused(NOT_NOW)
        self.changes.append((mnemonic, values))
        pairs = zip(values, self.held[mnemonic])
        self.held[mnemonic] = [old if new is None else new for new, old in pairs]


def converse(controller, data, piece=4096):
    session = Session(controller)
    pieces = (data[at : at + piece] for at in range(0, len(data), piece))
    return b"".join([reply for part in pieces for reply in session.feed(part)])
