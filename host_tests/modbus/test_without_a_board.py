"""The extended map on MicroPython with the real meter and store, for what needs no line."""

import shutil

import pytest

from host_tests.modbus.conftest import unpack_sources
from vacgauge.source import ROOT


def test_reading_any_part_of_the_measured_values_allocates_nothing(play):
    assert (
        play("""
        def read_every_part(out, first, stop):
            served = 0
            for start in range(first, stop):
                for count in range(1, stop + 1 - start):
                    served += registers.read(start, count, out, 3) == 0
            return served

        out = bytearray(256)
        store.update({"unit": "Torr", "ch2.gauge": "ikr251", "combined.crossover": 2e-3})
        for order, volts in (("ABCD", 5), ("CDAB", 0), ("BADC", 1.5), ("DCBA", 8.8)):
            store.update({"modbus.order": order})
            rig.measure(0, volts)
            micropython.heap_lock()
            served = read_every_part(out, 3000, 3032) + read_every_part(out, 3040, 3064)
            micropython.heap_unlock()
            see(served)
    """)
        == [32 * 33 // 2 + 24 * 25 // 2] * 4
    )


def test_the_viper_forms_equal_their_plain_twins(play):
    assert (
        play("""
        import random
        from app.modbus import forms_plain, forms_viper
        from vacuum import level

        def both(name, block, *arguments):
            blocks = bytearray(block), bytearray(block)
            getattr(forms_plain, name)(blocks[0], *arguments)
            getattr(forms_viper, name)(blocks[1], *arguments)
            return blocks

        random.seed(1)
        edges = [10.0**power * share for power in range(-14, 8) for share in (1, 0.99994, 0.99996)]
        for mbar in edges + [10 ** random.uniform(-14, 7) for _ in range(3000)]:
            block = bytes(36) + pack(">ff", mbar, float("nan")) + bytes(21)
            plain, viper = (
                unpack(">HhHhhh", each[52:64])
                for each in both("write_scales", block, level.from_mbar(mbar), 0)
            )
            # Near a tie they may round the other way, so each is held against the true value.
            for mantissa, exponent, _, _, logarithm, _ in (plain, viper):
                if not 1000 <= mantissa <= 9999 or abs(mbar / 10.0**exponent - mantissa) > 0.51:
                    see([mbar, mantissa, exponent])
            if abs(plain[4] - viper[4]) > 1 or plain[2:4] + plain[5:] != viper[2:4] + viper[5:]:
                see([mbar, plain, viper])

        signals = [0, 1, -1, 10**6, 2 * 10**6 - 1, (1 << 30) - 1]
        for signal in signals + [random.randint(-20_000_000, 20_000_000) for _ in range(3000)]:
            blocks = both("write_volts", bytes(65), signal, None)
            plain, viper = (unpack(">II", block[44:52]) for block in blocks)
            if abs(plain[0] - viper[0]) > 1 or plain[1] != viper[1]:
                see([signal, plain, viper])

        rig.measure(0, 9)
        rig.events.warnings, rig.events.errors, rig.meter.samples = 0x1234, 0x8765, 0xFEDC
        rig.contacts.closed = 0b1011010
        for stop in (4, 5):
            plain, viper = both("write_states", bytes(65), parts, stop)
            if plain != viper:
                see([stop, plain.hex(), viper.hex()])

        for order in range(4):
            for start in range(32):
                for count in range(1, 33 - start):
                    block = bytes(range(64)) + bytes([order])
                    plain, viper = both("deliver", bytes(70), 3, block, start, count)
                    if plain != viper:
                        see([order, start, count])
    """)
        == []
    )


def test_of_the_usual_limits_seven_get_through_swapped_and_none_is_refused_unswapped(play):
    assert play("""
        from app.modbus.limits import number

        def limit(data):
            value = number(data, (5e-4, 1000))
            return value is not None and value >= 0

        usual = [pack(">f", float(f"{n}e{e}")) for n in range(10, 100) for e in range(-4, 2)]
        see(sum(limit(data[2:] + data[:2]) for data in usual))
        right = [pack(">f", float(f"{n}e{e}")) for n in range(100, 1000) for e in range(-16, 4)]
        right += [pack(">f", value) for value in (0, -0.0, 1013.25, 1024, 1e6)]
        see([data.hex() for data in right if not limit(data)])
    """) == [7, []]


def test_swapped_words_are_refused_and_named_in_every_byte_order(play):
    assert (
        play("""
        from app.modbus.mistakes import Judge

        for order in ("ABCD", "CDAB", "BADC", "DCBA"):
            swapped = order[2:] + order[:2]
            store.update({"modbus.order": order})
            for start in (3010, 3140, 3154, 3700, 3114):
                for value in (2.1, 1.2, 5):
                    data = bytes(pack(">f", value)["ABCD".index(letter)] for letter in swapped)
                    code = write(start, "4s", data)
                    found = Judge(registers).refusal(code, 16, start, 2, data)
                    if found != {"mistake": "swapped-words", "order": swapped}:
                        see([order, start, value, code, found])
    """)
        == []
    )


@pytest.mark.parametrize(
    ("function", "start", "count", "found"),
    [
        (3, 2999, 2, {"mistake": "one-based", "meant": 3000}),
        (4, 33001, 2, {"mistake": "prefixed", "meant": 3000}),
        (3, 3000, 34, {"mistake": "too-long"}),
        (16, 3011, 2, {"mistake": "one-based", "meant": 3010}),
        (6, 3010, 1, {"mistake": "half-float", "meant": 3010}),
        (6, 3115, 1, {"mistake": "half-float", "meant": 3114}),
        (16, 3004, 2, {"mistake": "read-only"}),
        (16, 3016, 4, {"mistake": "read-only"}),
        (3, 100, 2, {}),
    ],
)
def test_a_refused_address_comes_with_its_likely_mistake(play, function, start, count, found):
    assert play(f"""
        from app.modbus.mistakes import Judge
        see(Judge(registers).refusal(2, {function}, {start}, {count}, b""))
    """) == [found]


def test_a_limit_in_the_selected_unit_snaps_in_it_and_reads_back_as_written(play):
    in_unit, in_mbar, revisions, unset = play("""
        store.update({"unit": "mTorr"})
        assert write(3700, "ff", 100, 12.34) == write(3712, "f", 990) == 0
        see(read(3700, "8f"))
        see(read(3010, "ff"))
        before = store.revision
        for start, form in ((3010, "16s"), (3700, "32s"), (3140, "68s")):
            assert write(start, form, *read(start, form)) == 0
        see(store.revision - before)
        assert write(3700, "f", float("nan")) == 0
        see(store["ch1.high"])
    """)
    assert in_unit == [100, 12, None, None, None, None, 990, None]
    assert in_mbar == pytest.approx([0.133322, 0.0159987], rel=1e-5)
    assert (revisions, unset) == (0, None)


def test_the_further_relays_follow_the_combined_pressure(play):
    before, after, outputs, switchings = play("""
        see(read(3040, "ffH"))
        assert write(3120, "H", 5) == write(3162, "f", 2e-3) == 0
        assert write(3144, "ffHHHH", 5, 2, 0, 2, 0, 0) == 0
        rig.measure(1, 9)
        rig.measure(0, 5.5)
        see(read(3040, "ffH"))
        see(read(3006, "H") + read(3045, "HH"))
        see(read(3050, "4I"))
    """)
    assert before == [None, None, 4]
    assert after == pytest.approx([1, 1, 0], rel=0.001)
    assert (outputs[0], outputs[1] & 15, outputs[2], switchings) == (8, 8, 0, [0, 0, 0, 1])


def test_flags_negative_volts_zero_and_names_go_both_ways(play):
    assert play("""
        see([write(3164, "ff", -0.5, 0), write(3172, "H", 1), write(3173, "H", 2)])
        see([store["ch1.fault_below"], store["ch2.fault_below"], store["ch1.trust_under_range"]])
        see(read(3164, "ffffHH"))
        see([write(3808, "16s", "Schleuse ü".encode()), write(3800, "16s", b"\\xff\\xfe")])
        see([store["ch2.name"], read(3812, "4s")[0].hex()])
        see([write(3808, "16s", b""), store["ch2.name"]])
    """) == [
        [0, 0, 3],
        [-0.5, 0, True],
        [-0.5, 0, None, None, 1, 0],
        [0, 3],
        ["Schleuse ü", "20c3bc00"],
        [0, ""],
    ]


def test_a_new_signed_setting_and_its_register_are_one_line_each(play, tmp_path):
    checkout = tmp_path / "checkout"
    for name in ("firmware", "lib"):
        shutil.copytree(ROOT / name, checkout / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name, before, line in (
        ("settings/schema.py", '"Readings",', 'Setting("trim", "Trim", kinds.integer(-9, 0), 0),'),
        ("modbus/registers.py", '"Names",', 'setting(3900, "trim", "trim", "Trim"),'),
    ):
        path = checkout / "firmware/app" / name
        path.write_text(path.read_text().replace(before, before + line))
    scenario = "see([write(3900, 'h', n) for n in (-9, 1, -10)] + read(3900, 'h'))"
    assert play(scenario, unpack_sources(checkout, tmp_path / "source")) == [[0, 3, 3, -9]]


def test_writing_the_gauge_that_is_held_ends_a_doubt(play):
    assert play("""
        store.update({"ch1.doubt": "tpr280", "ch2.doubt": "tpr280"}, internal=True)
        see([write(3010, "f", 5), store["ch1.doubt"]])
        see([write(3110, "H", *read(3110, "H")), store["ch1.doubt"], store["ch2.doubt"]])
    """) == [[0, "tpr280"], [0, None, "tpr280"]]


def test_during_a_large_job_limits_and_the_lock_are_taken_and_the_rest_waits_briefly(play):
    assert play("""
        async def main():
            async with memory.turn:
                see([await writing(3010, "f", 5), await writing(3700, "f", 6)])
                see([await writing(3106, "H", 1), rig.system.web_locked])
                see([await asyncio.create_task(writing(3100, "H", 2)), store["unit"]])
                waiting = asyncio.create_task(writing(3100, "H", 4))
                await asyncio.sleep_ms(0)
            see([await waiting, store["unit"], memory.turn.locked()])

        asyncio.run(main())
    """) == [[0, 0], [0, True], [6, "mbar"], [0, "Torr", False]]


def test_a_restart_is_refused_while_an_update_arrives(play):
    assert play("""
        async def main():
            for rig.system.updating in (True, False):
                code = await writing(3210, "H", 1234)
                for _ in range(3):
                    await asyncio.sleep_ms(0)
                see([code, rig.system.restart_wanted])

        asyncio.run(main())
    """) == [[6, False], [0, True]]


def test_a_failed_save_is_exception_04_and_changes_nothing(play):
    assert play("""
        from app.modbus.classic import ClassicMap

        store.folder = "/no/such/folder"
        classic = asyncio.run(ClassicMap(store, rig.meter).write(3010, 2, pack(">f", 5)))
        see([write(3105, "HH", 1, 1), write(3010, "f", 5), classic])
        see([store["modbus.order"], store["ch1.high"], rig.system.web_locked])
        see(read(3008, "H")[0] & 16)
    """) == [[4, 4, 4], ["ABCD", None, False], 16]


def test_a_full_log_reads_newest_first(play):
    assert play("""
        from app.modbus.chores import copy_log

        for second in range(50):
            rig.events.operating_s = 100_000 + second
            rig.events.add(38, str(second))
            rig.events.save()
        copy_log(parts)
        see(read(3440, "40I"))
    """) == [list(range(100_049, 100_009, -1))]


_UNCONFIRMED_LINE = """
        from time import ticks_add
        from app.modbus.chores import end_trial

        write(3102, "H", 4)
        parts.line_confirmed = lambda: False
        parts.trial_began = ticks_add(parts.trial_began, -60_000)
"""


def test_the_old_line_never_answers_without_the_warning_that_it_is_back(play):
    scenario = """
        store.watch(lambda _: see(read(3102, "H") + read(3007, "H")))
        asyncio.run(end_trial(parts))
    """
    assert play(_UNCONFIRMED_LINE + scenario) == [[3, 1 << 6]]


def test_a_line_that_is_confirmed_after_a_failed_revert_leaves_no_warning(play):
    scenario = """
        from app.errors import Refusal

        folder, store.folder = store.folder, "/no/such/folder"
        try:
            asyncio.run(end_trial(parts))
        except Refusal:
            see(read(3102, "H"))
        store.folder, parts.line_confirmed = folder, lambda: True
        asyncio.run(end_trial(parts))
        see(read(3102, "H") + read(3007, "H") + read(3345, "H"))
    """
    assert play(_UNCONFIRMED_LINE + scenario) == [[4], [4, 0, 0]]
