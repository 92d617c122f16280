from host_tests.measure.conftest import play

__all__ = ["play"]
