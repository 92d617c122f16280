"""Real heads, by their makers' laws and not by the firmware's tables: volts for a true pressure."""

import math
from bisect import bisect
from dataclasses import dataclass

from host_tests.measure.published import POINTS, TORR

FULL_SCALE = 1000


@dataclass
class Head:
    law: object  # from mbar to volts, within the range
    lowest: float
    highest: float
    errors: tuple = (0,)  # signals that are no pressure
    kind: str = "thermal"

    def volts(self, mbar, saturates):
        """Beyond its range a head stops at the end's signal, or goes on a little further."""
        inside = min(max(mbar, self.lowest), self.highest)
        beyond = 0 if saturates else 0.004 * ((mbar > self.highest) - (mbar < self.lowest))
        return self.law(inside) + beyond

    def resolution(self, mbar):
        """The factor that a millivolt and a half makes there."""
        mbar = min(max(mbar, self.lowest * 1.01), self.highest / 1.01)
        slope = (self.law(mbar * 1.005) - self.law(mbar / 1.005)) / 0.01
        return math.exp(min(0.0015 / slope, 5)) * 1.01


def log(at_one, per_decade, lowest, highest, errors=(0,), kind="thermal", unit=1):
    def law(mbar):
        return at_one + per_decade * math.log10(mbar / unit)

    return Head(law, lowest * unit, highest * unit, errors, kind)


def manometer(full_scale, zero=0, span=10, reach=1, errors=(12.9,)):
    def law(mbar):
        return zero + span * mbar / full_scale

    return Head(law, full_scale / 1e4, full_scale * reach, errors, "manometer")


def curve(name, errors=(0,)):
    volts, logs = zip(*((volts, math.log(mbar)) for volts, mbar in POINTS[name]))

    def law(mbar):
        at = min(max(bisect(logs, math.log(mbar)), 1), len(logs) - 1)
        share = (math.log(mbar) - logs[at - 1]) / (logs[at] - logs[at - 1])
        return volts[at - 1] + share * (volts[at] - volts[at - 1])

    return Head(law, math.exp(logs[0]), math.exp(logs[-1]), errors)


_WIDE = log(6.8, 0.6, 5e-9, 1000, (0, 0.4, 9.8))
_HOT = log(7.75, 0.75, 5e-10, 1000, (0.1, 0.3, 0.5))
HEADS = {
    "tpr280": log(5.5, 1, 5e-4, 1000),
    "pcr280": log(5.5, 1, 5e-5, 1500),
    **dict.fromkeys(("pkr251", "frg700", "ptr90"), _WIDE),
    "ikr251": log(10.5, 1, 2e-9, 0.01, (0, 1.0), "cathode"),
    "ikr270": log(10.2, 0.8, 5e-11, 0.01, (0, 1.0), "cathode"),
    "ptr225": log(38 / 3, 4 / 3, 1e-9, 0.01, (0, 0.4), "cathode"),
    "thyracont-vsp": log(5.5, 1, 1e-4, 1000),
    "thyracont-vcp": log(5.5, 1, 5e-4, 1000),
    "thyracont-vsi": log(10.5, 1, 5e-9, 0.002, (0, 9.8), "cathode"),
    "ttr91": log(6.143, 1.286, 5e-4, 1000),
    "ttr101": log(6.143, 1.286, 5e-5, 1500),
    **dict.fromkeys(("itr90", "bpg400", "bpg402", "pbr260"), _HOT),
    "apg-m": curve("apg-m", (0, 1.5)),
    "apg-l": curve("apg-l", (0, 1.5)),
    **dict.fromkeys(("mks910", "mks901p"), log(6, 1, 1e-5, 1500, unit=TORR)),
    "mks910-mbar": log(6, 1, 1e-5, 2000),
    "mks925": log(6, 1, 1e-5, 1000, unit=TORR),
    "mks925-mbar": log(6, 1, 1e-5, 1300),
    "mks972b": log(5.5, 0.5, 1e-9, 1000, unit=TORR),
    "cvm201-log": log(5, 1, 1e-4, 1000, unit=TORR),
    "cvm201-log-mbar": log(5, 1, 1e-4, 1000),
    "convectron-s": curve("convectron-s", (0, 10)),
    "cdg": manometer(FULL_SCALE),
    **{f"cdg-{torr}torr": manometer(torr * TORR) for torr in (1, 10, 100, 1000)},
    "cmr": manometer(FULL_SCALE, 1, 8, 1.1, (0,)),
    "raw-pirani": curve("raw-pirani"),
    "wrg": log(8, 2 / 3, 1e-9, 1000, (1.0, 1.1, 1.2, 1.3)),
    "apgx-h": log(6.125, 1, 6e-5, 1000, (0, 9.5, 9.7), unit=TORR),
}
