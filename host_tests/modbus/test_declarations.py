import csv
from itertools import pairwise

from vacgauge.client.layout import BY_NAME, REGISTERS, labels
from vacgauge.source import ROOT


def test_the_manuals_register_table_is_not_stale(vacgauge):
    page = (ROOT / "docs" / "registers.md").read_text()
    assert vacgauge("registers", "--markdown").out == page, "run `make docs`"


def test_no_two_registers_overlap_or_share_a_name():
    assert all(first.end <= second.address for first, second in pairwise(REGISTERS))
    assert len(BY_NAME) == sum(register.role != "spare" for register in REGISTERS)


def test_enumerations_only_ever_grow_at_the_end():
    released = {
        "unit": "mbar hPa Pa kPa Torr mTorr",
        "baud": "1200 2400 4800 9600 19200 38400 57600 115200",
        "parity": "none even odd",
        "word_order": "ABCD CDAB BADC DCBA",
        "relay_mode_1": "below above off",
        "gauge_1": "none custom tpr280 pcr280 pkr251 ikr251 frg700 thyracont-vsp thyracont-vcp "
        "thyracont-vsi ttr91 ttr101 itr90 bpg400 bpg402 apg-m apg-l mks910 mks910-mbar mks925 "
        "mks925-mbar mks972b cvm201-log cvm201-log-mbar convectron-s cdg cdg-1torr cdg-10torr "
        "cdg-100torr cdg-1000torr cmr raw-pirani",
    }
    for name, choices in released.items():
        numbered = [str(choice) for choice in labels(BY_NAME[name]).values()]
        assert numbered[: len(choices.split())] == choices.split()


def test_the_csv_has_a_row_for_each_value(vacgauge):
    rows = {row["name"]: row for row in csv.DictReader(vacgauge("registers").out.splitlines())}
    assert list(rows["low_limit_2"].values())[1:6] == [
        "3016",
        "43017",
        "2",
        "float32",
        "read, write",
    ]
    assert (rows["event_time_39"]["address"], rows["firmware"]["registers"]) == ("3518", "16")
    assert rows["parity"]["values"] == "0 = none; 1 = even; 2 = odd"


def test_the_classic_listing_has_only_what_answers_there(vacgauge):
    rows = vacgauge("registers", "--map", "classic", "--json").json()
    assert [(row["address"], row["access"]) for row in rows] == [
        *((address, "read") for address in (3000, 3002)),
        *((address, "write") for address in (3010, 3012, 3014, 3016)),
    ]
