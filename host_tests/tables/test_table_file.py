"""Table files in the forms that people bring, parsed on MicroPython."""

import random
from array import array
from itertools import product

import pytest
from pytest import approx

from vacuum import download, laws, presets, rows
from vacuum.table_file import cells, meaning, points
from vacuum.table_file.reader import Reader

CURVE = [[0.4, 0.002], [0.95, 0.05], [1.375, 2.5], [2.1, 1000]]
CLEAN = "volts,mbar\n0.4,0.002\n0.95,0.05\n1.375,2.5\n2.1,1000\n"
GERMAN = "0,4;2,00E-03\r\n0,95;5,00E-02\r\n1,375;2,50E+00\r\n2,1;1,00E+03\r\n"
PASCAL = "Pressure (Pa)\tSignal (mV)\r\n100000\t2100\r\n250\t1375\r\n5\t950\r\n0.2\t400\r\n"
TORR = "0.4   1.50012e-03\n0.95  3.75031e-02\n1.375 1.87515\n2.1   750.062\n"
PAIRS = "{400.0f, 0.002f}, {950.0f, 0.05f}, // {1, 2}\r\n\r\n{1375.0f, 2.5f}, {2100.0f, 1000.0f}"
NUMBERED = (
    "1,400,0.002,0.0015,0.2\n2,950,0.05,0.0375,5\n3,1375,2.5,1.875,250\n4,2100,1000,750,1e5\n"
)

FORMS = {
    "clean": CLEAN,
    "no header": CLEAN.partition("\n")[2],
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "UTF-8 mark": CLEAN.encode("utf-8-sig"),
    "German Excel": f"Messröhre 2;\r\n;\r\nSpannung [V];Druck [mbar]\r\n{GERMAN};\r\n".encode(
        "cp1252"
    ),
    "Excel's Unicode text": PASCAL.encode("utf-16"),
    "UTF-16 without a mark": PASCAL.encode("utf-16-be"),
    "datasheet": "Output V    Pressure Torr\n0.39  0\n" + TORR,
    "single spaces": "Output (V) Pressure (Torr)\n" + TORR,
    "volts in the pressure's name": "Signal (V)  Pressure for V (Torr)\n" + TORR,
    "numpy": "# volts Torr\n" + TORR,
    "names above units": "Signal Pressure\nV Torr\n" + TORR,
    "units above names": "V Torr\nSignal Pressure\n" + TORR,
    "decimal commas between spaces": GERMAN.replace(";", " "),
    "C array": "// head 2, mV and mbar\n" + PAIRS,
    "C source": f"/* see\n1,2 */\n#define N 4\nconst float curve[N][2] = {{\n{PAIRS}\n}};",
    "header last": NUMBERED + "serial No.,mVolts,milliBar,Torr,Pascal",
    "numbered by #": "#,mV,mbar,Torr,Pa\n" + NUMBERED,
    "numbers in titles": "Serial,4711\n2024-05-17\n\n" + CLEAN,
    "a footer": CLEAN + "Measured in 2024 with dry air\n",
    "repeated header and row": CLEAN.replace("1.375", "volts,mbar\n0.95,0.05\n1.375"),
    "remarks": 'V,mbar,note\n0.4,0.002\n0.95,0.05,"a, b"\n1.375,2.5,1/2" pipe\n2.1,1000 # air\n',
    "wrapped header": '"Signal\n(V)";"Pressure\n(mbar)"\n' + GERMAN,
    "quoted decimal commas": 'V,mbar\n"0,4","0,002"\n"0,95","0,05"\n"1,375","2,5"\n"2,1","1.000"',
    "grouped thousands": "mV\tmbar\n400\t0.002\n950\t0.05\n1,375\t2.5\n2 100\t1,000",
    "typeset": "|µV|bar|\n|--|--|\n|4e5|2\xd710^\u22126|\n|95e4|5e-5|\n|1375e3|.0025|\n|21e5|1|",
    "Python lists": "curve = [\n" + "".join(f"    {point},\n" for point in CURVE) + "]",
    "Python tuples on one line": f"curve = {[tuple(point) for point in CURVE]}",
    "a long docstring": '"""\n' + "Note: dry nitrogen, after an hour.\n" * 20 + '"""\n' + CLEAN,
    "units in cells": "400 mV;0.002 mbar\n0.95 V;5 Pa\n1375 mV;2.5 mbar\n2100 mV;1 bar",
    "units after spaces": "0.002 mbar 0.4 V\n0.05 mbar 0.95 V\n2.5 mbar 1.375 V\n1 bar 2.1 V",
    "powers of ten": "V  mbar\n0.4  2\xd710-3\n0.95  5 x 10\u207b\xb2\n1.375  2.5\n2.1  10\xb3",
    "a bar in a remark": "V,mbar,note\n0.4,0.002,cold | dry\n0.95,0.05,\n1.375,2.5,a;b\n2.1,1000,",
}

