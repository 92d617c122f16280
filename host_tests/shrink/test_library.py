"""The build leaves unused parts of microdot out."""

import ast
from importlib import metadata

from vacgauge.program.syntax import parse
from vacgauge.shrink.library import UNUSED, UNUSED_IN_REQUEST, without_unused
from vacgauge.source import ROOT

MICRODOT = metadata.distribution("microdot").locate_file("microdot/microdot.py").read_bytes()


def test_what_is_left_of_microdot_stays_on_its_lines():
    pairs = list(zip(without_unused(MICRODOT).split(b"\n"), MICRODOT.split(b"\n"), strict=True))
    new = {left.strip() for left, whole in pairs if left != whole}
    assert new == {b"", b"if True:", b"NoCaseDict = dict", b"import json"}
    assert sum(left != whole for left, whole in pairs) > 500


def test_the_firmware_uses_nothing_that_is_left_out_of_microdot():
    left_out = {
        "request": UNUSED["Request"].split() + UNUSED_IN_REQUEST.split(),
        "response": UNUSED["Response"].split(),
        "Response": UNUSED["Response"].split(),
    }
    for path in (ROOT / "firmware").rglob("*.py"):
        for node in ast.walk(parse(path.read_bytes())):
            if isinstance(node, ast.Attribute):
                assert node.attr not in left_out.get(ast.unparse(node.value), ()), path
            elif isinstance(node, ast.ImportFrom) and node.module == "microdot":
                assert not {alias.name for alias in node.names} & set(UNUSED[""].split()), path
