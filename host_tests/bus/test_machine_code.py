"""The viper CRC, compiled for the ESP32's processors and run under emulators."""

from bench import machine_code
from host_tests.support import programs


def test_the_crc_is_right_as_xtensa_and_risc_v_code_and_within_30_instructions_a_byte():
    programs.require("qemu-xtensa")
    # It raises if a CRC is wrong.
    for figures in machine_code.run().values():
        assert 10 < figures["per_byte"] <= 30
