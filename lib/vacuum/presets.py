"""The gauge heads that are built in. A new head is one entry at the end of `PRESETS`.

`vacuum.laws.build` makes an entry a table. docs/heads.md gives the source of each law and band.
"""

import json

if False:  # types only
    from collections.abc import Iterator

PIRANI = "pirani"
COLD_CATHODE = "cold-cathode"  # by itself, so a failed discharge looks like a good vacuum
HOT_CATHODE = "hot-cathode"  # by itself
COMBINED = "combined"  # two sensors that share one signal
MANOMETER = "manometer"  # reads every gas alike


class Law:
    """How a head's signal follows the pressure, which is given in `unit`."""

    def __init__(self, form: str, unit: str, figures: "list[float | None]") -> None:
        self.form = form
        self.unit = unit
        self.figures = figures


def log(unit: str, volts_at_1: float, per_decade: float, lowest: float, highest: float) -> Law:
    return Law("log", unit, [volts_at_1, per_decade, lowest, highest])


def linear(unit: str, zero: float, span: float, reach: float, full_scale: "float | None") -> Law:
    """`zero` volts in a vacuum and `span` more at full scale, up to `reach` times that pressure.

    A `full_scale` of None is the user's to give.
    """
    return Law("linear", unit, [zero, span, reach, full_scale])


def curve(unit: str, points: "tuple[tuple[float, float], ...]") -> Law:
    """(volts, pressure), with straight lines along log pressure between them."""
    return Law("curve", unit, [figure for point in points for figure in point])


class Preset:
    """`alive` holds the volts outside which the signal is no pressure, if the head can tell."""

    def __init__(
        self, name: str, label: str, kind: str, law: Law, alive: "tuple[float, float] | None"
    ) -> None:
        self.name = name
        self.label = label
        self.kind = kind
        self.law = law
        self.alive = alive
        self.needs_full_scale = None in law.figures


# fmt: off
_APG_M = curve("mbar", (
    (2, 1e-5), (2.05, 2.31e-4), (2.1, 6.21e-4), (2.2, 1.36e-3), (2.4, 2.97e-3), (2.6, 4.61e-3),
    (2.8, 6.51e-3), (3, 0.0102), (3.2, 0.0147), (3.4, 0.0191), (3.6, 0.0295), (3.8, 0.0416),
    (4, 0.0561), (4.2, 0.072), (4.4, 0.0894), (4.6, 0.113), (4.8, 0.145), (5, 0.176),
    (5.2, 0.222), (5.4, 0.316), (5.6, 0.413), (5.8, 0.54), (6, 0.682), (6.2, 0.841), (6.4, 1.06),
    (6.6, 1.33), (6.8, 1.6), (7, 1.87), (7.2, 2.26), (7.4, 2.75), (7.6, 3.24), (7.8, 3.73),
    (8, 4.39), (8.2, 5.29), (8.4, 6.27), (8.6, 7.63), (8.8, 9.39), (9, 12.7), (9.2, 16.7),
    (9.4, 22.4), (9.5, 28.8), (9.6, 35.3), (9.7, 44.8), (9.8, 66.5), (9.9, 141), (9.95, 616),
    (10, 1000),
))
_APG_L = curve("mbar", (
    (2, 1e-6), (2.05, 8.26e-5), (2.1, 2.27e-4), (2.2, 5e-4), (2.4, 1.08e-3), (2.6, 1.68e-3),
    (2.8, 2.6e-3), (3, 3.84e-3), (3.2, 5.15e-3), (3.4, 6.87e-3), (3.6, 0.0105), (3.8, 0.0156),
    (4, 0.021), (4.2, 0.0277), (4.4, 0.0345), (4.6, 0.0416), (4.8, 0.0504), (5, 0.0592),
    (5.2, 0.0874), (5.4, 0.127), (5.6, 0.171), (5.8, 0.223), (6, 0.29), (6.2, 0.357),
    (6.4, 0.435), (6.6, 0.533), (6.8, 0.64), (7, 0.767), (7.2, 0.923), (7.4, 1.14), (7.6, 1.4),
    (7.8, 1.66), (8, 1.92), (8.2, 2.38), (8.4, 2.95), (8.6, 3.51), (8.8, 4.17), (9, 5.4),
    (9.2, 7.06), (9.4, 9.69), (9.5, 12.9), (9.6, 16.6), (9.7, 20.7), (9.8, 33.9), (9.9, 63.2),
    (9.95, 144), (10, 1000),
))
_S_CURVE = curve("Torr", (
    (0.3751, 0), (0.3759, 1e-4), (0.3768, 2e-4), (0.3795, 5e-4), (0.384, 1e-3), (0.3927, 2e-3),
    (0.4174, 5e-3), (0.4555, 0.01), (0.5226, 0.02), (0.6819, 0.05), (0.878, 0.1), (1.1552, 0.2),
    (1.6833, 0.5), (2.2168, 1), (2.8418, 2), (3.6753, 5), (4.2056, 10), (4.5766, 20),
    (4.8464, 50), (4.9449, 100), (5.019, 200), (5.1111, 300), (5.2236, 400), (5.3294, 500),
    (5.4194, 600), (5.4949, 700), (5.534, 760), (5.5581, 800), (5.6141, 900), (5.6593, 1000),
))
_RAW_PIRANI = curve("mbar", (
    (0.17231, 1e-3), (0.17343, 2e-3), (0.17569, 3e-3), (0.1827, 5e-3), (0.19053, 8e-3),
    (0.2102, 0.01), (0.258, 0.02), (0.287, 0.03), (0.369, 0.05), (0.4355, 0.07), (0.531, 0.1),
    (0.624, 0.15), (0.703, 0.2), (0.842, 0.3), (0.901, 0.4), (0.9342, 0.5), (0.976, 0.7),
    (1.006, 1), (1.028, 2), (1.036, 3), (1.045, 5), (1.071, 10), (1.07575, 20), (1.0795, 50),
    (1.082, 80), (1.088, 1000),
))

