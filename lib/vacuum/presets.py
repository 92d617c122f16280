"""The gauge heads that are built in. A new head is one entry at the end of `_PRESETS`.

`vacuum.laws.build` makes an entry a table. docs/gauges.md gives the source of each law.
"""

if False:  # types only
    from collections.abc import Iterator

# name | the volts outside which the head has failed, if it can tell | law, unit and figures
#   log     volts at a pressure of 1, volts per decade, lowest and highest pressure
#   linear  volts at zero, volts from there to full scale, reach in full scales, full scale
#   curve   volts:pressure; indented lines continue an entry
# Where a maker's error signals are not known, 0.5 V is an open lead and 10.5 V more than any such
# head gives. Modbus numbers the names, so never reorder or remove an entry.
# It is text because tuples of floats would take twice the heap.
_PRESETS = """
tpr280 | 0.5 10.5 | log mbar 5.5 1 5e-4 1000
pcr280 | 0.5 10.5 | log mbar 5.5 1 5e-5 1500
pkr251 | 0.5 9.5 | log mbar 6.8 0.6 5e-9 1000
ikr251 | 0.5 10.5 | log mbar 10.5 1 2e-9 0.01
frg700 | 0.5 9.5 | log mbar 6.8 0.6 5e-9 1000
thyracont-vsp | 0.5 10.5 | log mbar 5.5 1 1e-4 1000
thyracont-vcp | 0.5 10.5 | log mbar 5.5 1 5e-4 1000
thyracont-vsi | 0.5 10.5 | log mbar 10.5 1 5e-9 0.002
ttr91 | 0.5 10.5 | log mbar 6.143 1.286 5e-4 1000
ttr101 | 0.3 10.5 | log mbar 6.143 1.286 5e-5 1500
itr90 | 0.6 10.5 | log mbar 7.75 0.75 5e-10 1000
bpg400 | 0.6 10.5 | log mbar 7.75 0.75 5e-10 1000
bpg402 | 0.6 10.5 | log mbar 7.75 0.75 5e-10 1000
apg-m | 0.5 10.5 | curve mbar
  2:1e-5 2.05:2.31e-4 2.1:6.21e-4 2.2:1.36e-3 2.4:2.97e-3 2.6:4.61e-3 2.8:6.51e-3 3:0.0102
  3.2:0.0147 3.4:0.0191 3.6:0.0295 3.8:0.0416 4:0.0561 4.2:0.072 4.4:0.0894 4.6:0.113 4.8:0.145
  5:0.176 5.2:0.222 5.4:0.316 5.6:0.413 5.8:0.54 6:0.682 6.2:0.841 6.4:1.06 6.6:1.33 6.8:1.6 7:1.87
  7.2:2.26 7.4:2.75 7.6:3.24 7.8:3.73 8:4.39 8.2:5.29 8.4:6.27 8.6:7.63 8.8:9.39 9:12.7 9.2:16.7
  9.4:22.4 9.5:28.8 9.6:35.3 9.7:44.8 9.8:66.5 9.9:141 9.95:616 10:1000
apg-l | 0.5 10.5 | curve mbar
  2:1e-6 2.05:8.26e-5 2.1:2.27e-4 2.2:5e-4 2.4:1.08e-3 2.6:1.68e-3 2.8:2.6e-3 3:3.84e-3 3.2:5.15e-3
  3.4:6.87e-3 3.6:0.0105 3.8:0.0156 4:0.021 4.2:0.0277 4.4:0.0345 4.6:0.0416 4.8:0.0504 5:0.0592
  5.2:0.0874 5.4:0.127 5.6:0.171 5.8:0.223 6:0.29 6.2:0.357 6.4:0.435 6.6:0.533 6.8:0.64 7:0.767
  7.2:0.923 7.4:1.14 7.6:1.4 7.8:1.66 8:1.92 8.2:2.38 8.4:2.95 8.6:3.51 8.8:4.17 9:5.4 9.2:7.06
  9.4:9.69 9.5:12.9 9.6:16.6 9.7:20.7 9.8:33.9 9.9:63.2 9.95:144 10:1000
mks910 | 0.9 10.5 | log Torr 6 1 1e-5 1500
mks910-mbar | 0.9 10.5 | log mbar 6 1 1e-5 2000
mks925 | 0.9 10.5 | log Torr 6 1 1e-5 1000
mks925-mbar | 0.9 10.5 | log mbar 6 1 1e-5 1300
mks972b | 0.98 10.5 | log Torr 5.5 0.5 1e-9 1000
cvm201-log | 0.01 10.5 | log Torr 5 1 1e-4 1000
cvm201-log-mbar | 0.01 10.5 | log mbar 5 1 1e-4 1000
convectron-s | 0.3 8.5 | curve Torr
  0.3751:0 0.3759:1e-4 0.3768:2e-4 0.3795:5e-4 0.384:1e-3 0.3927:2e-3 0.4174:5e-3 0.4555:0.01
  0.5226:0.02 0.6819:0.05 0.878:0.1 1.1552:0.2 1.6833:0.5 2.2168:1 2.8418:2 3.6753:5 4.2056:10
  4.5766:20 4.8464:50 4.9449:100 5.019:200 5.1111:300 5.2236:400 5.3294:500 5.4194:600 5.4949:700
  5.534:760 5.5581:800 5.6141:900 5.6593:1000
cdg | -0.5 10.5 | linear mbar 0 10 1 FS
cdg-1torr | -0.5 10.5 | linear Torr 0 10 1 1
cdg-10torr | -0.5 10.5 | linear Torr 0 10 1 10
cdg-100torr | -0.5 10.5 | linear Torr 0 10 1 100
cdg-1000torr | -0.5 10.5 | linear Torr 0 10 1 1000
cmr | 0.4 10.5 | linear mbar 1 8 1.1 FS
raw-pirani | | curve mbar
  0.17231:1e-3 0.17343:2e-3 0.17569:3e-3 0.1827:5e-3 0.19053:8e-3 0.2102:0.01 0.258:0.02 0.287:0.03
  0.369:0.05 0.4355:0.07 0.531:0.1 0.624:0.15 0.703:0.2 0.842:0.3 0.901:0.4 0.9342:0.5 0.976:0.7
  1.006:1 1.028:2 1.036:3 1.045:5 1.071:10 1.07575:20 1.0795:50 1.082:80 1.088:1000
"""


def entries() -> "Iterator[str]":
    start = 1
    while start < len(_PRESETS):
        end = _PRESETS.find("\n", start)
        while _PRESETS[end + 1 : end + 2] == " ":
            end = _PRESETS.find("\n", end + 1)
        yield _PRESETS[start:end]
        start = end + 1


NAMES = ("none", "custom") + tuple(entry[: entry.find(" ")] for entry in entries())
