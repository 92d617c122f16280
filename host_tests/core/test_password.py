import pytest

from app import password
from app.errors import Refusal
from host_tests.support import micropython


def test_the_device_accepts_what_the_host_stored_and_nothing_else():
    script = """
        import json, sys
        from app.password import verify
        print(json.dumps([verify(guess, sys.argv[1]) for guess in ("pä:ss🙂", "pä:ss", "")]))
    """
    assert micropython.run(script, password.make("pä:ss🙂")) == [True, False, False]


def test_each_stored_password_has_its_own_salt():
    assert password.make("same") != password.make("same")


def test_a_device_without_a_password_accepts_none():
    assert not password.verify("", "")


@pytest.mark.parametrize("bad", ["", "x" * 65, 1234, None])
def test_a_password_must_be_text_of_a_stated_length(bad):
    with pytest.raises(Refusal, match="1 to 64 bytes"):
        password.make(bad)