REFUSED = {
    "a letter O": (CLEAN.replace("1000", "1OOO"), 'Line 5: "1OOO" is not a number'),
    "a letter O first": ("O.4,O.OO2\n0.95,0.05\n2.1,1000", 'Line 1: "O.4" is not a number'),
    "a word last": (CLEAN + "2.2,atm", 'Line 6: "atm" is not a number'),
    "a failed formula": (CLEAN.replace("0.95", "#N/A"), 'Line 3: "#N/A" is not a number'),
    "a garbled row": (CLEAN.replace("0.95,0.05", "ca. 0.95 at 0.05"), 'Line 3: "ca. 0.95 at'),
    "an empty cell": (CLEAN.replace("0.05", ""), "Line 3: a value is missing"),
    "a gap between spaces": ("V Torr mbar\n1 1.5 2\n2 3\n3 6 8", "Line 3: a value is missing"),
    "a signal out of order": (CLEAN.replace("1.375", "0.9"), "Line 4: the signal must only rise"),
    "a pressure twice": (CLEAN.replace("2.5", "0.05"), "Line 4: the pressure must only rise"),
    "two runs": (PAIRS + ",\n// again\n" + PAIRS, "Line 5: both columns turn back"),
    "two headers": (CLEAN + "V,Torr\n3,2000", "Line 6: a second header"),
    "two gases": ("V,N2 Torr,Ar Torr\n1,1,2\n2,3,4", "Line 1: which column is meant"),
    "an ambiguous number": ("V;mbar\n1;5\n2;1,250", '"1,250" is ambiguous. Write 1250 or 1,2500'),
    "mixed marks": ("V;mbar\n1;0,5\n2;0.7\n3;1.250", 'Line 4: "1.250" is ambiguous'),
    "a stray comma": ("0.4\t0.1\n0.9\t1\n1,375\t10", 'Line 3: "1,375" is ambiguous'),
    "bare decimal commas": ("V,mbar\n0,4,0,002\n2,1,1000", "Line 2: 4 columns, but the header"),
    "row numbers without header": (NUMBERED, "Line 1: 5 columns"),
    "a unit only in a title": ("// in Torr\n" + PAIRS, "Line 1: it mentions Torr"),
    "an unknown unit": ("V,Pressure (inHg)\n1,1\n2,2", 'Line 1: the unit of "Pressure (inHg)"'),
    "a scaled unit": ("V,p (10^-3 mbar)\n1,1\n2,2", "Line 1: the unit of"),
    "a split unit": ("V,p (m Torr)\n1,1\n2,2", "Line 1: the unit of"),
    "a current": ("mA,mbar\n4,1\n12,2", 'Line 1: the unit of "mA"'),
    "too high a signal": ("V,mbar\n400,1\n950,2", "Line 2: 400 V is outside"),
    "a negative pressure": ("1,-3\n2,5", "Line 1: -3 mbar is outside"),
    "an endless pressure": ("1,3\n2,1e999", "Line 2: inf mbar is outside"),
    "one point": ("1,1", "at least two points"),
    "one point on a log scale": ("# interpolation: log\n0.1,0\n1,1", "at least two points"),
    "an unknown interpolation": (CLEAN + "# interpolation: cubic", "Line 6: the interpolation"),
    "two interpolations": (f"#interpolation: log\n{CLEAN}#interpolation=linear", "Line 7: the int"),
    "the pressure first": ("0.01,0.2\n1,0.5\n1000,0.8", "first column looks like the pressure"),
    "milliamperes": ("4,0.001\n12,1\n20,1000", "looks like milliamperes"),
    "counts": ("300,0.001\n2000,1\n4095,1000", "a converter's counts"),
    "a lost decimal point": ("1.5,0.001\n5.5,1\n85,1000", "Only the signal 85 is over 15"),
    "pascals": ("1,0.1\n5,100\n9,100000", "more like Pa"),
    "Torr": ("1,0.001\n5,1\n9,760", "the atmosphere in Torr"),
    "a unit in some cells": ("400 mV;1\n950;2", "the other cells or the header do not agree"),
    "parallel arrays": ("v[] = {1.0, 4.0};\np[] = {0.1, 10};", "put one point on each line"),
    "a garbled unit": ("1 V;1 mbar\n2 V x;2 m bar\n3 V;3 mbar", "Line 2: "),
    "a garbled first pair": ("curve = [(0.4, 0.002O, (1, 2), (3, 40)]", "Line 1: "),
    "a garbled last pair": ("[1, 0.1],\n[2, 1],\n[V3, 10],", "Line 3: "),
    "too many lines": ("#1\n" * 10000, "too many lines"),
    "nothing": ("", "No rows"),
    "an open quote": ('V,mbar\n"1,1\n2,2\n', "never closed"),
    "a workbook": (b"PK\x03\x04\x14\x00", "Save it as CSV"),
    "a picture": (b"\x89PNG\r\n\x1a\n\x00\x00", "not a text file"),
    "an endless line": ("1" * 5000, "Line 1: it is longer than 400"),
    "513 points": ("".join(f"{n},{n}\n" for n in range(1, 514)), "more than 512 points"),
    "33 kB": (CLEAN + "\n" * 33000, "up to 32 kB"),
}

