from host_tests.support.command_line import stand_in, vacgauge

__all__ = ["stand_in", "vacgauge"]
