"""Fuzzes the table-file parser: any bytes give a refusal, or a table that the meter can use."""

import sys

import atheris

with atheris.instrument_imports(include=["vacuum"]):
    from vacuum import download, rows
    from vacuum.table import Table
    from vacuum.table_file import MAX_POINTS, TableFileError
    from vacuum.table_file.meaning import interpret
    from vacuum.table_file.reader import Reader

# Random bytes rarely make a table, so the first byte chooses a form for the rest to go into.
_FORMS = (
    (b"", b""),
    (b"volts,mbar\n0.2,0.001\n", b"\n9.5,1000"),
    (b"Druck [Pa];U [mV]\r\n1e5;9000\r\n", b"\r\n0,1;10,5\r\n"),
    (b"Output V   Pressure Torr\n0.1  0\n", b"\n9  760\n"),
    (b"{10.0f, 0.001f}, {", b"}, // last\n{9000.0f, 1000.0f}"),
    (b"1,10,0.001,0.1\n", b"\n9,9000,1000,1e5\nNo.,mV,mbar,Pa"),
    (b"V,mbar\n0.5,0\n", b"\n4.5,1000\n# interpolation: linear"),
    (b'"""note"""\ncurve = [(0.1, 1e-3), (', b"), (9.5, 1e3)]"),
    (b"100 mV;0.001 mbar\n", b"\n9.5 V;1 bar"),
    (b"", b"\n8\t100\n9\t1,000\n"),
    (b"\xff\xfe", "\n8\t100\n9\t1000\n".encode("utf-16-le")),
)


def parse(content: bytes, piece: int) -> "Table | str":
    reader = Reader()
    try:
        for start in range(0, len(content), piece):
            reader.feed(content[start : start + piece])
        return interpret(reader.finish())[0]
    except TableFileError as error:
        return str(error)


def outcome(result: "Table | str") -> object:
    return result if isinstance(result, str) else (result.interpolation, *rows.points(result))


def check(data: bytes) -> None:
    if not data:
        return
    before, after = _FORMS[data[0] % len(_FORMS)]
    content = before + data[1:] + after
    table = parse(content, 4096)
    assert outcome(table) == outcome(parse(content, 1 + data[0] // 32)), "cuts matter"
    if isinstance(table, str):
        return
    signals, levels = list(table.signals), list(table.levels)
    assert 2 <= len(levels) <= MAX_POINTS + 1
    assert levels == sorted(set(levels))
    assert sorted(set(signals)) in (signals, signals[::-1])
    assert abs(signals[-1] - signals[0]) <= 1 << 24
    assert [table.level_at(signal) for signal in signals] == levels
    downloaded = "".join(download.lines(table)).encode()
    assert outcome(parse(downloaded, 4096)) == outcome(table), "the download differs"


if __name__ == "__main__":
    atheris.Setup([sys.argv[0], "-max_len=256", *sys.argv[1:]], check)
    atheris.Fuzz()