_RECEIVE = """
import asyncio, io, os
from app.errors import Refusal
from app.measure import upload
from app.system import Hold
from vacuum import rows

class Stream:
    def __init__(self, content):
        self.file = io.BytesIO(content)

    async def readinto(self, buffer):
        return self.file.readinto(memoryview(buffer)[:piece])

for content in contents:
    try:
        job = upload.receive(Stream(content), len(content) + missing, Hold(), folder, chosen)
        table, notes = asyncio.run(job)
        points = [(float(f"{v:.6f}"), float(f"{p:.6g}")) for v, p in rows.points(table) if p]
        law, middle = table.interpolation, table.mbar_at(2.5)
        see({"points": points, "notes": notes, "range": table.range(), "law": law, "2.5 V": middle})
    except Refusal as refusal:
        see(str(refusal))
    assert not any(name.endswith(".tmp") for name in os.listdir(scratch))
"""


@pytest.fixture
def receive(on_device, tmp_path):
    def receive(*contents, piece=256, missing=0, chosen="", folder=str(tmp_path)):
        contents = [text.encode() if isinstance(text, str) else text for text in contents]
        values = {"piece": piece, "missing": missing, "chosen": chosen, "folder": folder}
        return on_device(_RECEIVE, contents=contents, scratch=str(tmp_path), **values)

    return receive


def test_each_form_gives_the_same_table(receive):
    for form, reply in zip(FORMS, receive(*FORMS.values())):
        assert isinstance(reply, dict), (form, reply)
        assert reply["points"] == [approx(point, rel=1e-6) for point in CURVE], form


def test_a_bad_file_is_refused_with_its_line_and_cause(receive):
    replies = dict(zip(REFUSED, receive(*(content for content, _ in REFUSED.values()))))
    assert {fault: it for fault, it in replies.items() if REFUSED[fault][1] not in it} == {}


@pytest.mark.parametrize(
    ("content", "law", "mbar"),
    [
        ("0.5,100\n4.5,1100", "linear", 600),
        ("0.5,0\n1.5,250\n3.5,750\n4.5,1000", "linear", 500),
        ("0,0\n10,1000", "linear", 250),
        ("0.01,1\n10,1000", "linear", 250),
        ("5,100\n3,497\n2,702\n1,900", "linear", 599.5),
        ("1.5,0.0001\n8.5,1000", "log", 0.001),
        ("1,0.001\n2,0.01\n3,0.1", "log", 0.0316228),
        ("0.9,0\n1,0.001\n4,1", "log", 0.0316228),
        ("0.5,100\n4.5,1100\n# interpolation: log", "log", 331.662),
        ("#Interpolation = Linear,\n1,0.001\n2,0.01\n3,0.1", "linear", 0.055),
    ],
)
def test_the_interpolation_fits_the_points_unless_the_file_names_one(receive, content, law, mbar):
    (reply,) = receive("volts,mbar\n" + content)
    assert (reply["law"], reply["2.5 V"]) == (law, approx(mbar, rel=1e-5))
    assert any(note.startswith(f"The interpolation is {law}, ") for note in reply["notes"])