# Where a maker's error signals are not known, 0.5 V is an open lead and 10.5 V more than any such
# head gives. A cold cathode far below its range has not struck.
# Modbus numbers the names, so never reorder or remove an entry.
PRESETS = (
    Preset("tpr280", "Pfeiffer TPR 280", PIRANI, log("mbar", 5.5, 1, 5e-4, 1000), (0.5, 10.5)),
    Preset("pcr280", "Pfeiffer PCR 280", COMBINED, log("mbar", 5.5, 1, 5e-5, 1500), (0.5, 10.5)),
    Preset("pkr251", "Pfeiffer PKR 251", COMBINED, log("mbar", 6.8, 0.6, 5e-9, 1000), (0.5, 9.5)),
    Preset("ikr251", "Pfeiffer IKR 251", COLD_CATHODE,
           log("mbar", 10.5, 1, 2e-9, 0.01), (1.5, 10.5)),
    Preset("frg700", "Agilent FRG-700", COMBINED, log("mbar", 6.8, 0.6, 5e-9, 1000), (0.5, 9.5)),
    Preset("thyracont-vsp", "Thyracont VSP", PIRANI, log("mbar", 5.5, 1, 1e-4, 1000), (0.5, 10.5)),
    Preset("thyracont-vcp", "Thyracont VCP", PIRANI, log("mbar", 5.5, 1, 5e-4, 1000), (0.5, 10.5)),
    Preset("thyracont-vsi", "Thyracont VSI", COLD_CATHODE,
           log("mbar", 10.5, 1, 5e-9, 0.002), (1.5, 9.5)),
    Preset("ttr91", "Leybold TTR 91", PIRANI, log("mbar", 6.143, 1.286, 5e-4, 1000), (0.5, 10.5)),
    Preset("ttr101", "Leybold TTR 101 N", COMBINED,
           log("mbar", 6.143, 1.286, 5e-5, 1500), (0.5, 10.5)),
    Preset("itr90", "Leybold ITR 90", COMBINED, log("mbar", 7.75, 0.75, 5e-10, 1000), (0.6, 10.5)),
    Preset("bpg400", "INFICON BPG400", COMBINED, log("mbar", 7.75, 0.75, 5e-10, 1000), (0.6, 10.5)),
    Preset("bpg402", "INFICON BPG402", COMBINED, log("mbar", 7.75, 0.75, 5e-10, 1000), (0.6, 10.5)),
    Preset("apg-m", "Edwards APG-M", PIRANI, _APG_M, (1.8, 10.5)),
    Preset("apg-l", "Edwards APG-L", PIRANI, _APG_L, (1.8, 10.5)),
    Preset("mks910", "MKS 910, set to Torr", COMBINED, log("Torr", 6, 1, 1e-5, 1500), (0.9, 10.5)),
    Preset("mks910-mbar", "MKS 910, set to mbar or Pa", COMBINED,
           log("mbar", 6, 1, 1e-5, 2000), (0.9, 10.5)),
    Preset("mks925", "MKS 925, set to Torr", PIRANI, log("Torr", 6, 1, 1e-5, 1000), (0.9, 10.5)),
    Preset("mks925-mbar", "MKS 925, set to mbar or Pa", PIRANI,
           log("mbar", 6, 1, 1e-5, 1300), (0.9, 10.5)),
    Preset("mks972b", "MKS 972B", COMBINED, log("Torr", 5.5, 0.5, 1e-9, 1000), (0.98, 10.5)),
    Preset("cvm201-log", "InstruTech CVM201 or CVM211, log-linear, Torr", PIRANI,
           log("Torr", 5, 1, 1e-4, 1000), (0.01, 8.5)),
    Preset("cvm201-log-mbar", "InstruTech CVM201 or CVM211, log-linear, mbar", PIRANI,
           log("mbar", 5, 1, 1e-4, 1000), (0.01, 8.5)),
    Preset("convectron-s", "Convectron 275 or CVM211, S-curve", PIRANI, _S_CURVE, (0.3, 8.5)),
    Preset("cdg", "Capacitance manometer, 0 to 10 V", MANOMETER,
           linear("mbar", 0, 10, 1, None), (-0.5, 10.5)),
    Preset("cdg-1torr", "Capacitance manometer, 1 Torr", MANOMETER,
           linear("Torr", 0, 10, 1, 1), (-0.5, 10.5)),
    Preset("cdg-10torr", "Capacitance manometer, 10 Torr", MANOMETER,
           linear("Torr", 0, 10, 1, 10), (-0.5, 10.5)),
    Preset("cdg-100torr", "Capacitance manometer, 100 Torr", MANOMETER,
           linear("Torr", 0, 10, 1, 100), (-0.5, 10.5)),
    Preset("cdg-1000torr", "Capacitance manometer, 1000 Torr", MANOMETER,
           linear("Torr", 0, 10, 1, 1000), (-0.5, 10.5)),
    Preset("cmr", "Pfeiffer CMR", MANOMETER, linear("mbar", 1, 8, 1.1, None), (0.4, 10.5)),
    Preset("raw-pirani", "Bare Pirani bridge", PIRANI, _RAW_PIRANI, None),
    Preset("wrg", "Edwards WRG", COMBINED, log("mbar", 8, 2 / 3, 1e-9, 1000), (1.5, 10.15)),
    Preset("apgx-h", "Edwards APGX-H", PIRANI, log("Torr", 6.125, 1, 6e-5, 1000), (1.5, 9.4)),
    Preset("ikr270", "Pfeiffer IKR 270", COLD_CATHODE,
           log("mbar", 10.2, 0.8, 5e-11, 0.01), (1.5, 10.5)),
    Preset("pbr260", "Pfeiffer PBR 260", COMBINED,
           log("mbar", 7.75, 0.75, 5e-10, 1000), (0.6, 10.5)),
    Preset("mks901p", "MKS 901P, set to Torr", COMBINED,
           log("Torr", 6, 1, 1e-5, 1500), (0.9, 10.5)),
    Preset("ptr225", "Leybold PTR 225", COLD_CATHODE,
           log("mbar", 38 / 3, 4 / 3, 1e-9, 0.01), (0.55, 10.5)),
    Preset("ptr90", "Leybold PTR 90", COMBINED, log("mbar", 6.8, 0.6, 5e-9, 1000), (0.5, 9.5)),
)
# fmt: on


def entries() -> "Iterator[str]":
    """Each preset as text: "name | fault limits | law, unit and figures"."""
    for preset in PRESETS:
        law = preset.law
        words = ["FS" if figure is None else f"{figure:g}" for figure in law.figures]
        if law.form == "curve":
            words = [words[at] + ":" + words[at + 1] for at in range(0, len(words), 2)]
        alive = "".join(f"{volts:g} " for volts in preset.alive or ())
        yield f"{preset.name} | {alive}| {law.form} {law.unit} {' '.join(words)}"


def _packed(preset: Preset) -> str:
    law = preset.law
    fields = [preset.name, preset.kind, preset.alive, law.form, law.unit, law.figures]
    return json.dumps(fields).replace(" ", "")


NAMES = ("none", "custom") + tuple(preset.name for preset in PRESETS)
PACKED = tuple(_packed(preset) for preset in PRESETS)  # JSON, in pieces that suit a small heap
# The device gets only these, as literals: the objects above would take four times the heap.
__precomputed__ = ("NAMES", "PACKED")