def test_a_chosen_interpolation_outweighs_the_file(receive):
    assert receive(CLEAN + "# interpolation: log", chosen="linear")[0]["law"] == "linear"


def test_only_a_large_file_needs_the_flash(receive):
    large = "".join(f"{n / 100:.2f},{n}\n" for n in range(1, 200))
    small, refused = receive(CLEAN, large, folder="/nowhere")
    assert len(small["points"]) == 4
    assert "the flash could not be written" in refused


def test_it_makes_no_difference_where_the_stream_is_cut(receive):
    contents = [*FORMS.values(), *(content for content, _ in REFUSED.values())]
    assert receive(*contents, piece=1) == receive(*contents, piece=7) == receive(*contents)


def test_the_reply_says_what_was_assumed_and_skipped(receive):
    assert receive("Head two\n" + PAIRS)[0]["notes"] == [
        "There is no header, so the signal was taken to come first.",
        "Assumed millivolts: a signal is over 15.",
        "Assumed mbar.",
        "Read the signal in mV from column 1, and the pressure in mbar from column 2.",
        "Skipped line 1 as text.",
        "The interpolation is log, which fits the points best.",
    ]


def test_a_signal_may_fall_as_the_pressure_rises(receive):
    assert receive("3,0.1\n2,1\n0.5,10")[0]["points"] == [[3, approx(0.1)], [2, 1], [0.5, 10]]


def test_512_points_on_one_line_are_taken(receive):
    (reply,) = receive(", ".join(f"{{{n * 10}, {n}}}" for n in range(1, 513)))
    assert (len(reply["points"]), reply["range"]) == (512, [1, 512])


@pytest.mark.parametrize("count", [127, 128, 129, 256, 512])
def test_a_long_table_is_whole_when_it_is_turned_round_and_gains_a_point(receive, count):
    lines = [f"{n * 10},{n}\n" for n in range(count, -1, -1)]
    (reply,) = receive("mV,mbar\n" + lines[0] + "".join(lines))
    pressures = [count / 10000, *range(1, count + 1)]
    assert reply["points"] == [approx([mbar / 100, mbar], rel=1e-5) for mbar in pressures]


def test_the_short_path_reads_a_number_as_the_long_one_does():
    texts = ["".join(word) for size in range(1, 6) for word in product("01.,eE-f", repeat=size)]
    read = {text: cells.plain_number(text.encode()) for text in texts}
    assert read["1.001"] == (1.001, ".", True)
    assert [text for text, it in read.items() if it and it != cells.number(text.strip())] == []


def test_an_upload_that_breaks_off_gives_no_table(receive):
    assert receive(CLEAN, missing=10) == ["The upload was interrupted"]


def test_a_downloaded_table_uploads_as_the_same_table(receive):
    tables = [laws.build(name) for name in presets.NAMES[2:]]
    replies = receive(*("".join(download.lines(table)) for table in tables))
    for table, reply in zip(tables, replies):
        pairs = [approx(pair, rel=1e-6, abs=0) for pair in rows.points(table) if pair[1]]
        assert (reply["points"], reply["law"]) == (pairs, table.interpolation)


def test_a_damaged_file_gives_a_steady_table_or_a_refusal(receive):
    generator = random.Random(5)
    contents = []
    for form in list(FORMS.values()) * 10:
        content = bytearray(form.encode() if isinstance(form, str) else form)
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(content))
            content[at : at + generator.randint(0, 2)] = generator.choices(b'019.,;e-" \n/*{#\xc3')
        contents.append(bytes(content))
    tables = [reply for reply in receive(*contents) if isinstance(reply, dict)]
    assert tables
    for table in tables:
        volts, mbar = map(list, zip(*table["points"]))
        assert mbar == sorted(set(mbar))
        assert sorted(set(volts)) in (volts, volts[::-1])


@pytest.mark.parametrize("in_halves", [False, True])
def test_the_library_gives_a_table_of_arrays(in_halves):
    reader = Reader()
    reader.feed(PASCAL.encode())
    sheet = reader.finish()
    table = points.build(*meaning.decide(sheet)[0]) if in_halves else meaning.interpret(sheet)[0]
    assert table.signals == array("i", [400_000, 950_000, 1_375_000, 2_100_000])
    assert table.range() == (0.002, 1000)
